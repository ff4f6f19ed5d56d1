"""Finding pairs of columns that no row has together."""

from collections.abc import Hashable, Iterator

import numpy as np

from chordal._support import brief, counted
from chordal._tables.table import Table, is_gap


def disjoint_pairs(table: Table) -> Iterator[tuple[Hashable, Hashable]]:
    gapped = [
        (column, cells)
        for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True)
        if column.missing and (numeric or (table.gaps == "skip" and column.levels))
    ]
    # One of such a pair lacks at least half of the rows.
    if not any(2 * (column.missing + column.outliers) >= table.length for column, _ in gapped):
        return
    present = np.array([np.packbits(~is_gap(column, cells)) for column, cells in gapped])
    filled = np.flatnonzero(present.any(axis=1))
    present = present[filled]
    for at, rows in enumerate(present):
        for other in np.flatnonzero(~(present[at + 1 :] & rows).any(axis=1)):
            yield gapped[filled[at]][0].name, gapped[filled[at + 1 + other]][0].name


def disjoint_pair_notices(table: Table) -> Iterator[str]:
    if pairs := list(disjoint_pairs(table)):
        yield (
            f"no row has both columns of {counted(len(pairs), 'pair')}, so these are untested, and "
            f"their lack of an edge says nothing: {brief(pairs, most=4)}. Where two hold one thing "
            "for different rows, merge them"
        )
