"""A chordal graph as a sequence of families, each a node after its earlier neighbours."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from chordal._core import Graph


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

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(self.nodes)}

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
