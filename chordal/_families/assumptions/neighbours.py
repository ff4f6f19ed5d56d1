"""Finding rows that depend on one another: those of a time series, or of one subject.

That inflates the chance correlation of two columns only if it is in both (Bartlett 1935), so one
such column gets no notice.
"""

import re
from collections.abc import Hashable, Iterator
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.table import Table
from chordal._tables.values import Values

_MOST_ROWS, _MOST_COLUMNS = 1500, 60
"""Enough to see what would matter, in about a millisecond."""
_LEAST_PAIRS = 12
_FALSE_ALARMS = 0.001, 0.05
"""The chances that independent rows are found alike in some first column, and in a further one."""
_CLOSER = 0.85
"""Near rows differ by at most this share of what far ones do: a correlation of about 0.3."""
_FAR = 6
"""Rows apart. In so few, sorting by one column hardly moves the mean of another."""
_LARGE_GROUP = 20
"""Rows. The tests allow for a category with larger groups, and have too few rows for smaller."""
_BATCHES_A_LEVEL = 4
_LEAST_SUBJECTS, _MANY_GROUPS = 8, 50
_SUBJECT_NAME = re.compile(
    r"(?i:(?:^|[\W_])(?:u?uid|[psu]?id)$|^id[\W_]|^(?:subj(?:ect)?|patient|participant|person|"
    r"respondent|individual|user|customer|household|student|animal)[\W_]?(?:id|no|nr|number|code)?$)"
    r"|[a-z]I[Dd]$"
)


class _Block:
    """Some rows of some columns, as floats with NaN for gaps."""

    def __init__(self, table: Table, rows: Any) -> None:
        step = 1 + (len(table.numeric) - 1) // _MOST_COLUMNS
        chosen = list(table.cells())[::step]
        self.names = [column.name for column, _ in chosen]
        self.numeric = np.array(table.numeric[::step])
        self.cells = np.array([cells[rows] for _, cells in chosen], float)
        gap_codes = np.where(self.numeric, np.nan, [len(column.levels) for column, _ in chosen])
        self.cells[self.cells == gap_codes[:, None]] = np.nan
        # Differences of the largest floats would overflow.
        largest = np.fmax.reduce(abs(self.cells), axis=1, initial=np.finfo(float).tiny)
        self.cells /= largest[:, None]

    def distances(self, a: Any, b: Any) -> Floats:
        """Between the rows `a` and `b`, by column. Categories are equal or not."""
        found: Floats = self.cells[:, a] - self.cells[:, b]
        np.abs(found, out=found)
        # Scaled codes differ by at most 1.
        return np.ceil(found, out=found, where=~self.numeric[:, None])


def _closer_columns(near: Floats, far: Floats, eligible: Any = True) -> NDArray[np.intp]:
    """By a paired test of the distances. One column has to be beyond doubt, and then less will do
    for the others."""
    both = ~np.isnan(near + far)
    pairs = np.full(len(near), max(near.shape[1], 1))
    if not both.all():
        near, far = np.where(both, near, 0), np.where(both, far, 0)
        pairs = np.maximum(both.sum(axis=1), 1)
    excess = far - near
    total = excess.sum(axis=1)
    spread = np.sqrt(np.maximum((excess**2).sum(axis=1) - total**2 / pairs, 0))
    closer = eligible & (pairs >= _LEAST_PAIRS) & (near.sum(axis=1) < _CLOSER * far.sum(axis=1))
    first, others = (
        closer & (total > -NormalDist().inv_cdf(chance / len(near)) * spread)
        for chance in _FALSE_ALARMS
    )
    return np.flatnonzero(others & first.any())


def _is_sorted_within(cells: Floats, numeric: bool, runs: NDArray[np.intp]) -> bool:
    """Numbers go one way within every run. No level of a category comes back within one."""
    there = ~np.isnan(cells)
    cells, runs = cells[there], runs[there]
    inside = runs[1:] == runs[:-1]
    steps = np.diff(cells)[inside]
    if not steps.any():
        return False
    if numeric:
        return bool((steps >= 0).all() or (steps <= 0).all())
    stretches = 1 + np.count_nonzero(~inside) + np.count_nonzero(steps)
    return bool(stretches == len(np.unique(runs + 1j * cells)))


def _sort_keys(block: _Block) -> tuple[list[int], NDArray[np.intp]]:
    """The columns that the rows are sorted by, and each row's group under those that leave large
    groups."""
    keys: list[int] = []
    rows = block.cells.shape[1]
    runs = groups = np.zeros(rows, np.intp)
    while 4 * runs[-1] < 3 * rows:
        found = [
            at
            for at, (cells, numeric) in enumerate(zip(block.cells, block.numeric, strict=True))
            if at not in keys and _is_sorted_within(cells, numeric, runs)
        ]
        if not found:
            break
        keys += found
        changes = abs(np.diff(block.cells[found])) > 0
        coarsest = changes[changes.sum(axis=1).argmin()]
        runs = np.append(0, np.cumsum(coarsest | (np.diff(runs) > 0)))
        if _LARGE_GROUP * (runs[-1] + 1) <= rows:
            groups = runs
    return keys, groups


