"""Telling columns of numbers that are near enough normal from those that are not."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chordal import _core
from chordal._arrays import Flags, Floats, tally
from chordal._tables.table import Table
from chordal._tables.threads import for_each, shares

_FALSE_ALARMS = 0.002
"""About the share of normal tables in which some column is found not to be."""
_ROWS_FOR_SHAPE = 20
"""The scores below do not hold for fewer."""
_ROWS_FOR_TIES, _MANY_TIES = 400, 0.1
"""The sample, and the chance that two cells are equal, as among ten equally common values."""

STRICT, STATED = (0.25, 0.6, 0.6), (0.25, 0.6, np.inf)
"""Limits of skewness, and of kurtosis above and below a normal's. Without them any long column
would depart significantly."""
SHIFTED = (1.0, 2.0, np.inf)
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
    numbers: Floats, weights: Floats | None, columns: int, limits: ArrayLike
) -> Flags:
    """For each row of `numbers`, which are among so many `columns`. One wild cell is enough."""
    parts = shares(*numbers.shape)
    measured = for_each(lambda part: _core.shapes(numbers[part], weights), parts, numbers.shape[1])
    weight, skewness, kurtosis, farthest = np.hstack(measured)
    lopsided, heavy, light = np.transpose(limits)
    n, point = np.clip(weight, _ROWS_FOR_SHAPE, 1e9), NormalDist().inv_cdf
    bound = -point(_FALSE_ALARMS / (4 * columns))
    skewed = (abs(skewness) > lopsided) & (abs(_skewness_score(skewness, n)) > bound)
    tailed = (kurtosis > heavy) | (kurtosis < -light)
    tailed &= abs(_kurtosis_score(kurtosis, n)) > bound
    wild = farthest > [1 - point(chance) for chance in _FALSE_ALARMS / (2 * columns * n)]
    found: Flags = (skewed | tailed | wild) & (weight >= _ROWS_FOR_SHAPE)
    return found


def has_many_ties(table: Table) -> Flags:
    """For each of its numbers. A sample clears the columns that are far from it, and all rows
    decide for the rest, so that their order does not."""
    numbers, counts = table.numbers, table.weights if table.has_counts() else None
    total = table.length if counts is None else counts.sum()
    places = np.linspace(0, total - 1, int(min(total, _ROWS_FOR_TIES)), dtype=np.int64)
    rows = places if counts is None else np.searchsorted(np.cumsum(counts), places, "right")
    sample = np.sort(numbers[:, rows])
    repeats = np.count_nonzero(sample[:, 1:] == sample[:, :-1], axis=1)
    present = np.count_nonzero(~np.isnan(sample), axis=1)
    found = np.zeros(len(numbers), bool)
    # With many ties, one value alone has over a tenth of the cells.
    for at in np.flatnonzero((repeats > _MANY_TIES / 4 * present) | (present < len(rows) / 2)):
        sizes = tally(numbers[at], counts)[1]
        if (seen := sizes.sum()) >= _ROWS_FOR_SHAPE and len(sizes) > 1:
            found[at] = sizes @ (sizes - 1) / (seen * (seen - 1)) > _MANY_TIES
    return found
