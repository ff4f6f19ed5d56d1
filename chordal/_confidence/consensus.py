"""A chordal graph from edges that are each likely."""

from collections.abc import Callable, Hashable

from chordal._core import Graph
from chordal._graphs.triangulation import fill_edges, triangulate


def _pruned(graph: Graph, kept: Graph, probability: Callable[[Hashable, Hashable], float]) -> Graph:
    """Removes what other edges a chordal graph can spare, the least likely first."""
    spare = sorted(fill_edges(kept, graph), key=lambda edge: probability(*edge))
    while True:
        before = len(spare)
        for u, v in list(spare):
            if graph.is_complete(set(graph.neighbors(u)).intersection(graph.neighbors(v))):
                graph.remove_edge(u, v)
                spare.remove((u, v))
        if len(spare) == before:
            return graph


def consensus(
    kept: Graph, wider: Graph, probability: Callable[[Hashable, Hashable], float]
) -> Graph:
    """A minimal triangulation of `kept`, with its edges marked permanent. The fill is taken from
    `wider`, a graph with further plausible edges, unless that would need more."""
    found = kept.copy()
    if not kept.is_chordal():
        candidates = _pruned(triangulate(wider), kept, probability), triangulate(kept)
        found = Graph(min(candidates, key=Graph.number_of_edges).edges, kept.nodes)
    for edge in kept.edges:
        found.mark_permanent(*edge)
    return found