def _without_written_out_counts(cells: Floats) -> Floats:
    """Keeps one of each stretch of equal rows, unless they come back as a series' states do."""
    filled = np.fmin(cells, 2)  # which only a gap is, as the cells have been scaled
    fresh = np.append(True, (filled[:, 1:] != filled[:, :-1]).any(axis=0))
    if fresh.all():
        return cells
    rows = np.ascontiguousarray(filled.T[fresh])
    distinct = set(rows.view(f"V{rows[0].nbytes}").ravel().tolist())
    return cells[:, fresh] if 2 * len(distinct) > fresh.sum() else cells


def _serial_columns(table: Table) -> list[Hashable]:
    """Those in which neighbouring rows are alike, other than by being sorted."""
    start = max(table.length - _MOST_ROWS, 0) // 2
    block = _Block(table, slice(start, start + _MOST_ROWS))
    block.cells = _without_written_out_counts(block.cells)
    if (pairs := block.cells.shape[1] - _FAR) < _LEAST_PAIRS:
        return []
    near, far = (block.distances(np.s_[:pairs], np.s_[lag : lag + pairs]) for lag in (1, _FAR))
    if len(_closer_columns(near, far)) < 2:
        return []
    keys, groups = _sort_keys(block)
    in_one_group = groups[:-_FAR] == groups[_FAR:]
    # A category that changes only a few times marks batches of rows.
    levels = np.array([len(table.columns[name].levels) for name in block.names])
    eligible = (near > 0).sum(axis=1) > _BATCHES_A_LEVEL * levels
    eligible[keys] = False
    alike = _closer_columns(near[:, in_one_group], far[:, in_one_group], eligible)
    return [block.names[at] for at in alike]


def _subject_candidates(
    table: Table, others: dict[Hashable, Values]
) -> Iterator[tuple[Hashable, Floats]]:
    """Columns that may say whose each row is, with a number for each subject or NaN."""
    for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True):
        levels = len(column.levels)
        small_groups = max(_MANY_GROUPS, table.length / _LARGE_GROUP) <= levels
        if _SUBJECT_NAME.search(str(column.name)) or (small_groups and column.kind == "discrete"):
            yield column.name, cells if numeric else np.where(cells < levels, cells, np.nan)
    for name, values in others.items():
        if table.columns[name].kind == "identifier" or _SUBJECT_NAME.search(str(name)):
            try:
                yield name, np.where(values.codes < len(values.levels), values.codes, np.nan)
            except InputError:  # it was ignored for holding lists
                continue


def _alike_within(table: Table, name: Hashable, subjects: Floats) -> list[Hashable]:
    """The columns in which two rows of one subject are closer than those of two."""
    order = np.argsort(subjects, kind="stable")
    same = np.diff(subjects[order]) == 0
    several = np.count_nonzero(np.diff(same, prepend=False) & same)
    # Where few rows have a fellow, they do little harm.
    if several < _LEAST_SUBJECTS or same.sum() + several < table.length / 2:
        return []
    firsts = np.flatnonzero(same)[:: 1 + same.sum() // _MOST_ROWS]
    block, count = _Block(table, np.append(order[firsts], order[firsts + 1])), len(firsts)
    own, fellows = np.arange(count), np.arange(count, 2 * count)
    near = block.distances(own, fellows)
    if not (near > 0).any():  # counts that were written out
        return []
    far = block.distances(own, np.random.default_rng(0).permutation(fellows))
    eligible = np.array([other != name for other in block.names])
    return [block.names[at] for at in _closer_columns(near, far, eligible)]


def dependent_row_notices(table: Table, others: dict[Hashable, Values]) -> Iterator[str]:
    """`others` has the columns that are not nodes. The rows must be in the user's order."""
    harm = "The tests take rows to be independent, so edges among these may be false"
    for name, subjects in _subject_candidates(table, others):
        if len(alike := _alike_within(table, name, subjects)) > 1:
            yield (
                f"rows with the same {name!r} are alike in {brief(alike)}, as repeated rows of one "
                f"subject are. {harm}: keep one row for each {name!r}, or subtract its means"
            )
            return
    # A table of counts lists its combinations in some order of its own.
    if table.weights is not None and not len(table.numbers):
        return
    if len(alike := _serial_columns(table)) > 1:
        yield (
            f"neighbouring rows are alike in {brief(alike)}, as in a time series or repeated rows "
            f"of one subject. {harm}: use each row's change from the row before, or keep only rows "
            "that are far apart"
        )
