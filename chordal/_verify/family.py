"""Families, their slices, and the cursors that cut them into shards."""

import contextlib
import operator
import sys
from collections.abc import Callable, Generator, Iterator
from typing import Any, overload

from chordal._errors import InputError
from chordal._verify.members import Member, as_member
from chordal._verify.shards import EMPTY_SHARD, GENERATORS, PartShard, RangeShard, Shard

_GRAPHS_A_READ = 1024
_LARGEST_SKIP = 2**20  # graphs, which take a fraction of a second to pass over

Position = dict[str, Any]
"""How far into a family a run has come. Checkpoints hold it."""


class Cursor:
    """Hands out a family's shards in order."""

    position: Position
    total: int | None = None
    """The number of graphs, or a guess at it."""

    def take(self, graphs: int) -> Shard | None:
        """Roughly that many more graphs, or None at the end."""
        raise NotImplementedError

    def resume(self, position: Position) -> bool:
        """Goes on to a position. False if it was reached through other graphs."""
        raise NotImplementedError


class Family:
    """A series of graphs or DAGs for `check` and `verify`, each on the nodes 0, 1, ...

    The functions of ``chordal.families`` make one. Iterating over it makes the graphs one by one,
    ``family[i]`` makes one of them, and ``family[start:stop:step]`` is a family too. All but those
    of files have a length.

    Examples
    --------
    >>> from chordal import families
    >>> sum(graph.is_chordal() for graph in families.labelled(4))
    61
    >>> len(families.unlabelled(7)[::100])
    11
    """

    def _identity(self) -> list[Any]:
        raise NotImplementedError

    def _open(self, remote: bool) -> contextlib.AbstractContextManager[Cursor]:
        raise NotImplementedError

    def _size(self, enough: int = sys.maxsize) -> int | None:
        """None if it is not known. Counting may end once there are enough."""
        return None

    def _sliced(self, chosen: slice) -> "Family":
        """This is for families that can only be read from their start."""
        bounds = chosen.start, chosen.stop, chosen.step
        if (chosen.step or 1) < 0:
            raise InputError(f"{self!r} is made from its start, so a slice cannot go backwards")
        size = self._size() if any(bound and bound < 0 for bound in bounds) else sys.maxsize
        if size is None:
            raise InputError(f"the length of {self!r} is not known, so an index cannot be negative")
        return _Slice(self, range(size)[chosen])

    def __iter__(self) -> Iterator[Any]:
        with self._open(remote=False) as cursor:
            while shard := cursor.take(_GRAPHS_A_READ):
                graphs = shard.open()
                for index in range(graphs.size):
                    yield as_member(*graphs.member(index))

    @overload
    def __getitem__(self, index: int) -> Any: ...

    @overload
    def __getitem__(self, index: slice) -> "Family": ...

    def __getitem__(self, index: int | slice) -> "Member | Family":
        if isinstance(index, slice):
            if index.step == 0:
                raise InputError("the step of a slice cannot be 0")
            return self._sliced(index)
        number = operator.index(index)
        found: Member | None = next(iter(self._sliced(slice(number, number + 1 or None))), None)
        if found is None:
            raise IndexError(f"{self!r} has no graph number {number}")
        return found

    def __len__(self) -> int:
        if (size := self._size()) is None:
            raise TypeError(f"the length of {self!r} is not known until it has been read")
        return size

    def __bool__(self) -> bool:
        return self._size(enough=1) != 0


def _as_slice(numbers: range) -> slice:
    if not numbers:
        return slice(0, 0)
    stop = numbers.stop if 0 <= numbers.stop < sys.maxsize else None
    return slice(numbers.start, stop, numbers.step if numbers.step != 1 else None)


def _brackets(numbers: range) -> str:
    chosen = _as_slice(numbers)
    bounds = ("" if n is None else str(n) for n in (chosen.start, chosen.stop, chosen.step))
    return f"[{':'.join(bounds).removesuffix(':')}]"


def call_text(maker: Callable[..., Family], arguments: tuple[Any, ...]) -> str:
    return f"families.{maker.__name__}({', '.join(map(repr, arguments))})"


