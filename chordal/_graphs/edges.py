"""A graph as its labels and an array of edges, which takes no n by n matrix."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._checks import require_memory
from chordal._errors import InputError

# What a search holds for each node, whatever the edges.
_BYTES_A_NODE = 200


def check_size(nodes: int, most: int, subject: str = "the graph has") -> None:
    if nodes > most:
        way = "; `decompose` takes larger graphs" if most < nodes <= _core.MAX_SPARSE_NODES else ""
        raise InputError(f"{subject} {nodes:,} nodes, and the limit is {most:,}{way}")
    require_memory(_BYTES_A_NODE * nodes, f"{subject} {nodes:,} nodes, which")


class Edges(NamedTuple):
    nodes: Sequence[Hashable]
    ends: NDArray[Any]  # a row of two positions for each edge; there may be loops and repeats

    @staticmethod
    def of_pairs(pairs: Iterable[Any], nodes: Iterable[Hashable] = ()) -> "Edges":
        """The nodes are `nodes`, and then the others as they appear."""
        places = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
        ends = []
        for pair in pairs:
            try:
                u, v = pair
                ends += [places.setdefault(u, len(places)), places.setdefault(v, len(places))]
            except (TypeError, ValueError):
                raise InputError(f"an edge must be a pair of nodes, not {pair!r}") from None
        return Edges(list(places), np.array(ends, np.intc).reshape(-1, 2))

    @staticmethod
    def of_numbers(pairs: NDArray[Any]) -> "Edges":
        """The nodes are the numbers that occur, in the order in which they first do."""
        import pandas as pd

        places, labels = pd.factorize(pairs.ravel())
        return Edges(labels.tolist(), places.astype(np.intc).reshape(-1, 2))

    @staticmethod
    def of_graph(graph: _core.Graph) -> "Edges":
        return Edges(graph.nodes, _core.SparseGraph.from_graph(graph).ends())

    def graph(self) -> _core.Graph:
        check_size(len(self.nodes), _core.MAX_NODES)
        return _core.graph_of_ends(self.nodes, self.ends)

    def sparse(self) -> _core.SparseGraph:
        return _core.SparseGraph.from_edges(len(self.nodes), self.ends)
