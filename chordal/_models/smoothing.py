"""From a family's counts to its conditional table.

A row of the table is its counts plus `strength` pseudo-counts, spread as the table for one parent
fewer would spread them. The parent to go is the one whose loss lowers the likelihood least, and so
on down to none. That last table is drawn towards the uniform one by one pseudo-count.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def _log_likelihood(counts: Floats) -> float:
    seen, totals = counts[counts > 0], counts.sum(axis=-1)
    return float(seen @ np.log(seen) - totals[totals > 0] @ np.log(totals[totals > 0]))


def backoff_chain(counts: Floats) -> list[Floats]:
    """The counts with no parent, one, and so on to all. Dropped parents keep an axis of size 1."""
    chain = [counts]
    while axes := [axis for axis, size in enumerate(chain[0].shape[:-1]) if size > 1]:
        smaller = (chain[0].sum(axis=axis, keepdims=True) for axis in axes)
        chain.insert(0, max(smaller, key=_log_likelihood))
    return chain


def conditional_table(chain: list[Floats], strength: float) -> Floats:
    """With a strength of 0 it is the maximum-likelihood table, and backs off only in empty rows."""
    table: Floats = np.full(chain[0].shape, 1 / chain[0].shape[-1])
    for counts in chain:
        pseudo_counts = min(strength, 1) if counts is chain[0] else strength
        totals = counts.sum(axis=-1, keepdims=True)
        mixed = counts + np.where(totals > 0, pseudo_counts, 1) * table
        table = mixed / mixed.sum(axis=-1, keepdims=True)
    return table
