"""Telling counts, which weights are taken for, from the weights of a survey."""

from collections.abc import Iterator

import numpy as np

from chordal._arrays import Floats, evenly
from chordal._tables.table import Table

_LEAST_ROWS, _MOST_ROWS = 30, 2000
_LARGE_WEIGHT = 5
"""With a smaller median, whole weights are as likely to be counts of a few repeats."""
_FEW_SINGLES = 0.05
"""Of the rows. Where most combinations were never seen, far more than this were seen just once."""
_SPARSE = 100
"""Combinations for each row. Tables with impossible combinations are seldom so empty."""
_MANY_EQUAL_ROWS = 10
"""For each combination. Counts that were split by a column that is gone have fewer, and evenly."""


def _cannot_be_counts(table: Table, weights: Floats) -> bool:
    """Large counts come of a few combinations, each listed once. A survey lists each respondent."""
    if len(weights) < _LEAST_ROWS or np.median(weights) < _LARGE_WEIGHT:
        return False
    if np.mean(weights == 1) > _FEW_SINGLES:
        return False
    sample = table.rows(evenly(table.length, _MOST_ROWS))
    log_combinations = sum(np.log(len(np.unique(cells))) for _, cells in sample.cells())
    if log_combinations > np.log(_SPARSE * table.length):
        return True
    rows = np.nan_to_num(np.vstack([sample.codes, sample.numbers]), nan=np.inf)
    repeats = np.unique(rows, axis=1, return_counts=True)[1]
    return bool(repeats.mean() > _MANY_EQUAL_ROWS and repeats.max() > repeats.min() + 1)


def weight_notices(table: Table, times: float = 1) -> Iterator[str]:
    """A sample's table has so many `times` its rows."""
    if table.weights is None:
        return
    weights = table.weights[table.weights > 0]
    named = [column.name for column in table.columns.values() if column.kind == "weights"]
    which = f"the weights in {named[0]!r}" if named else "the weights"
    if not table.has_counts():
        cause = f"{which} are not all whole, so they cannot be counts"
    elif _cannot_be_counts(table, weights):
        cause = f"{which} look like those of a survey, and not like counts of equal rows"
    else:
        return
    shares = weights / table.observations
    total = f"{table.observations:g}" if times == 1 else f"about {table.observations * times:.3g}"
    yield (
        f"{cause}. Their total, {total}, is taken for the number of observations, "
        "which decides how many edges there are: scale them to add up to the real number. For "
        f"survey weights that is their effective sample size, here {times / (shares @ shares):.4g}"
    )
