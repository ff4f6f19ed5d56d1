"""The members of families, which are graphs or DAGs, to and from the text that carries them."""

from typing import Any

from chordal import _core
from chordal._core import Graph
from chordal._foreign_graphs import is_foreign_graph
from chordal._graphs.conversion import as_graph
from chordal._graphs.dag import Arc, Dag
from chordal._oracles.d_separation import DSeparationOracle

Member = Graph | Dag


def as_member(graph: Graph, arcs: list[Arc] | None) -> Member:
    return graph if arcs is None else Dag(arcs, graph.nodes)


def is_member(item: object) -> bool:
    return isinstance(item, Graph | Dag | DSeparationOracle) or is_foreign_graph(item)


def decoded(text: str) -> Member:
    return as_member(*_core.graph6_family(text.encode()).member(0))


def encoded(item: Any) -> str:
    """graph6 or digraph6, of ours or of another library's."""
    if isinstance(item, DSeparationOracle):
        item = Dag(item.arcs, item.nodes)
    elif is_foreign_graph(item) and item.is_directed():
        item = Dag(item)
    return item.to_digraph6() if isinstance(item, Dag) else as_graph(item).to_graph6()
