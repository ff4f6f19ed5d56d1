"""What the levels of a table's categories explain of its numbers."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Flags, Floats
from chordal._tables.ordering import canonical_sample
from chordal._tables.screening.shapes import STRICT, is_not_normal
from chordal._tables.table import Table

_LEAST_GROUP = 3
"""One or two rows of a rare level may well be slips."""
_ROWS_FOR_SHIFTS, _LEAST_SHIFT = 2000, 0.05
"""A category that explains less of a column's variance hardly changes its shape."""
_ROWS_FOR_MIXTURE = 200
"""Fewer pass for normal within levels for lack of evidence."""

Category = tuple[NDArray[np.uint16], int]
"""Its codes, and how many of them are levels. A blank is none, unless the user asks for that."""


def _categories(table: Table) -> Iterator[Category]:
    for (column, codes), numeric in zip(table.cells(), table.numeric, strict=True):
        if not numeric:
            yield codes, len(column.levels) + (table.gaps == "level")


def wild_levels(table: Table, wild: Flags) -> Iterator[NDArray[np.intp]]:
    """For each category, the levels of which these rows make up half, unless there are no rows."""
    for codes, levels in _categories(table) if wild.any() else ():
        among = np.bincount(codes[wild], None if table.weights is None else table.weights[wild])
        if len(large := np.flatnonzero(among[:levels] >= _LEAST_GROUP)):
            large = large[2 * among[large] >= np.bincount(codes, table.weights)[large]]
        yield large


def without_groups(table: Table, wild: Flags) -> Flags:
    """Rows that make up half of some level are a finding, and no error."""
    kept = wild.copy()
    for codes, levels in zip(table.codes, wild_levels(table, wild), strict=False):
        if len(levels):
            kept[wild] &= ~np.isin(codes[wild], levels)
    return kept


def shifting_categories(table: Table, chosen: list[int]) -> dict[int, Category]:
    """For those of the `chosen` numbers that a category shifts, the one that does so most.
    It goes by normal scores, so that wild cells hide no shift."""
    if not (chosen and len(table.codes)):
        return {}
    sample = canonical_sample(table, _ROWS_FOR_SHIFTS)
    weights = np.ones(sample.length) if sample.weights is None else sample.weights
    scores = np.array([_core.normal_scores(sample.numbers[at], sample.weights) for at in chosen])
    seen, filled = ~np.isnan(scores) * weights, np.nan_to_num(scores) * weights
    best, found = _LEAST_SHIFT * seen.sum(axis=1), dict[int, Category]()
    for (codes, levels), category in zip(_categories(sample), _categories(table), strict=True):
        common = np.flatnonzero(np.bincount(codes, weights)[:levels] >= _LEAST_GROUP)
        member = (codes[:, None] == common).astype(float)
        sizes, sums = np.maximum(seen @ member, 1), filled @ member
        overall = sums.sum(axis=1) ** 2 / np.maximum(sizes.sum(axis=1), 1)
        # Chance makes this a chi-squared, which seldom passes twice its mean by 10.
        shift = (sums**2 / sizes).sum(axis=1) - overall - 2 * len(common) - 10
        found |= {chosen[i]: category for i in np.flatnonzero(shift > best)}
        best = np.maximum(best, shift)
    return found


def is_normal_within(values: Floats, category: Category, weights: Floats | None) -> bool:
    """Then a column is linear as it stands, and ranks would bend it."""
    codes, levels = category
    counts = (~np.isnan(values) & (codes < levels)) * (1.0 if weights is None else weights)
    sizes, values = np.bincount(codes, counts).clip(1), np.nan_to_num(values)
    values /= abs(values).max() or 1  # so that no square overflows
    values -= (np.bincount(codes, counts * values) / sizes)[codes]
    spreads = np.sqrt(np.bincount(codes, counts * values**2) / sizes)
    standard = values / np.where(spreads > 0, spreads, np.nan)[codes]
    judged = np.where(counts > 0, standard, np.nan)[None]
    return counts.sum() >= _ROWS_FOR_MIXTURE and not is_not_normal(judged, weights, 1, STRICT)[0]
