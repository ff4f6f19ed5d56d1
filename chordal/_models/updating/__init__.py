"""Bringing a fitted model up to more rows, by sums that merge. Its graph and its forms stay."""
