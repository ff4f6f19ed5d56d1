"""Long tables whose parts can be read anywhere: files, and the partitions of a Dask frame."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import Block, Cut, LongTable, blocks_of, worked
from chordal._tables.blocks.on_dask import each_on_cluster, run_on_dask
from chordal._tables.limits import check_names, check_size
from chordal._tables.loading import load
from chordal._tables.parts.folders import check_same_columns
from chordal._tables.parts.joining import concatenated, gathered, joined_index
from chordal._tables.parts.stored import Part, Piece, Run, Step, Stored, Sums, no_step
from chordal._tables.source import Source

_TINY = 8
"""Pieces with so many times fewer rows than a block are joined, to spare the Python of each."""


def _is_tiny(source: Source, share: int) -> bool:
    """Long texts make few rows large."""
    size = sum(own.nbytes for own in source.columns.values())
    cells = max(source.rows * len(source.columns), size // 64)
    return share * cells < long_table.BLOCK_CELLS


def _as_one(pieces: list[Piece]) -> Piece:
    if len(pieces) == 1:
        return pieces[0]
    sources = [piece.source for piece in pieces]
    source = replace(concatenated(sources), index=joined_index([own.index for own in sources]))
    return Piece(source, f"{pieces[0].origin}, and on to {pieces[-1].origin}")


def _without_tiny(pieces: Iterable[Piece]) -> Iterator[Piece]:
    held: list[Piece] = []
    for piece in (own for own in pieces if own.source.rows):
        is_tiny = _is_tiny(piece.source, _TINY)
        rows = sum(own.source.rows for own in held) + piece.source.rows
        if held and (not is_tiny or rows > long_table.block_rows(len(piece.source.columns))):
            yield _as_one(held)
            held = []
        if is_tiny:
            held.append(piece)
        else:
            yield piece
    if held:
        yield _as_one(held)


def _blocks_of_part(notices: list[str], at: int, part: Part) -> Iterator[Block]:
    for place, (source, origin) in enumerate(_without_tiny(part())):
        yield Block(replace(source, notices=notices), (at, place), origin)


def _blocks_of_partition(names: list[Hashable], size: int, at: int, frame: Any) -> Iterator[Block]:
    source, name = load(frame), f"partition {at} of the Dask frame"
    check_same_columns(name, source.columns, "its meta", names)
    in_order = replace(source, columns={own: source.columns[own] for own in names})
    return blocks_of(name, size, at, in_order)


@dataclass
class StoredTable(LongTable):
    stored: Stored
    client: Any = None
    """Of the Dask cluster whose workers read the parts."""

    def __post_init__(self) -> None:
        self.names, self.rows = self.stored.names, self.stored.rows

    def runner(self, step: Step) -> Run:
        if self.client is None:
            return super().runner(step)
        return partial(run_on_dask, step=step, client=self.client)

    def parts(self, step: Step = no_step) -> tuple[Cut, Sequence[Any]]:
        parts = self.stored.parts(self.runner(step))
        self.names = self.stored.names
        return partial(_blocks_of_part, self.stored.notices), parts

    def each(self, work: Callable[[Block], Sums], step: Step) -> Iterator[Sums]:
        if self.client is None:
            return super().each(work, step)
        cut, parts = self.parts(step)
        return each_on_cluster(partial(worked, cut, work), parts, step, self.client)

    def gathered(self) -> Source:
        return gathered(self.stored)


@dataclass
class DaskTable(LongTable):
    """Its parts are delayed, so only Dask reads them: by `fold`, and not by `blocks` or `each`."""

    frame: Any
    rows: int

    def __post_init__(self) -> None:
        self.names = self.frame.columns.tolist()
        check_names(self.names)

    def runner(self, step: Step) -> Run:
        return lambda work, _, merge: run_on_dask(work, self.frame, merge, step)

    def parts(self, step: Step = no_step) -> tuple[Cut, Sequence[Any]]:
        size = long_table.block_rows(len(self.names))
        return partial(_blocks_of_partition, self.names, size), self.frame.to_delayed()

    def gathered(self) -> Source:
        check_size(self.rows, len(self.names))
        return load(self.frame)
