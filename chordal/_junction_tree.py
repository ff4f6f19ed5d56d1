"""The cliques of a chordal graph, joined in a tree."""

import itertools
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._checks import optional_module, require_memory, stored_version
from chordal._errors import InputError
from chordal._support import counted, public

if TYPE_CHECKING:
    from chordal._core import Decomposition, Graph

# What a node of a clique takes in an array, and in Python's lists and sets.
_BYTES_FLAT, _BYTES_IN_SETS = 4, 100


@public
class JunctionTree:
    """A tree of maximal cliques, in which those that hold any one node are connected.

    Get one from `decompose`, `Graph.junction_tree` or a `Result`. Clique 0 is the root, and a
    parent comes before its children. Empty separators join the components of a disconnected graph.
    Its length is the number of cliques.

    Examples
    --------
    >>> from chordal import Graph
    >>> tree = Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).junction_tree()
    >>> tree.cliques, tree.edges, tree.separators
    ([frozenset({0, 1, 2}), frozenset({2, 3})], [(0, 1)], [frozenset({2})])
    """

    # A tree from a search has only this, and makes all else when it is first asked for.
    _found: "Decomposition | None" = None
    _lower_bound: int | None = None
    _fill_size = 0

    def __init__(
        self, nodes: Sequence[Hashable], members: Sequence[Sequence[int]], parents: Sequence[int]
    ) -> None:
        self._nodes: Sequence[Hashable] = tuple(nodes)
        self._members = members
        self._parents = parents

    @classmethod
    def _of(
        cls, nodes: Sequence[Hashable], found: "Decomposition", lower_bound: int, fill_size: int
    ) -> "JunctionTree":
        tree = cls.__new__(cls)
        tree._nodes, tree._found = nodes, found
        tree._lower_bound, tree._fill_size = lower_bound, fill_size
        return tree

    @property
    def _member_count(self) -> int:
        return self._found.sizes["members"] if self._found else sum(map(len, self._members))

    def _require_memory(self, bytes_a_member: int, remedy: str) -> None:
        what = f"the cliques of a tree of width {self.width:,}"
        require_memory(bytes_a_member * self._member_count, what, f"; {remedy}")

    @cached_property
    def _flat(self) -> dict[str, NDArray[Any]]:
        if self._found:
            self._require_memory(
                _BYTES_FLAT, "`order` needs none, and aim='fill' makes them smaller"
            )
            return self._found.tree()
        members, parents = self._members, self._parents
        shared = [
            len(set(members[p]) & set(members[c])) if p >= 0 else 0 for c, p in enumerate(parents)
        ]
        arrays: dict[str, NDArray[Any]] = {
            "starts": np.cumsum([0, *map(len, members)], dtype=np.int64),
            "members": np.fromiter(itertools.chain.from_iterable(members), np.intc),
            "shared": np.array(shared, np.intc),
            "parents": np.array(parents, np.intc),
        }
        for array in arrays.values():
            array.flags.writeable = False
        return arrays

    @cached_property
    def _members(self) -> Sequence[Sequence[int]]:
        """By position, and those shared with the parent first."""
        self._require_memory(_BYTES_IN_SETS, "`to_arrays` needs far less, and `order` none")
        members, starts = self._flat["members"].tolist(), self._flat["starts"].tolist()
        return [members[start:end] for start, end in itertools.pairwise(starts)]

    @cached_property
    def _parents(self) -> Sequence[int]:
        return list(self._flat["parents"].tolist())

    @cached_property
    def _order(self) -> NDArray[Any]:
        if self._found:
            return self._found.order
        first_met = dict.fromkeys(itertools.chain.from_iterable(self._members))
        order = np.array(list(reversed(first_met)), np.intc)
        order.flags.writeable = False
        return order

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The graph's nodes in order, as a tuple.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).junction_tree().nodes
        ('a', 'b')
        """
        self._nodes = tuple(self._nodes)
        return self._nodes

    @property
    def cliques(self) -> list[frozenset[Hashable]]:
        """The maximal cliques, as a list of frozensets with the root first.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2)]).junction_tree().cliques
        [frozenset({0, 1}), frozenset({1, 2})]
        """
        return [frozenset(self._nodes[v] for v in clique) for clique in self._members]

    @property
    def edges(self) -> list[tuple[int, int]]:
        """The tree's edges, as pairs of positions in `cliques` with the parent first.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (2, 3)]).junction_tree().edges
        [(0, 1), (1, 2)]
        """
        return [(parent, child) for child, parent in enumerate(self._parents) if parent >= 0]

    @property
    def separators(self) -> list[frozenset[Hashable]]:
        """The nodes that the two cliques of each of `edges` share, as a list of frozensets.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (2, 3)]).junction_tree().separators
        [frozenset({1}), frozenset({2})]
        """
        cliques = self.cliques
        return [cliques[parent] & cliques[child] for parent, child in self.edges]

    @property
    def width(self) -> int:
        """The size of the largest clique less one, or -1 if there are no nodes.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.complete("abcd").junction_tree().width
        3
        """
        if self._found:
            return self._found.sizes["width"]
        return max(map(len, self._members), default=0) - 1

    @property
    def order(self) -> list[Hashable]:
        """The nodes as a list, in an order of elimination that makes these cliques.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).junction_tree().order
        ['c', 'b', 'a']
        """
        return list(map(self._nodes.__getitem__, self._order.tolist()))

    @property
    def lower_bound(self) -> int:
        """A width that no tree of the same graph can be below.

        Examples
        --------
        >>> from chordal import decompose
        >>> decompose([(0, 1), (1, 2), (2, 3), (3, 0)]).lower_bound
        2
        """
        return self.width if self._lower_bound is None else self._lower_bound

    @property
    def optimal(self) -> bool:
        """Whether the width is proven to be the least, which is the graph's treewidth.

        Examples
        --------
        >>> from chordal import decompose
        >>> decompose([(0, 1), (1, 2), (2, 3), (3, 0)], exact=True).optimal
        True
        """
        return self.lower_bound == self.width

    @property
    def fill_size(self) -> int:
        """The number of edges that the cliques have and the graph lacks.

        Examples
        --------
        >>> from chordal import decompose
        >>> decompose([(0, 1), (1, 2), (2, 3), (3, 0)]).fill_size
        1
        """
        return self._fill_size

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Give the tree as flat arrays, in which a node is its position in `nodes`.

        Returns
        -------
        dict of numpy.ndarray
            Clique ``c`` is ``members[starts[c]:starts[c + 1]]``. The first ``shared[c]`` of those
            are its separator from clique ``parents[c]``, which is -1 for the root. ``order`` is
            the elimination order. The arrays are the tree's own, and cannot be written.

        Raises
        ------
        InputError
            If they would not fit in memory.

        Examples
        --------
        >>> from chordal import Graph
        >>> arrays = Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).junction_tree().to_arrays()
        >>> [arrays[name].tolist() for name in ("starts", "members", "shared", "parents")]
        [[0, 3, 5], [0, 1, 2, 2, 3], [0, 1], [-1, 0]]
        """
        return {"order": self._order, **self._flat}

    def to_graph(self) -> "Graph":
        """Make the chordal graph whose maximal cliques these are.

        Returns
        -------
        Graph
            The decomposed graph with its fill.

        Raises
        ------
        InputError
            If there are more than the 65,536 nodes that a `Graph` can have.

        Examples
        --------
        >>> from chordal import decompose
        >>> decompose([(0, 1), (1, 2), (2, 3), (3, 0)]).to_graph().number_of_edges()
        5
        """
        # Not at the top, as it imports this module.
        from chordal import _core

        flat = self._flat
        return _core.graph_of_cliques(self._nodes, flat["starts"], flat["members"], flat["shared"])

    def to_networkx(self) -> Any:
        """Convert the tree to a networkx graph.

        Returns
        -------
        networkx.Graph
            Its nodes are the cliques, and each edge has the attribute ``separator``.

        Examples
        --------
        >>> from chordal import Graph
        >>> tree = Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).junction_tree()
        >>> list(tree.to_networkx().edges(data="separator"))
        [(frozenset({0, 1, 2}), frozenset({2, 3}), frozenset({2}))]
        """
        tree = optional_module("networkx", "to_networkx").Graph()
        cliques = self.cliques
        tree.add_nodes_from(cliques)
        for parent, child in self.edges:
            tree.add_edge(
                cliques[parent], cliques[child], separator=cliques[parent] & cliques[child]
            )
        return tree

    def _ordered_cliques(self) -> list[list[Hashable]]:
        """The cliques in node order, for output that must not depend on hashing."""
        return [[self._nodes[v] for v in sorted(clique)] for clique in self._members]

    def __len__(self) -> int:
        return self._found.sizes["cliques"] if self._found else len(self._members)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JunctionTree):
            return NotImplemented
        return self.cliques == other.cliques and self.edges == other.edges

    def __repr__(self) -> str:
        bound = "" if self.optimal else f", lower bound {self.lower_bound}"
        return f"<JunctionTree: {counted(len(self), 'clique')}, width {self.width}{bound}>"

    def __getstate__(self) -> tuple[Any, ...]:
        if not self._found:
            return 1, self._nodes, self._members, self._parents
        ends, order = (a.astype("<i4").tobytes() for a in (self._found.graph.ends(), self._order))
        return 2, self._nodes, ends, order, self._lower_bound, self._fill_size

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        from chordal import _core

        stored_version("the pickled junction tree", state[0], newest=2)
        if state[0] == 1:
            _, self._nodes, self._members, self._parents = state
            return
        _, self._nodes, ends, order, self._lower_bound, self._fill_size = state
        try:
            graph = _core.SparseGraph.from_edges(len(self._nodes), np.frombuffer(ends, "<i4"))
            self._found = _core.Decomposition.from_order(graph, np.frombuffer(order, "<i4"))
        except ValueError:
            raise InputError("the pickled junction tree is damaged: its parts disagree") from None
