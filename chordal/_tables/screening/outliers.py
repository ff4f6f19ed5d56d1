"""Finding cells and rows so far from the rest that they would make edges by themselves."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chordal import _core
from chordal._arrays import Flags, Floats, quantiles
from chordal._tables.screening.groups import without_groups
from chordal._tables.table import Table

_DEVIATIONS = 5
"""How far out an outlier is, in standard deviations that are estimated from the middle."""
_WIDEST_SHOULDER = 1.35
"""How much farther than a normal's the 10% and 90% points may lie."""
_MOST_SHARE = 0.1
"""So many are not outliers, but part of the distribution."""
_MANY_COLUMNS, _MOST_BY_CHANCE = 0.25, 0.25
"""A row is not lost for a few of its cells, nor for wild cells that merely happen to meet in it."""
_QUARTILE, _DECILE = 0.6745, 1.2816
_SHRINKAGE = 0.2
"""Of the correlations. It bounds what a gap, taken as 0, can add to a row's distance."""
_LEAST_FOR_DISTANCE, _MOST_WHITENED, _CELLS_AT_ONCE = 3, 500, 2**21
"""Fewer columns cannot put a row far out in ranks. The other two bound time and memory."""


def _mean(table: Table, of_rows: ArrayLike) -> float:
    return float(np.average(np.asarray(of_rows), weights=table.weights))


class Fence(NamedTuple):
    middle: float
    reach: float

    def keeps_out(self, values: Floats) -> Flags:
        return abs(values - self.middle) > self.reach


def fence_of(table: Table, values: Floats) -> Fence:
    """Out of reach, unless the middle of the column looks normal: a long tail is no outlier."""
    low, first, median, third, high = quantiles(values, table.weights, [0.1, 0.25, 0.5, 0.75, 0.9])
    spread = (third - first) / (2 * _QUARTILE)
    normal = 0 < max(high - median, median - low) <= _WIDEST_SHOULDER * _DECILE * spread
    fence = Fence(median, _DEVIATIONS * max(spread, (high - low) / (2 * _DECILE)))
    share = _mean(table, fence.keeps_out(values)) / _mean(table, ~np.isnan(values))
    return fence if normal and share < _MOST_SHARE else Fence(median, math.inf)


def wild_cells(table: Table, values: Floats, fence: Fence) -> Flags:
    return without_groups(table, fence.keeps_out(values))


def wild_rows(table: Table, wild: list[Flags]) -> tuple[Flags, float]:
    """Those with many `wild` cells, whose other cells are no better, and how many that takes."""
    counts = sum(wild, np.zeros(table.length, int))
    least = max(2, _MANY_COLUMNS * sum(cells.any() for cells in wild))
    mean, chance = _mean(table, counts), 1.0
    for count in range(1, counts.max() + 1):
        chance *= mean / count  # bounds the share of rows in which so many cells meet by chance
        if count >= least and chance < _MOST_BY_CHANCE * _mean(table, counts >= count):
            return counts >= count, count
    return np.zeros(table.length, bool), math.inf


def _filled(scores: Floats) -> Floats:
    """Puts 0 in the gaps, and returns how many scores each row had, or NaN for none."""
    present = np.zeros(scores.shape[1])
    for own in scores:
        present += ~np.isnan(own)
        np.nan_to_num(own, copy=False)
    present[present == 0] = np.nan
    return present


def _roots(scores: Floats, whitening: Floats | None, present: Floats) -> Floats:
    """The cube root of a mean square is nearly normal (Wilson and Hilferty 1931)."""
    if whitening is not None:
        for block in np.array_split(scores, 1 + scores.size // _CELLS_AT_ONCE, axis=1):
            block[:] = whitening @ block
    roots: Floats = np.cbrt(np.einsum("ij,ij->j", scores, scores) / present)
    return roots


class Distance(NamedTuple):
    """Mahalanobis distance in normal scores, with the quartiles of its roots."""

    whitening: Floats | None
    first: float
    median: float
    third: float

    def exceeds(self, roots: Floats, present: Floats) -> Flags:
        by_chance = self.median * np.sqrt(2 / 9 / present)
        spread = np.maximum((self.third - self.first) / (2 * _QUARTILE), by_chance)
        distant: Flags = roots > self.median + _DEVIATIONS * spread
        return distant

    def is_far(self, scores: Floats) -> Flags:
        """It writes into the scores."""
        present = _filled(scores)
        return self.exceeds(_roots(scores, self.whitening, present), present)


def distant_rows(table: Table, chosen: list[int]) -> tuple[Flags, Distance | None]:
    """Those that are extreme in many skewed columns at once. `chosen` are places in
    `table.numbers`."""
    if len(chosen) < _LEAST_FOR_DISTANCE:
        return np.zeros(table.length, bool), None
    scores, whitening = np.empty((len(chosen), table.length)), None
    for out, at in zip(scores, chosen, strict=True):
        out[:] = _core.normal_scores(table.numbers[at], table.weights)
    present = _filled(scores)
    if len(chosen) <= _MOST_WHITENED:
        covariance = _core.covariances(scores, table.weights, range(len(chosen)))[1]
        shrunk = (1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.eye(len(chosen))
        whitening = np.linalg.inv(np.linalg.cholesky(shrunk))
    roots = _roots(scores, whitening, present)
    distance = Distance(whitening, *quantiles(roots, table.weights, [0.25, 0.5, 0.75]))
    return distance.exceeds(roots, present), distance


def rows_to_drop(table: Table, rows: Flags, wild: list[Flags]) -> Flags:
    """None, if with the `wild` cells they are too much of the table. Those then go singly."""
    rows = without_groups(table, rows)
    lost = np.where(rows, 1, sum(wild) / len(table.numbers))
    return rows & (_mean(table, lost) < _MOST_SHARE)
