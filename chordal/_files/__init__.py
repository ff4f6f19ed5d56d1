"""Bytes, text and versioned documents. Each file format lives with what it holds."""
