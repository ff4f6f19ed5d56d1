"""Taking other libraries' graphs."""

from chordal._core import Graph
from chordal._errors import InputError
from chordal._foreign_graphs import is_foreign_graph


def as_graph(graph: object) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if is_foreign_graph(graph):
        return Graph.from_networkx(graph)
    raise InputError(f"expected a Graph or a networkx graph, not {type(graph).__name__}")
