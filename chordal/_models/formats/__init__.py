"""Storing a fitted model, and exporting it for other programs."""
