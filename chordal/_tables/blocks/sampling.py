"""A uniform sample of all the blocks of a table.

A hash of a row's cells decides whether it is drawn, so the sample is the same however the rows are
cut or sorted. Equal rows would then be drawn together, so where they are many, places decide.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import Block, LongTable, rows_of
from chordal._tables.ordering import Hashes, scrambled
from chordal._tables.parts.joining import concatenated
from chordal._tables.parts.stored import Step
from chordal._tables.source import Source

_ROOM = 1.25
"""So many times the sample are drawn, as the number of rows is not yet known exactly."""
_FEW_REPEATS = 0.002
"""Of the rows. So few equal ones cannot bias a sample by more than its own noise."""
_NO_VALUE = np.array([np.nan]).view(np.uint64)[0]


def number_bits(numbers: Any) -> Hashes:
    """The same for equal numbers of any type, and for all NaNs."""
    floats = np.asarray(numbers, float) + 0.0
    bits: Hashes = np.where(np.isnan(floats), _NO_VALUE, floats.view(np.uint64))
    return bits


def _cell_bits(column: Any) -> Hashes:
    """A column of text may hold only numerals in some blocks, and is then read as numbers."""
    if column.dtype.kind in "biuf":
        return number_bits(pd.Series(column, copy=False).to_numpy(float, na_value=np.nan))
    if column.dtype.kind in "mM":
        times: Any = pd.Series(column, copy=False).dt.as_unit("us").array
        return np.asarray(times.asi8).view(np.uint64)
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists, which can be no node
        return np.zeros(len(column), np.uint64)
    texts = pd.Series(np.asarray(values, object)).astype(str).to_numpy(object)
    numbers = np.asarray(pd.to_numeric(texts, errors="coerce"), float)
    bits = np.where(
        np.isnan(numbers), pd.util.hash_array(texts, categorize=False), number_bits(numbers)
    )
    return np.asarray(np.append(bits, _NO_VALUE)[codes])


def hashes_of(columns: Any, rows: int) -> Hashes:
    """Of each row, from the bits of its cells."""
    found = np.zeros(rows, np.uint64)
    for bits in columns:
        found = scrambled(found + bits + np.uint64(1))
    return found


def place_hashes(block: Block) -> Hashes:
    return np.random.default_rng(block.key).integers(0, 2**64, block.source.rows, np.uint64)


def _repeats(hashes: Hashes) -> int:
    return len(hashes) - len(pd.unique(hashes))


@dataclass(frozen=True)
class _Drawn:
    """The rows that either kind of hash draws. A row that is not drawn by one has its greatest."""

    pieces: list[tuple[Source, Hashes, Hashes]]
    rows: int
    repeats: int
    """Within blocks."""

    def merged(self, other: "_Drawn") -> "_Drawn":
        return _Drawn(
            self.pieces + other.pieces, self.rows + other.rows, self.repeats + other.repeats
        )


_NOT_DRAWN = np.uint64(2**64 - 1)


def _draw(share: float, block: Block) -> _Drawn:
    source, limit = block.source, np.uint64(min(int(share * 2**64), 2**64 - 2))
    by_cells = hashes_of(map(_cell_bits, source.columns.values()), source.rows)
    by_place, repeats = place_hashes(block), _repeats(by_cells)
    if repeats:  # or one common row could swell the sample without limit
        by_cells[pd.Series(by_cells).duplicated().to_numpy()] = _NOT_DRAWN
    for own in by_cells, by_place:
        own[own > limit] = _NOT_DRAWN
    chosen = np.flatnonzero(np.minimum(by_cells, by_place) <= limit)
    # An index for each column would double what travels.
    columns = {
        name: pd.Series(rows_of(own, chosen), copy=False).reset_index(drop=True)
        for name, own in source.columns.items()
    }
    piece = replace(source, columns=columns, index=None), by_cells[chosen], by_place[chosen]
    return _Drawn([piece], source.rows, repeats)


def _chosen(drawn: _Drawn) -> NDArray[np.intp]:
    by_cells, by_place = (np.concatenate([own[at] for own in drawn.pieces]) for at in (1, 2))
    held = by_cells[by_cells != _NOT_DRAWN]
    repeats = drawn.repeats / drawn.rows + _repeats(held) / max(len(held), 1)
    hashes = by_cells if repeats <= _FEW_REPEATS else by_place
    distinct, firsts = np.unique(hashes, return_index=True)
    return np.asarray(firsts[distinct != _NOT_DRAWN][: long_table.SAMPLE_ROWS])


def sample_of(table: LongTable, step: Step) -> tuple[Source, int]:
    """The sample, in the order of its hashes, and the number of all rows."""
    share = _ROOM * long_table.SAMPLE_ROWS / max(table.rows, 1)
    drawn = table.fold(partial(_draw, share), _Drawn.merged, step)
    source, chosen = concatenated([own[0] for own in drawn.pieces]), _chosen(drawn)
    columns = {
        name: own.take(chosen).reset_index(drop=True) for name, own in source.columns.items()
    }
    return replace(source, columns=columns), drawn.rows
