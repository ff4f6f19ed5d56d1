"""Telling columns of numbers that are near enough normal from those that are not."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_FALSE_ALARMS = 0.002
"""About the share of normal tables in which some column is found not to be."""
_LEAST_ROWS = 20
_ROWS_FOR_TIES = 400
_MOST_GROUPS = 20
_MANY_TIES = 0.1
"""The chance that two cells are equal, as among ten equally common values."""


@dataclass(frozen=True)
class Tolerance:
    """A departure has to be larger than this, and also significant."""

    skewness: float
    heavy: float
    light: float


ALONE = Tolerance(skewness=0.25, heavy=0.6, light=0.6)
BESIDE_CATEGORIES = Tolerance(skewness=1.0, heavy=2.0, light=np.inf)
"""Numbers that are normal within groups are lumpy or lopsided overall."""


def _skewness_score(skewness: Floats, n: Floats) -> Any:
    """Standard normal for normal samples (D'Agostino 1970)."""
    y = skewness * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = np.sqrt(2 * (beta - 1)) - 1
    return np.arcsinh(y * np.sqrt((w2 - 1) / 2)) / np.sqrt(np.log(w2) / 2)


def _kurtosis_score(excess: Floats, n: Floats) -> Any:
    """The same (Anscombe and Glynn 1983)."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    x = (excess + 6 / (n + 1)) / np.sqrt(variance)
    skew = 6 * (n**2 - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= np.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + np.sqrt(1 + 4 / skew**2))
    ratio = (1 - 2 / a) / np.maximum(1 + x * np.sqrt(2 / (a - 4)), 1e-9)
    return (1 - 2 / (9 * a) - np.cbrt(ratio)) / np.sqrt(2 / (9 * a))


def is_not_normal(
    numbers: Floats, weights: Floats | None, tolerance: Tolerance, columns: int
) -> Flags:
    """For each row of `numbers`, which are among so many `columns`. One wild cell is enough."""
    weight, skewness, kurtosis, farthest = _core.shapes(numbers, weights)
    n = np.clip(weight, _LEAST_ROWS, 1e9)
    bound = -NormalDist().inv_cdf(_FALSE_ALARMS / (4 * columns))
    skewed = (abs(skewness) > tolerance.skewness) & (abs(_skewness_score(skewness, n)) > bound)
    tailed = (kurtosis > tolerance.heavy) | (kurtosis < -tolerance.light)
    tailed &= abs(_kurtosis_score(kurtosis, n)) > bound
    wild = farthest > 1 - NormalDist().inv_cdf(_FALSE_ALARMS / (2 * columns * n.max()))
    found: Flags = (skewed | tailed | wild) & (weight >= _LEAST_ROWS)
    return found


def has_many_ties(numbers: Floats, counts: Floats | None) -> Flags:
    """For each row of `numbers`. A sample clears the columns that are far from it, and all rows
    decide for the rest, so that their order does not."""
    total = numbers.shape[1] if counts is None else counts.sum()
    places = np.linspace(0, total - 1, int(min(total, _ROWS_FOR_TIES)), dtype=np.int64)
    rows = places if counts is None else np.searchsorted(np.cumsum(counts), places, "right")
    sample = np.sort(numbers[:, rows])
    repeats = np.count_nonzero(sample[:, 1:] == sample[:, :-1], axis=1)
    present = np.count_nonzero(~np.isnan(sample), axis=1)
    found = np.zeros(len(numbers), bool)
    # With many ties, one value alone has over a tenth of the cells.
    doubtful = (repeats > _MANY_TIES / 4 * present) | (present < len(rows) / 2)
    for at in np.flatnonzero(doubtful):
        there = ~np.isnan(numbers[at])
        if counts is None:
            sizes = np.unique(numbers[at][there], return_counts=True)[1]
        else:
            sizes = np.bincount(
                np.unique(numbers[at][there], return_inverse=True)[1], counts[there]
            )
        if (seen := sizes.sum()) >= _LEAST_ROWS and len(sizes) > 1:
            found[at] = sizes @ (sizes - 1) / (seen * (seen - 1)) > _MANY_TIES
    return found


def quantiles(values: Floats, weights: Floats | None, chances: list[float]) -> Floats:
    """Of the cells that are there. They are the same as if each row were repeated by its weight."""
    seen = ~np.isnan(values)
    if weights is None:
        return np.quantile(values[seen], chances, method="inverted_cdf")
    order = np.argsort(values[seen])
    below = np.cumsum(weights[seen][order])
    found: Floats = values[seen][order[np.searchsorted(below, np.array(chances) * below[-1])]]
    return found


def within_groups(numbers: Floats, codes: NDArray[np.uint16], weights: Floats | None) -> Floats:
    """Each row of `numbers`, standardised within the levels of the category that explains most of
    it. Levels that are too rare to judge by give NaN."""
    seen, filled = ~np.isnan(numbers), np.nan_to_num(numbers - np.nanmean(numbers, axis=1)[:, None])
    filled /= np.maximum(abs(filled).max(axis=1, keepdims=True), np.finfo(float).tiny)
    best, least = np.full_like(numbers, np.nan), np.full(len(numbers), np.inf)
    for column in codes[codes.max(axis=1) < _MOST_GROUPS]:
        member = np.eye(column.max() + 1)[column] * (1 if weights is None else weights[:, None])
        sizes = np.maximum(seen @ member, 1e-9)
        deviations = np.where(seen, filled - ((filled @ member) / sizes)[:, column], 0)
        squares = deviations**2 @ member
        better = squares.sum(axis=1) < least
        least[better] = squares.sum(axis=1)[better]
        spread = np.sqrt(np.where((sizes >= _LEAST_ROWS) & (squares > 0), squares / sizes, np.nan))
        best[better] = np.where(seen, deviations / spread[:, column], np.nan)[better]
    return best
