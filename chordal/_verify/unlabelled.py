"""Unlabelled graphs that are too many to make at once.

Each grows from one parent with a node fewer, and there are tens to thousands of them for each
parent. So the caller makes only the parents, and a shard is a few of those.
"""

import contextlib
import functools
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

from chordal import _core
from chordal._verify.family import Cursor, Family, Position, call_text
from chordal._verify.shards import GENERATORS, ChildrenShard, Shard

# Their children fit in some tens of megabytes, and are made within a second or so.
_PARENTS_A_BLOCK = 2**13


def most_nodes_at_once(chordal: bool) -> int:
    """Up to here there are under 300,000 graphs, which take about a tenth of a second."""
    return 10 if chordal else 9


def _blocks(nodes: int, chordal: bool) -> Iterator[_core.FamilyHandle]:
    if nodes <= most_nodes_at_once(chordal):
        yield GENERATORS["unlabelled"](nodes, chordal, 0, 0)
        return
    for parents in _blocks(nodes - 1, chordal):
        for first in range(0, parents.size, _PARENTS_A_BLOCK):
            some = parents.sliced(range(parents.size)[first : first + _PARENTS_A_BLOCK])
            yield some.extended(chordal, 0, 0, 1)


def _partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if not total:
        yield ()
    for part in range(min(total, largest), 0, -1):
        for rest in _partitions(total - part, part):
            yield part, *rest


def count_graphs(nodes: int) -> int:
    """By Burnside's lemma: the mean number of labelled graphs that a permutation leaves alone."""
    fixed = 0
    for cycles in _partitions(nodes, nodes):
        repeats = map(math.factorial, Counter(cycles).values())
        permutations = math.factorial(nodes) // (math.prod(cycles) * math.prod(repeats))
        within = sum(length // 2 for length in cycles)
        across = sum(math.gcd(*pair) for pair in combinations(cycles, 2))
        fixed += permutations << (within + across)
    return fixed // math.factorial(nodes)


@functools.lru_cache
def _count_chordal_graphs(nodes: int, enough: int = sys.maxsize) -> int:
    count = 0
    for block in _blocks(nodes, True):
        count += block.size
        if count >= enough:
            break
    return count


def rough_count(nodes: int, chordal: bool) -> int:
    """Chordal graphs can only be counted by making them. The logarithm of their number grows about
    as a parabola, which is good enough for the time left."""
    if not chordal:
        return count_graphs(nodes)
    if nodes <= most_nodes_at_once(chordal):
        return _count_chordal_graphs(nodes)
    last, second, third = (rough_count(nodes - back, chordal) for back in (1, 2, 3))
    return last**3 * third // second**3


class Unlabelled(Family):
    def __init__(
        self, maker: Callable[..., Family], nodes: int, chordal: bool, relabellings: int, seed: int
    ) -> None:
        self._maker, self._arguments = maker, (nodes, chordal, relabellings, seed)

    def _identity(self) -> list[Any]:
        return [self._maker.__name__, *self._arguments]

    def _open(self, remote: bool) -> contextlib.AbstractContextManager[Cursor]:
        return contextlib.nullcontext(_ParentCursor(*self._arguments))

    def _size(self, enough: int = sys.maxsize) -> int:
        nodes, chordal, relabellings, _ = self._arguments
        count = _count_chordal_graphs(nodes, enough) if chordal else count_graphs(nodes)
        return count * max(relabellings, 1)

    def __repr__(self) -> str:
        return call_text(self._maker, self._arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._maker, self._arguments


class _ParentCursor(Cursor):
    def __init__(self, nodes: int, chordal: bool, relabellings: int, seed: int) -> None:
        self._options = chordal, relabellings, seed
        self.position = {"parents": 0}
        self.total = rough_count(nodes, chordal) * max(relabellings, 1)
        self._graphs_a_parent = self.total / rough_count(nodes - 1, chordal)
        self._blocks = _blocks(nodes - 1, chordal)
        self._block = next(self._blocks)
        self._left = range(self._block.size)

    def _advance(self, most: int) -> _core.FamilyHandle | None:
        while not self._left:
            if (block := next(self._blocks, None)) is None:
                return None
            self._block, self._left = block, range(block.size)
        numbers, self._left = self._left[:most], self._left[most:]
        self.position = {"parents": self.position["parents"] + len(numbers)}
        return self._block.sliced(numbers)

    def take(self, graphs: int) -> Shard | None:
        parents = self._advance(min(math.ceil(graphs / self._graphs_a_parent), _PARENTS_A_BLOCK))
        return None if parents is None else ChildrenShard(parents.lines(), *self._options)

    def resume(self, position: Position) -> bool:
        while (behind := position["parents"] - self.position["parents"]) > 0:
            if self._advance(behind) is None:
                return False
        return True
