"""Oracles, learners and their results."""
