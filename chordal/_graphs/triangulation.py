"""Making a known graph chordal."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from chordal import _core
from chordal._checks import whole_number
from chordal._core import Graph
from chordal._errors import InputError
from chordal._graphs.conversion import as_graph


def _states(graph: Graph, weights: Any) -> list[Any]:
    if not isinstance(weights, Iterable):
        raise InputError(f"weights must give each node's number of states, not {weights!r}")
    if hasattr(weights, "keys"):
        by_node = dict(weights)
        _core.Labels(graph.nodes).select(by_node)
        listed = [by_node.get(node) for node in graph.nodes]
    elif len(listed := list(weights)) != len(graph):
        raise InputError(f"there are {len(graph)} nodes, but {len(listed)} weights")
    for node, weight in zip(graph.nodes, listed, strict=True):
        if not (isinstance(weight, numbers.Real) and 1 <= float(weight) < math.inf):
            raise InputError(
                f"the weight of {node!r} must be a number of at least 1, not {weight!r}"
            )
    return listed


def triangulate(
    graph: Graph,
    *,
    weights: Mapping[Hashable, float] | Iterable[float] | None = None,
    restarts: int = 0,
    seed: int = 0,
) -> Graph:
    """Make a graph chordal by adding a minimal set of edges.

    No added edge can be dropped from the result. It is the narrowest of a few greedy eliminations,
    with needless fill then removed, so it need not be the narrowest of all.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        It is not changed.
    weights : mapping or sequence of float, optional
        Each node's number of states, by node or in order. With these it is the total size of the
        cliques' tables that is kept small, and not the width.
    restarts : int, default 0
        The most further eliminations to try. Each costs about as much as one of the first.
    seed : int, default 0
        Decides the restarts.

    Returns
    -------
    Graph
        A chordal graph on the same nodes, which has every edge of the given one.

    Raises
    ------
    InputError
        If the graph is directed, or a weight is missing or below 1.

    Examples
    --------
    >>> from chordal import Graph, triangulate
    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> triangulate(square).is_chordal(), triangulate(square, weights=[2, 9, 2, 9]).has_edge(0, 2)
    (True, True)
    """
    graph = as_graph(graph)
    return _core.triangulated(
        graph,
        None if weights is None else np.array(_states(graph, weights), float),
        whole_number("restarts", restarts, most=2**31 - 1),
        whole_number("seed", seed, most=2**64 - 1),
    )


def fill_edges(original: Graph, filled: Graph) -> list[tuple[Hashable, Hashable]]:
    return [edge for edge in filled.edges if not original.has_edge(*edge)]
