"""Rows that would pass for data: totals, averages, and the header again."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from chordal._arrays import Floats
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.numerals import is_number

_LABEL = re.compile(r"(?i)(?:grand )?(?:totals?|sum|average|mean)[ :]*")
_MOST_COLUMNS, _PROBES, _MOST_CANDIDATES = 40, 5, 10
_ROUNDING = 1e-4
_ENOUGH_EVIDENCE = 2


def repeated_headers(columns: list[Cells], names: list[str]) -> list[int]:
    """Where the names are numbers, a row may equal them by chance."""
    named = [(cells, name) for cells, name in zip(columns, names, strict=True) if name]
    if all(is_number(name) for _, name in named) or any(
        not isinstance(cells, Texts) and cells.dtype.kind != "O" for cells, _ in named
    ):
        return []
    same = np.ones(len(columns[0]), bool)
    for cells, name in named:
        if same.any():
            same &= cells.are(name) if isinstance(cells, Texts) else cells == name
    return np.flatnonzero(same).tolist()


def _is_labelled(first: Any, row: int) -> bool:
    """By a cell such as "Total" in the first column that no other row has."""
    cell = first.iloc[row]
    return isinstance(cell, str) and bool(_LABEL.fullmatch(cell)) and (first == cell).sum() == 1


def ends_in_a_summary(table: list[Any]) -> bool:
    return len(table) > 1 and len(table[0]) > 2 and _is_labelled(table[0], -1)


def _evidence(column: Floats, whole: float, total: int, others: list[int]) -> float:
    """That a row is the sum of the rest, without `others`. Few terms may add up by chance."""
    value = column[total]
    if np.isnan(value) or not np.isfinite(whole):
        return 0
    rest = whole - value - np.nansum(column[others])
    if abs(rest - value) > _ROUNDING * abs(value):
        return -0.5
    terms = np.delete(column, [total, *others])
    terms = terms[abs(terms) > 0]
    if len(terms) < 3 or abs(value) <= 1e-6 * abs(terms).max():
        return 0
    if abs(value) <= abs(terms).max():
        return float(value % 1 != 0)
    return 2 if len(terms) >= 10 and terms.min() > 0 else 1


def _is_average(columns: list[tuple[Floats, int]], total: int, row: int) -> bool:
    return all(
        not abs(column[row] - column[total] / (np.isfinite(column).sum() + unseen - 2))
        > max(0.51 * (column[row] % 1 == 0), 0.05, 0.01 * abs(column[row]))
        for column, unseen in columns
    )


def _sum_of(column: Floats) -> float:
    whole = float(column.sum(dtype=float))
    return float(np.nansum(column)) if np.isnan(whole) else whole


def _candidates(column: Floats) -> list[int]:
    """Rows that are near half of the column's sum, which may include an average."""
    if not 0 < abs(whole := _sum_of(column)) < np.inf:
        return []
    low, high = sorted([whole / 2.4, whole / 1.99])
    rows = np.flatnonzero((column >= low) & (column <= high))
    nearest = np.argsort(abs(column[rows] - whole / 2), kind="stable")
    return list(map(int, rows[nearest[:_MOST_CANDIDATES]]))


def summary_rows(table: list[Any], unseen: Sequence[int] = ()) -> list[int]:
    """A row that is the sum of the others, and then any average beside it. Where some rows stand
    for many, `unseen` says how many more numbers each column has than it shows."""
    places = [at for at, c in enumerate(table) if c.dtype.kind in "iuf"][:_MOST_COLUMNS]
    numeric = [table[at].to_numpy() for at in places]
    counted = [(numeric[k], unseen[at] if unseen else 0) for k, at in enumerate(places)]
    with np.errstate(all="ignore"):
        # Such a row shows in most columns, so a few from all over the table will do to find it.
        probes = numeric[:: 1 + len(numeric) // _PROBES]
        totals = sorted({row for column in probes for row in _candidates(column)})
        pairs = [(column, _sum_of(column)) for column in (numeric if totals else [])]
        for total in totals:
            beside = [row for row in (total + 1, total - 1) if 0 <= row < len(table[0])]
            for others in [], *([row] for row in beside):
                found = [_evidence(*pair, total, others) for pair in pairs]
                agreeing = [own for own, e in zip(counted, found, strict=True) if e > 0]
                if (
                    sum(found) + _is_labelled(table[0], total) >= _ENOUGH_EVIDENCE
                    and 2 * len(agreeing) >= np.count_nonzero(found)
                    and all(_is_average(agreeing, total, row) for row in others)
                ):
                    return [total, *others]
    return []
