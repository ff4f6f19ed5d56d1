"""The graphs of networkx and igraph, which are known by their methods and never imported."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from chordal._errors import InputError


def is_foreign_graph(source: object) -> bool:
    # A frame of edges may have a column of this name, but that cannot be called.
    return callable(getattr(source, "is_directed", None))


def is_igraph(graph: object) -> bool:
    return hasattr(graph, "get_edgelist")


def refuse_directed(source: Any) -> None:
    """Also our own `Dag`, whose iteration would pass its nodes off as edges."""
    if source.is_directed() if is_foreign_graph(source) else hasattr(type(source), "arcs"):
        raise InputError("the graph is directed: pass its moral graph, or its undirected version")


def igraph_nodes(graph: Any) -> Sequence[Hashable]:
    if "name" not in graph.vs.attributes():
        return range(graph.vcount())
    names: list[Hashable] = graph.vs["name"]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two nodes of the graph have the same name, {repeated[0]!r}")
    return names


def pairs_and_nodes(graph: Any) -> tuple[Iterable[tuple[Hashable, Hashable]], Iterable[Hashable]]:
    if is_foreign_graph(graph) and is_igraph(graph):
        nodes = igraph_nodes(graph)
        return [(nodes[u], nodes[v]) for u, v in graph.get_edgelist()], nodes
    has_parts = hasattr(graph, "nodes") and callable(getattr(graph, "edges", None))
    if not (is_foreign_graph(graph) and has_parts):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
    return graph.edges(), graph.nodes
