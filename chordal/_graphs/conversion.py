"""Taking other libraries' graphs."""

from chordal._core import Graph
from chordal._errors import InputError


def as_graph(graph: object) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if hasattr(graph, "is_directed"):
        return Graph.from_networkx(graph)
    raise InputError(f"expected a Graph or a networkx graph, not {type(graph).__name__}")
