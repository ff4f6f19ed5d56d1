"""Pointing out numbers, such as 0 or -999, that seem to stand for a missing cell."""

import shlex
from collections.abc import Hashable, Iterator

import numpy as np

from chordal._arrays import Floats, tally
from chordal._support import brief
from chordal._tables.table import Table

_LEAST_SHARING, _MOST_CODES = 5, 3
"""A rarer value is a slip. One end may have several codes, such as 97, 98 and 99."""
_STRAYS = 0.01
"""So much of the rest may lie in the gap, as a long column has a few cells everywhere."""
_LEAST_STEPS, _LEAST_GAP = 3, 0.7
"""The gap, in the rest's steps and in the width of its nearest third. The first spares counts and
doses, and the second amounts that reach down towards their zeros."""


def _lies_apart(values: Floats, sizes: Floats, at: int) -> bool:
    """Whether the value `at` lies apart from those after it, which may rise or fall."""
    rest, below = values[at + 1 :], np.cumsum(sizes[at + 1 :])
    if at and sizes[: at + 1].sum() > below[-1]:
        return False
    if not at and values[0] == -1 and rest[0] >= 0 and len(rest) > 2:
        return True  # its sign sets it apart, however near it is
    strays = min(_STRAYS * below[-1], sizes[at] / 2)
    edge, inner = rest[np.searchsorted(below, [strays, below[-1] / 3])]
    step = np.quantile(abs(np.diff(rest)), 0.75)
    return bool(abs(edge - values[at]) > max(_LEAST_STEPS * step, _LEAST_GAP * abs(inner - edge)))


def gap_code_notices(table: Table, suspects: set[Hashable]) -> Iterator[str]:
    """The `suspects` are numbers, or categories whose levels are."""
    counts, found = table.weights if table.has_counts() else None, dict[float, list[Hashable]]()
    for column, cells in (pair for pair in table.cells() if pair[0].name in suspects):
        numbers = np.array([*column.levels, np.nan], float)[cells] if column.levels else cells
        rising = tally(numbers, counts)
        for values, sizes in rising, (rising[0][::-1], rising[1][::-1]):
            shared = np.flatnonzero(sizes[:-2] >= _LEAST_SHARING)
            ends = shared[shared < _MOST_CODES]
            last = max((at for at in ends if _lies_apart(values, sizes, at)), default=-1)
            for code in values[ends[ends <= last]].tolist():
                found.setdefault(int(code) if code.is_integer() else code, []).append(column.name)
    for code in sorted(found):
        first = found[code][0]
        advice = {first: [code]}
        yield (
            f"many rows have {code} in {brief(found[code])}, apart from the other values; if it "
            f"marks a gap, pass missing_values={advice} "
            f"(--missing-values {shlex.quote(f'{first}={code}')})"
        )
