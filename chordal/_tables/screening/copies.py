"""Finding columns that are copies or recodings of one another."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._tables.screening.shapes import tally
from chordal._tables.table import Table

_CELLS_FOR_COPIES = 10
"""Columns with fewer agree by chance."""
_FIRST_ROWS, _GROWTH = 32, 16


def _pattern(cells: NDArray[Any]) -> Hashable:
    """What a recoding keeps: the first row of each cell's level, or the ranks from either end."""
    if cells.dtype.kind == "f":
        return frozenset(np.sort(way).searchsorted(way).tobytes() for way in (cells, -cells))
    order = cells.argsort(kind="stable")
    return order[cells[order].searchsorted(cells)].tobytes()


def _alike(columns: dict[Hashable, NDArray[Any]], rows: int) -> Iterator[list[Hashable]]:
    """Most columns differ within a few rows, so more rows are looked at only while some do not."""
    groups: dict[Hashable, dict[Hashable, NDArray[Any]]] = {}
    for name, cells in columns.items():
        groups.setdefault(_pattern(cells[:rows]), {})[name] = cells
    for group in groups.values():
        cells, *others = group.values()
        if others and rows < len(cells):
            yield from _alike(group, rows * _GROWTH)
        elif others:
            yield list(group)


def _is_telling(table: Table, cells: NDArray[Any]) -> bool:
    values, sizes = tally(cells, table.weights if table.has_counts() else None)
    return len(values) > 1 and sizes.sum() >= _CELLS_FOR_COPIES


def find_copies(table: Table) -> list[list[Hashable]]:
    """Categories whose levels match one to one, and numbers that rise or fall together in all rows.
    They must have their gaps in the same rows."""
    columns = {column.name: cells for column, cells in table.cells() if len(column.levels) != 1}
    return [same for same in _alike(columns, _FIRST_ROWS) if _is_telling(table, columns[same[0]])]
