"""Making a known graph chordal."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._checks import whole_number
from chordal._core import Graph
from chordal._errors import InputError
from chordal._graphs.sources import bitset_graph
from chordal._junction_tree import JunctionTree
from chordal._support import brief


def states_of(nodes: Sequence[Hashable], weights: Any) -> NDArray[np.float64] | None:
    if weights is None:
        return None
    if not isinstance(weights, Iterable):
        raise InputError(f"weights must give each node's number of states, not {weights!r}")
    if hasattr(weights, "keys"):
        by_node = dict(weights)
        listed = [by_node.pop(node, None) for node in nodes]
        if by_node:
            unknown = next(iter(by_node))
            raise InputError(f"unknown node {unknown!r}; the nodes are {brief(nodes) or 'none'}")
    elif len(listed := list(weights)) != len(nodes):
        raise InputError(f"there are {len(nodes)} nodes, but {len(listed)} weights")
    for node, weight in zip(nodes, listed, strict=True):
        if not (isinstance(weight, numbers.Real) and 1 <= float(weight) < math.inf):
            raise InputError(
                f"the weight of {node!r} must be a number of at least 1, not {weight!r}"
            )
    return np.array(listed, float)


def triangulate(
    graph: Any,
    *,
    weights: Mapping[Hashable, float] | Iterable[float] | None = None,
    restarts: int = 0,
    seed: int = 0,
) -> Graph:
    """Make a graph chordal by adding a minimal set of edges.

    No added edge can be dropped from the result. It is the narrowest of a few greedy eliminations
    and of what `decompose` finds, with needless fill then removed, so it need not be the narrowest
    of all.

    Parameters
    ----------
    graph : Graph, matrix, networkx or igraph graph, edges or path
        As for `decompose`, but of at most 65,536 nodes. It is not changed.
    weights : mapping or sequence of float, optional
        Each node's number of states, by node or in order. With these it is the total size of the
        cliques' tables that is kept small, and not the width.
    restarts : int, default 0
        The most further eliminations to try. Each 20 of them add an effort of 1 to the search.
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
    graph = bitset_graph(graph)
    return _core.triangulated(
        graph,
        states_of(graph.nodes, weights),
        whole_number("restarts", restarts, most=2**31 - 1),
        whole_number("seed", seed, most=2**64 - 1),
    )


def minimal_tree(graph: Graph, tree: JunctionTree) -> JunctionTree:
    """A decomposition of the graph, without the fill that it does not need."""
    filled = _core.triangulated_in_order(graph, tree._order)
    order = filled.junction_tree()._order
    found = _core.Decomposition.from_order(_core.SparseGraph.from_graph(graph), order)
    bound = max(tree.lower_bound, found.sizes["lower_bound"])
    return JunctionTree._of(graph.nodes, found, bound, found.sizes["fill"])


def fill_edges(original: Graph, filled: Graph) -> list[tuple[Hashable, Hashable]]:
    return [edge for edge in filled.edges if not original.has_edge(*edge)]
