"""Names for arrays, and small sums over them that several folders need."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def is_unknown(cells: NDArray[Any], levels: int) -> Flags:
    """Which codes are past a category's levels, or with no levels which numbers are NaN."""
    found: Flags = cells >= levels if levels else np.isnan(cells)
    return found


def evenly(length: int, most: int) -> NDArray[np.intp]:
    """The places of so many rows, from the first to the last, or of all."""
    return np.linspace(0, length - 1, min(length, most), dtype=np.intp)


def standardised(values: NDArray[Any], weights: Floats) -> tuple[Floats, float, float]:
    """With the mean and the standard deviation, which is 1 for a constant."""
    shares = weights / weights.sum()
    deviations = values - (mean := float(shares @ values))
    reach = float(abs(deviations).max()) or 1.0  # the squares of the values might overflow
    spread = reach * math.sqrt(shares @ (deviations / reach) ** 2) or 1.0
    return deviations / spread, mean, spread


def tally(cells: Floats, weights: Floats | None) -> tuple[Floats, NDArray[Any]]:
    """The values that are there, rising, and the weight of each."""
    seen = ~np.isnan(cells)
    if weights is None:
        return np.unique(cells[seen], return_counts=True)
    values, places = np.unique(cells[seen], return_inverse=True)
    return values, np.bincount(places, weights[seen])


def quantiles(cells: Floats, weights: Floats | None, chances: list[float]) -> Floats:
    """Of the cells that are there. They are the same as if each row were repeated by its weight."""
    values, sizes = tally(cells, weights)
    found: Floats = values[np.searchsorted(np.cumsum(sizes), np.array(chances) * sizes.sum())]
    return found
