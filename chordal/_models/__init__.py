"""Fitted decomposable models: estimating, querying, storing and exporting them."""