class Numbered(Family):
    """A family of which any graph is made straight from its number."""

    def __init__(
        self, maker: Callable[..., Family], *arguments: Any, numbers: range | None = None
    ) -> None:
        """`maker` is the public function that was called, which pickles name."""
        self._maker, self._generator, self._arguments = maker, maker.__name__, arguments
        self._handle = GENERATORS[self._generator](*arguments)
        self._numbers = range(self._handle.size) if numbers is None else numbers
        self._is_whole = self._numbers == range(self._handle.size)

    def _identity(self) -> list[Any]:
        whole = [self._generator, *self._arguments]
        return whole if self._is_whole else [*whole, _brackets(self._numbers)]

    def _open(self, remote: bool) -> contextlib.AbstractContextManager[Cursor]:
        return contextlib.nullcontext(_RangeCursor(self))

    def _size(self, enough: int = sys.maxsize) -> int:
        return len(self._numbers)

    def _sliced(self, chosen: slice) -> Family:
        return Numbered(self._maker, *self._arguments, numbers=self._numbers[chosen])

    def __repr__(self) -> str:
        whole = call_text(self._maker, self._arguments)
        return whole if self._is_whole else whole + _brackets(self._numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._is_whole:
            return self._maker, self._arguments
        return operator.getitem, (self._maker(*self._arguments), _as_slice(self._numbers))


class _RangeCursor(Cursor):
    def __init__(self, family: Numbered) -> None:
        self._family = family
        self.position, self.total = {"graphs": 0}, len(family)

    def take(self, graphs: int) -> Shard | None:
        family, first = self._family, self.position["graphs"]
        numbers = family._numbers[first : first + graphs]
        self.position = {"graphs": first + len(numbers)}
        return RangeShard(family._generator, family._arguments, numbers) if numbers else None

    def resume(self, position: Position) -> bool:
        self.position = position
        return True


class _Slice(Family):
    """Some graphs of a family that is read from its start. The range may go past its end."""

    def __init__(self, whole: Family, numbers: range) -> None:
        self._whole, self._numbers = whole, numbers

    def _identity(self) -> list[Any]:
        return [*self._whole._identity(), _brackets(self._numbers)]

    @contextlib.contextmanager
    def _open(self, remote: bool) -> Generator[Cursor, None, None]:
        with self._whole._open(remote) as cursor:
            yield _SliceCursor(cursor, self._numbers)

    def _size(self, enough: int = sys.maxsize) -> int | None:
        needed = self._numbers[:enough]
        size = self._whole._size(enough=needed[-1] + 1 if needed else 0)
        return None if size is None else len(_between(self._numbers, 0, size))

    def _sliced(self, chosen: slice) -> Family:
        part = super()._sliced(chosen)
        assert isinstance(part, _Slice)
        return _Slice(self._whole, self._numbers[_as_slice(part._numbers)])

    def __repr__(self) -> str:
        return f"{self._whole!r}{_brackets(self._numbers)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._whole, _as_slice(self._numbers))


def _between(numbers: range, start: int, stop: int) -> range:
    """The members of an ascending range from `start` up to `stop`, counted from `start`."""
    passed = len(range(numbers.start, start, numbers.step))
    rest = numbers[passed:]
    return range(rest.start - start, min(rest.stop, stop) - start, numbers.step)


class _SliceCursor(Cursor):
    """It opens each shard to count its graphs, which only then get their numbers."""

    def __init__(self, whole: Cursor, numbers: range) -> None:
        self._whole, self._numbers = whole, numbers
        self._arrive(0)

    def _arrive(self, passed: int) -> None:
        self.position = {"passed": passed, "whole": self._whole.position}
        end = self._whole.total
        if end is None and self._numbers.stop < sys.maxsize:
            end = self._numbers.stop
        self.total = None if end is None else len(_between(self._numbers, 0, end))

    def take(self, graphs: int) -> Shard | None:
        passed = self.position["passed"]
        ahead = _between(self._numbers, passed, sys.maxsize)[:graphs]
        if not (ahead and (shard := self._whole.take(min(ahead[-1] + 1, _LARGEST_SKIP)))):
            return None
        end = passed + shard.open().size
        self._arrive(end)
        chosen = _between(self._numbers, passed, end)
        return PartShard(shard, chosen) if chosen else EMPTY_SHARD

    def resume(self, position: Position) -> bool:
        is_same = self._whole.resume(position["whole"])
        self._arrive(position["passed"])
        return is_same
