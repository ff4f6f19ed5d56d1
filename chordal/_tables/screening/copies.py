"""Finding columns that are copies or recodings of one another."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._tables.table import Table

_LEAST_ROWS = 10
_FIRST_ROWS, _GROWTH = 64, 16


def _patterns(block: NDArray[Any]) -> list[bytes]:
    """What a recoding keeps of each column: where neighbouring cells are equal, and for numbers
    also where they rise, up to a change of sign."""
    before, after = block[:, :-1], block[:, 1:]
    if block.dtype.kind != "f":
        return [row.tobytes() for row in np.packbits(before == after, axis=1)]
    rises, falls = np.packbits(after > before, axis=1), np.packbits(after < before, axis=1)
    return [
        b"".join(sorted([up.tobytes(), down.tobytes()]))
        for up, down in zip(rises, falls, strict=True)
    ]


def _alike(block: NDArray[Any], places: list[int]) -> list[list[int]]:
    """Most columns differ within a few rows, so more rows are looked at only while some do not."""
    groups, rows = [places] * (len(places) > 1), 0
    while groups and rows < block.shape[1]:
        rows = max(_FIRST_ROWS, rows * _GROWTH)
        places, split = [at for group in groups for at in group], dict[bytes, list[int]]()
        for at, pattern in zip(places, _patterns(block[places, :rows]), strict=True):
            split.setdefault(pattern, []).append(at)
        groups = [group for group in split.values() if len(group) > 1]
    return groups


def _is_recoding(a: NDArray[Any], b: NDArray[Any]) -> bool:
    if a.dtype.kind != "f":
        forth, back = np.zeros(int(a.max()) + 1, b.dtype), np.zeros(int(b.max()) + 1, a.dtype)
        forth[a], back[b] = b, a
        return bool(a.min() < a.max() and (forth[a] == b).all() and (back[b] == a).all())
    seen = ~np.isnan(a) & ~np.isnan(b)
    order = np.argsort(a[seen])
    steps, others = np.sign(np.diff(a[seen][order])), np.sign(np.diff(b[seen][order]))
    agree = (steps == others).all() or (steps == -others).all()
    return bool(len(order) >= _LEAST_ROWS and steps.any() and agree)


def find_copies(table: Table) -> list[list[Hashable]]:
    """Categories whose levels match one to one, and numbers that rise or fall together in all rows.
    They must have their gaps in the same rows."""
    found: list[list[Hashable]] = []
    blocks: list[NDArray[Any]] = [table.codes, table.numbers]
    for numeric, block in enumerate(
        blocks if max(table.length, table.observations) >= _LEAST_ROWS else []
    ):
        names = [n for n, own in zip(table.nodes, table.numeric, strict=True) if own == numeric]
        varying = [at for at, n in enumerate(names) if numeric or len(table.columns[n].levels) > 1]
        for group in _alike(block, varying):
            while group:
                first, *others = group
                same = [at for at in others if _is_recoding(block[first], block[at])]
                found += [[names[at] for at in (first, *same)]] * bool(same)
                group = [at for at in others if at not in same]
    return found
