"""Noticing tables whose rows or columns break what the tests assume. These change nothing."""
