"""What all tables in parts have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeVar

from chordal._errors import InputError
from chordal._tables.source import Source

Sums = TypeVar("Sums")
_Item = TypeVar("_Item")


class Piece(NamedTuple):
    source: Source
    origin: str
    """For a message: the file, and the row or line from which its rows count."""


Part = Callable[[], Iterator[Piece]]
"""Reads some rows. It can be pickled, and called in any process that sees the files."""
Work = Callable[[int, Any], Iterable[Sums]]
"""Is given an item's place and the item, and has a result for each block of it."""
Merge = Callable[[Sums, Sums], Sums]
"""Earlier rows are on its left."""
Step = Callable[[int], object]
"""Is told how many more blocks are done, which may be 0. What it raises ends the pass."""
Run = Callable[[Work[Any], Sequence[Any], Merge[Any]], Any]
"""Works on all items, and merges the results in their order."""
BlockRows = Callable[[int], int]
"""How many rows to read at a time, for so many columns."""


def no_step(blocks: int) -> None:
    pass


def no_rows() -> InputError:
    return InputError("the table has no rows")


class Stored(ABC):
    names: list[Hashable]
    rows: int
    """Within a few percent."""
    notices: list[str]
    """Complete once there are parts."""

    @abstractmethod
    def parts(self, run: Run) -> list[Part]:
        """`run` is for any pass that must come first. There is a piece, if only an empty one."""


def each_here(work: Work[Sums], items: Iterable[Any], step: Step) -> Iterator[Sums]:
    for at, item in enumerate(items):
        for own in work(at, item):
            yield own
            step(1)


def run_here(
    work: Work[Sums], items: Iterable[Any], merge: Merge[Sums], step: Step = no_step
) -> Sums:
    each = each_here(work, items, step)
    for first in each:
        return reduce(merge, each, first)
    raise no_rows()


def grouped(items: Iterable[_Item], sizes: Iterable[int], least: int) -> list[list[_Item]]:
    """Runs of neighbours, each of which but the last has at least that size."""
    groups, held = list[list[_Item]](), least
    for item, size in zip(items, sizes, strict=True):
        if held >= least:
            groups.append([])
            held = 0
        groups[-1].append(item)
        held += size
    return groups


def counted_from(name: str, unit: str, count: int) -> str:
    return f"{name}, after {unit} {count:,}" if count else name
