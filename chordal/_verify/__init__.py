"""Checking a learner's claim on many graphs."""
