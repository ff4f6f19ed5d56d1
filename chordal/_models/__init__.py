"""Fitted decomposable models: estimating and querying them."""
