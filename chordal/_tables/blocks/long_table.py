"""A table as blocks of rows, and a pass over them."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from chordal._errors import InputError
from chordal._tables.parts.stored import counted_from
from chordal._tables.source import Gatherable, Source

SAMPLE_ROWS = 100_000
"""A strength of 0.05 is 16 standard errors in so many, and trees take no more in any table."""
LONG_ROWS, LONG_CELLS = 250_000, 10_000_000
"""A table with no more of either takes a few hundred MB, or is hardly more than a sample."""
BLOCK_CELLS = 2_000_000
"""Enough to hide the Python that each column of a block costs, and 16 MB as numbers."""

Sums = TypeVar("Sums")
Step = Callable[[int], object]
"""Is told how many more blocks are done, which may be 0. What it raises ends the pass."""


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

    @contextlib.contextmanager
    def named(self) -> Iterator[None]:
        """An error in its cells says where it is."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}: {error}") from None


class LongTable(Gatherable):
    """Every block has the same columns, in the same order."""

    names: list[Hashable]
    rows: int
    """Within a few percent. A pass finds the exact number."""

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """In order, in this process."""

    def fold(
        self, work: Callable[[Block], Sums], merge: Callable[[Sums, Sums], Sums], step: Step
    ) -> Sums:
        """One pass. Earlier rows are on the left of each merge. Both functions may be sent to other
        processes and be run there twice, so they can be pickled and change no argument."""
        found: list[Sums] = []
        for own in self.each(work, step):
            found = [merge(found[0], own) if found else own]
        return found[0]

    def each(self, work: Callable[[Block], Sums], step: Step) -> Iterator[Sums]:
        """One pass, with the result of each block as it comes, in order."""
        for block in self.blocks():
            with block.named():
                own = work(block)
            yield own
            step(1)


def rows_of(column: Any, chosen: Any) -> Any:
    return getattr(column, "iloc", column)[chosen]


@dataclass
class HeldTable(LongTable):
    """One that is in memory, and is to be treated as if it were not."""

    source: Source

    def __post_init__(self) -> None:
        self.names, self.rows = list(self.source.columns), self.source.rows

    def rows_from(self, start: int, count: int) -> Source:
        part, index = slice(start, start + count), self.source.index
        columns = {name: rows_of(own, part) for name, own in self.source.columns.items()}
        return replace(self.source, columns=columns, index=None if index is None else index[part])

    def blocks(self) -> Iterator[Block]:
        size = block_rows(len(self.names))
        for at, start in enumerate(range(0, self.rows, size)):
            origin = counted_from("the table", "row", start)
            yield Block(self.rows_from(start, size), (0, at), origin)

    def gathered(self) -> Source:
        return self.source
