"""Mixtures: a hidden class, and a chordal model for each of its levels (Meilă and Jordan 2000)."""
