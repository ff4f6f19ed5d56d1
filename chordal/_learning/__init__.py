"""Learners and their results."""
