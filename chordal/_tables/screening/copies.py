"""Finding columns that are copies or recodings of one another."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import tally
from chordal._tables.table import Table

_CELLS_FOR_COPIES = 10
"""Columns with fewer agree by chance."""
_FIRST_ROWS, _GROWTH = 32, 16


def _patterns(block: NDArray[Any], places: list[int], rows: int) -> Iterable[Hashable]:
    """What a recoding keeps of the first rows: which share a level, or ranks from either end."""
    if block.dtype.kind != "f":
        return _core.level_patterns(block, places, rows)
    heads = (block[at, :rows] for at in places)
    return (frozenset(np.sort(w).searchsorted(w).tobytes() for w in (own, -own)) for own in heads)


def _alike(block: NDArray[Any], places: list[int], rows: int) -> Iterator[list[int]]:
    """Most columns differ within a few rows, so more rows are looked at only while some do not."""
    groups: dict[Hashable, list[int]] = {}
    for at, pattern in zip(places, _patterns(block, places, rows), strict=True):
        groups.setdefault(pattern, []).append(at)
    for group in (group for group in groups.values() if len(group) > 1):
        yield from _alike(block, group, rows * _GROWTH) if rows < block.shape[1] else [group]


def _is_telling(table: Table, cells: NDArray[Any]) -> bool:
    values, sizes = tally(cells, table.weights if table.has_counts() else None)
    return len(values) > 1 and sizes.sum() >= _CELLS_FOR_COPIES


def find_copies(table: Table) -> list[list[Hashable]]:
    """Categories whose levels match one to one, and numbers that rise or fall together in all rows.
    They must have their gaps in the same rows."""
    nodes, found = table.nodes, []
    for block, numeric in (table.codes, False), (table.numbers, True):
        own = [v for v, is_number in enumerate(table.numeric) if is_number == numeric]
        places = [at for at, v in enumerate(own) if len(table.columns[nodes[v]].levels) != 1]
        groups = _alike(block, places, _FIRST_ROWS)
        found += [[own[at] for at in same] for same in groups if _is_telling(table, block[same[0]])]
    return [[nodes[v] for v in same] for same in sorted(found)]
