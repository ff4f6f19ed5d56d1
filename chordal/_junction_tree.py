"""The cliques of a chordal graph, joined in a tree."""

from collections.abc import Hashable, Sequence
from typing import Any

from chordal._checks import optional_module, stored_version
from chordal._support import counted, public


@public
class JunctionTree:
    """A tree of maximal cliques, in which those that hold any one node are connected.

    Get one from `Graph.junction_tree` or a `Result`. Clique 0 is the root, and a parent comes
    before its children. Empty separators join the components of a disconnected graph. Its length is
    the number of cliques.

    Examples
    --------
    >>> from chordal import Graph
    >>> tree = Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).junction_tree()
    >>> tree.cliques, tree.edges, tree.separators
    ([frozenset({0, 1, 2}), frozenset({2, 3})], [(0, 1)], [frozenset({2})])
    """

    def __init__(
        self, nodes: Sequence[Hashable], members: Sequence[Sequence[int]], parents: Sequence[int]
    ) -> None:
        self._nodes = tuple(nodes)
        self._members = members  # by position, and those shared with the parent first
        self._parents = parents

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The graph's nodes in order, as a tuple.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).junction_tree().nodes
        ('a', 'b')
        """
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
        return max(map(len, self._members), default=0) - 1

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
        return len(self._members)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JunctionTree):
            return NotImplemented
        return self.cliques == other.cliques and self.edges == other.edges

    def __repr__(self) -> str:
        return f"<JunctionTree: {counted(len(self), 'clique')}, width {self.width}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._nodes, self._members, self._parents

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled junction tree", state[0])
        _, self._nodes, self._members, self._parents = state
