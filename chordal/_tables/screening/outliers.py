"""Finding cells and rows so far from the rest that they would make edges by themselves."""

import numpy as np

from chordal import _core
from chordal._tables.screening.shapes import Flags, Floats, quantiles
from chordal._tables.table import Table

_DEVIATIONS = 5
"""How far out an outlier is, in standard deviations that are estimated from the middle."""
_WIDEST_SHOULDER = 1.35
"""How much farther than a normal's the 10% and 90% points may lie."""
_MOST_SHARE = 0.1
"""More than this are not outliers, but part of the distribution."""
_QUARTILE, _DECILE = 0.6745, 1.2816
_SHRINKAGE = 0.2
"""Of the correlations. It bounds what a gap, taken as 0, can add to a row's distance."""
_MOST_WHITENED = 500
_CELLS_AT_ONCE = 2**21


def _weight_of(table: Table, rows: Flags) -> float:
    return float(rows.sum() if table.weights is None else table.weights[rows].sum())


def _is_a_group(table: Table, wild: Flags) -> bool:
    """Rows that are much the same as one level of some category are a finding, and no error."""
    if (weight := _weight_of(table, wild)) < 3:
        return False
    for codes in table.codes:
        among = np.bincount(codes[wild], None if table.weights is None else table.weights[wild])
        level = among.argmax()
        if 2 * among[level] >= weight and 2 * among[level] >= _weight_of(table, codes == level):
            return True
    return False


def _unless_explained(table: Table, wild: Flags, among: Flags) -> Flags:
    too_many = _weight_of(table, wild) > _MOST_SHARE * _weight_of(table, among)
    return np.zeros_like(wild) if too_many or _is_a_group(table, wild) else wild


def wild_cells(table: Table, values: Floats) -> Flags:
    """None, unless the middle of the column looks normal: a long tail is no outlier."""
    low, first, median, third, high = quantiles(values, table.weights, [0.1, 0.25, 0.5, 0.75, 0.9])
    spread = (third - first) / (2 * _QUARTILE)
    if not 0 < max(high - median, median - low) <= _WIDEST_SHOULDER * _DECILE * spread:
        return np.zeros(len(values), bool)
    spread = max(spread, (high - low) / (2 * _DECILE))
    return _unless_explained(table, abs(values - median) > _DEVIATIONS * spread, ~np.isnan(values))


def distant_rows(table: Table, chosen: list[int]) -> Flags:
    """By Mahalanobis distance in normal scores, which finds rows that are extreme in many skewed
    columns at once. `chosen` are places in `table.numbers`."""
    scores, present = np.empty((len(chosen), table.length)), np.zeros(table.length)
    for out, at in zip(scores, chosen, strict=True):
        out[:] = _core.normal_scores(table.numbers[at], table.weights)
        present += ~np.isnan(out)
        np.nan_to_num(out, copy=False)
    whitening = None
    if len(chosen) <= _MOST_WHITENED:
        covariance = _core.covariances(scores, table.weights, range(len(chosen)))[1]
        shrunk = (1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.eye(len(chosen))
        whitening = np.linalg.inv(np.linalg.cholesky(shrunk))
    squares, step = np.empty(table.length), 1 + _CELLS_AT_ONCE // len(chosen)
    for start in range(0, table.length, step):
        block = scores[:, start : start + step]
        squares[start : start + step] = np.square(
            block if whitening is None else whitening @ block
        ).sum(axis=0)
    if not present.any():
        return np.zeros(table.length, bool)
    # The cube root of a mean square is nearly normal (Wilson and Hilferty 1931).
    roots = np.where(present > 0, np.cbrt(squares / np.maximum(present, 1)), np.nan)
    first, median, third = quantiles(roots, table.weights, [0.25, 0.5, 0.75])
    spread = np.maximum(
        (third - first) / (2 * _QUARTILE), median * np.sqrt(2 / 9 / np.maximum(present, 1))
    )
    return _unless_explained(table, roots > median + _DEVIATIONS * spread, present > 0)
