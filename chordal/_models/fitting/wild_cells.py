"""Cells so far from the rest that they are likely slips."""

import math
from dataclasses import replace

import numpy as np

from chordal._arrays import Flags, Floats, standardised
from chordal._errors import warn
from chordal._support import brief, counted
from chordal._tables.screening.numbers import wild_cells_of
from chordal._tables.table import Table

_WILD_SHARE, _WILD_GAP, _ROWS_TO_JUDGE_BY = 0.01, 3.0, 50
"""A few cells are wild if they lie beyond a gap so many times as wide as all between it and the
median. Of 4,000 from a t distribution with 3 degrees of freedom, one does so once in 30 tables."""
_FAR = 6.5
"""In standard deviations of the other cells."""


def _wild(values: Floats) -> Flags:
    seen, found = values[~np.isnan(values)], np.zeros(len(values), bool)
    if len(seen) < _ROWS_TO_JUDGE_BY:
        return found
    few, middle = math.ceil(_WILD_SHARE * len(seen)), np.median(seen)
    for side in 1, -1:
        far = np.sort(np.partition(side * (seen - middle), -few - 1)[-few - 1 :])
        # Where nearly all cells are one value, the others are all that the column has to say.
        apart = np.flatnonzero((far[1:] / (1 + _WILD_GAP) > far[:-1]) & (far[:-1] > 0))
        if len(apart) and np.count_nonzero(side * (seen - middle) > 0) > 10 * (few - apart[0]):
            found |= side * (values - middle) > far[apart[0]]
    return found


def _is_far(values: Floats, suspects: Flags) -> Flags:
    """Unless half of them are far, the suspects are only the end of a long tail."""
    rest = values[~suspects & ~np.isnan(values)]
    _, mean, spread = standardised(rest, np.ones(len(rest)))
    return suspects & (np.median(abs(values[suspects] - mean)) > _FAR * spread)


def set_wild_cells_aside(table: Table) -> Table:
    """In a mixed table they become gaps, so that no answer rests on a slip."""
    if table.family != "mixed" or not len(table.numbers):
        return table
    # The screening of `learn` leaves skewed columns to their ranks, which a model cannot do.
    wild = wild_cells_of(table)
    for own, values in zip(wild, table.numbers, strict=True):
        own[:] = (_is_far(values, own) if own.any() else False) | _wild(values)
    if not wild.any():
        return table
    numbers = (column for column, _ in table.cells() if column.kind == "continuous")
    changed = [
        replace(c, outliers=int(own.sum()))
        for c, own in zip(numbers, wild, strict=True)
        if own.any()
    ]
    cells, names = counted(int(wild.sum()), "outlying cell"), brief(c.name for c in changed)
    values = brief(np.unique(table.numbers[wild]).tolist())
    warn([f"set aside {cells} in {names}, as if missing: {values}"])
    return replace(table.with_columns(changed), numbers=np.where(wild, np.nan, table.numbers))
