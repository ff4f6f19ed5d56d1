"""Covariances of Gaussian data with gaps, as the tests in pickles before version 3 take them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Flags, Floats
from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.table import Table

_MOST_ROUNDS = 100
_SETTLED = 1e-5
_BATCH_ENTRIES = 2**22


def _expect(filled: Floats, gaps: Flags, shares: Floats, precision: NDArray[Any]) -> Floats:
    """Moves centred rows' gaps to their conditional means. Returns their summed covariances."""
    spread = np.zeros_like(precision)
    counts = gaps.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        batches = 1 + len(alike) * (count**2 + len(precision)) // _BATCH_ENTRIES
        for rows in np.array_split(alike, batches):
            at = np.nonzero(gaps[rows])[1].reshape(len(rows), count)
            block = at[:, :, None], at[:, None, :]
            covariances = np.linalg.inv(precision[block])
            pull = np.take_along_axis(filled[rows] @ precision, at, axis=1)
            filled[rows[:, None], at] -= np.einsum("rij,rj->ri", covariances, pull)
            np.add.at(spread, block, covariances * shares[rows, None, None])
    return spread


def estimate_covariances(table: Table) -> tuple[Floats, float]:
    """The covariances by EM, and how many complete rows they can be trusted as.

    That is what the two columns with most gaps would have in common, so that tests err on the side
    of independence.
    """
    rows = table.numbers.T
    shares = np.ones(len(rows)) if table.weights is None else table.weights
    shares = shares / shares.sum()
    gaps = np.isnan(rows)
    seen = shares @ ~gaps
    if not seen.all():
        empty = [name for name, share in zip(table.nodes, seen, strict=True) if not share]
        raise InputError(f"there are no values in {brief(empty)}")
    # Starting from a value of the column leaves a constant one at exactly 0.
    origin = np.nanmax(rows, axis=0)
    filled = np.where(gaps, 0, rows - origin)
    mean = shares @ filled / seen
    filled = np.where(gaps, 0, filled - mean)
    scale = np.sqrt(shares @ filled**2 / seen)
    filled /= np.where(scale > 0, scale, 1)
    covariance = np.eye(len(scale))
    # With about as many columns as rows the covariances are singular, and predict too well.
    ridge = np.eye(len(scale)) * max(1e-9, min(1, len(scale) / table.observations) ** 2)
    guessed = gaps & (scale > 0)
    for _ in range(_MOST_ROUNDS):
        spread = (
            _expect(filled, guessed, shares, np.linalg.inv(covariance + ridge))
            if guessed.any()
            else 0
        )
        shift, found = _core.covariances(np.ascontiguousarray(filled.T), shares, range(len(scale)))
        filled -= shift
        previous, covariance = covariance, found + spread
        if not guessed.any() or np.abs(covariance - previous).max() < _SETTLED:
            break
    trusted = table.observations * float(np.sort(seen)[:2].prod())
    trusted = float(f"{trusted:.10g}")
    covariance = (covariance + covariance.T) / 2 * np.outer(scale, scale)
    return covariance, trusted if gaps.any() else table.observations
