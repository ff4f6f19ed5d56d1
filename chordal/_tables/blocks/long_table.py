"""A table as blocks of rows, and a pass over them."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from chordal._errors import InputError
from chordal._tables.parts.stored import (
    Merge,
    Run,
    Step,
    Sums,
    counted_from,
    each_here,
    no_step,
    run_here,
)
from chordal._tables.source import Gatherable, Source

SAMPLE_ROWS = 100_000
"""A strength of 0.05 is 16 standard errors in so many, and trees take no more in any table."""
LONG_ROWS, LONG_CELLS = 250_000, 10_000_000
"""A table with no more of either takes a few hundred MB, or is hardly more than a sample."""
BLOCK_CELLS = 2_000_000
"""Enough to hide the Python that each column of a block costs, and 16 MB as numbers."""


def is_long(rows: int, columns: int) -> bool:
    return rows > LONG_ROWS and rows * columns > LONG_CELLS


def block_rows(columns: int) -> int:
    return max(BLOCK_CELLS // max(columns, 1), 1)


class Block(NamedTuple):
    """Some rows, and never none."""

    source: Source
    key: tuple[int, int]
    """The place of its part in the table, and its own in that part."""
    origin: str
    """Where it is, for a message: the file and the row or line from which its rows count."""


Cut = Callable[[int, Any], Iterator[Block]]
"""From the place of a part, and the part, to its blocks."""


def worked(cut: Cut, work: Callable[[Block], Sums], at: int, part: Any) -> Iterator[Sums]:
    """An error in a cell says where its block is."""
    for block in cut(at, part):
        try:
            own = work(block)
        except InputError as error:
            raise InputError(f"{block.origin}: {error}") from None
        yield own


class LongTable(Gatherable):
    """Parts, each of which one worker reads as blocks. All have the same columns, in one order."""

    names: list[Hashable]
    rows: int
    """Within a few percent. A pass finds the exact number."""

    @abstractmethod
    def parts(self, step: Step = no_step) -> tuple[Cut, Sequence[Any]]:
        """Both can be sent to Dask."""

    def runner(self, step: Step) -> Run:
        return partial(run_here, step=step)

    def blocks(self) -> Iterator[Block]:
        """In order, in this process."""
        cut, parts = self.parts()
        return each_here(cut, parts, no_step)

    def fold(self, work: Callable[[Block], Sums], merge: Merge[Sums], step: Step) -> Sums:
        """One pass. Both functions may be sent to other processes and be run there twice, so they
        can be pickled and change no argument."""
        cut, parts = self.parts(step)
        found: Sums = self.runner(step)(partial(worked, cut, work), parts, merge)
        return found

    def each(self, work: Callable[[Block], Sums], step: Step) -> Iterator[Sums]:
        """One pass, with the result of each block as it comes, in order."""
        cut, parts = self.parts(step)
        return each_here(partial(worked, cut, work), parts, step)


def rows_of(column: Any, chosen: Any) -> Any:
    return getattr(column, "iloc", column)[chosen]


def blocks_of(name: str, size: int, at: int, source: Source) -> Iterator[Block]:
    """Of a part that is in memory."""
    for place, start in enumerate(range(0, source.rows, size)):
        rows = slice(start, start + size)
        columns = {label: rows_of(own, rows) for label, own in source.columns.items()}
        index = None if source.index is None else source.index[rows]
        origin = counted_from(name, "row", start)
        yield Block(replace(source, columns=columns, index=index), (at, place), origin)


@dataclass
class HeldTable(LongTable):
    """One that is in memory, and is to be treated as if it were not."""

    source: Source

    def __post_init__(self) -> None:
        self.names, self.rows = list(self.source.columns), self.source.rows

    def parts(self, step: Step = no_step) -> tuple[Cut, Sequence[Any]]:
        return partial(blocks_of, "the table", block_rows(len(self.names))), [self.source]

    def gathered(self) -> Source:
        return self.source
