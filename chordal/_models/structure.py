"""A chordal graph as a sequence of families, each a node after its earlier neighbours."""

import heapq
import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from chordal._core import Graph
from chordal._errors import InputError
from chordal._support import brief

Urgency = Callable[[int, int], Any]
"""Of a node, and how many numbers it would have for parents. The least goes last in the order."""


def _peel(
    around: list[set[int]], levels: Sequence[int], urgency: Urgency
) -> Iterator[tuple[int, set[int]]]:
    """Takes nodes off a chordal graph, each when its neighbours are complete."""
    open_pairs = [sum(len(own) - 1 - len(own & around[u]) for u in own) // 2 for own in around]
    numbers = [sum(not levels[u] for u in own) for own in around]
    ready = [(urgency(v, numbers[v]), v) for v, count in enumerate(open_pairs) if not count]
    heapq.heapify(ready)
    gone: set[int] = set()
    while ready:
        if (v := heapq.heappop(ready)[1]) in gone:
            continue
        gone.add(v)
        yield v, around[v]
        for u in around[v]:
            open_pairs[u] -= len(around[u]) - len(around[v])
            around[u].remove(v)
            numbers[u] -= not levels[v]
            if not open_pairs[u]:
                heapq.heappush(ready, (urgency(u, numbers[u]), u))


@dataclass(frozen=True)
class Structure:
    """A model is the product over families of P(last | the others), and every family is complete.

    Families hold positions in `nodes`. Their own order is a perfect one.
    """

    nodes: tuple[Hashable, ...]
    families: list[list[int]]

    @staticmethod
    def of(graph: Graph) -> "Structure":
        families: dict[int, list[int]] = {}
        for clique in graph.junction_tree()._members:
            for end, v in enumerate(clique, 1):
                if v not in families:
                    families[v] = list(clique[:end])
        return Structure(graph.nodes, list(families.values()))

    @staticmethod
    def by_urgency(graph: Graph, levels: Sequence[int], urgency: Urgency) -> "Structure":
        """Within a family the categories come first. A number has 0 levels."""
        places = {node: at for at, node in enumerate(graph.nodes)}
        around = [{places[u] for u in graph.neighbors(node)} for node in graph.nodes]
        peeled = list(_peel(around, levels, urgency))[::-1]
        rank = {v: at for at, (v, _) in enumerate(peeled)}
        families = [
            [*sorted(parents, key=lambda u: (not levels[u], rank[u])), v] for v, parents in peeled
        ]
        return Structure(graph.nodes, families)

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(self.nodes)}

    def position(self, node: Any) -> int:
        try:
            return self.positions[node]
        except (KeyError, TypeError):
            raise InputError(f"unknown node {node!r}; the nodes are {brief(self.nodes)}") from None

    @cached_property
    def order(self) -> list[int]:
        return [family[-1] for family in self.families]

    @cached_property
    def rank(self) -> list[int]:
        """The inverse of `order`."""
        return sorted(range(len(self.order)), key=self.order.__getitem__)

    def names(self, positions: list[int]) -> list[Hashable]:
        return [self.nodes[v] for v in positions]

    def graph(self) -> Graph:
        pairs = (itertools.product(self.names(f[:-1]), self.names(f[-1:])) for f in self.families)
        return Graph(itertools.chain.from_iterable(pairs), self.nodes)
