"""Directed acyclic graphs, which verification hides behind d-separation."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from chordal import _core
from chordal._checks import optional_module, read_once, stored_version
from chordal._core import Graph
from chordal._errors import InputError
from chordal._foreign_graphs import is_foreign_graph, pairs_and_nodes
from chordal._support import counted, public

Arc = tuple[Hashable, Hashable]


def arcs_and_nodes(
    source: Any, nodes: Iterable[Hashable], refusal: str
) -> tuple[list[Any], Iterable[Hashable]]:
    """Of arcs or a directed graph, with `nodes` first. `refusal` is for an undirected one."""
    if isinstance(source, Graph) or (is_foreign_graph(source) and not source.is_directed()):
        raise InputError(refusal)
    if isinstance(source, Dag):
        return source.arcs, [*nodes, *source.nodes]
    if is_foreign_graph(source):
        source, own_nodes = pairs_and_nodes(source)
        nodes = [*nodes, *own_nodes]
    return read_once(iter(_core.edge_items(source))), nodes


@public
class Dag:
    """A directed acyclic graph, as the families of DAGs give it.

    It cannot be changed. Two are equal when they have the same nodes and arcs, and ``len``,
    ``in`` and iteration are over the nodes.

    Parameters
    ----------
    arcs : iterable of pairs, Dag, or a directed networkx or igraph graph, default ()
        The (parent, child) arcs. Repeats are dropped.
    nodes : iterable of hashable, default ()
        Nodes to put first, or that have no arc. The others follow as they appear in the arcs.

    Raises
    ------
    InputError
        If the arcs have a directed cycle.

    Examples
    --------
    >>> from chordal import Dag, FullOrder, verify
    >>> collider = Dag([("a", "c"), ("b", "c")])
    >>> verify(FullOrder(), [collider]).holds
    True
    """

    def __init__(self, arcs: Iterable[Arc] = (), nodes: Iterable[Hashable] = ()) -> None:
        refusal = "the graph is undirected, and a Dag is made of arcs"
        arcs, nodes = arcs_and_nodes(arcs, nodes, refusal)
        self._nodes = _core.d_separation_oracle(arcs, nodes).labels.nodes
        self._arcs = list(dict.fromkeys((parent, child) for parent, child in arcs))

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The nodes in order, as a tuple.

        Examples
        --------
        >>> from chordal import Dag
        >>> Dag([("b", "c")], nodes=["a"]).nodes
        ('a', 'b', 'c')
        """
        return self._nodes

    @property
    def arcs(self) -> list[Arc]:
        """The arcs, as a list of (parent, child) pairs.

        Examples
        --------
        >>> from chordal import DSeparationOracle, families
        >>> dag = families.dags(3)[-1]
        >>> DSeparationOracle(dag.arcs, dag.nodes).independent(0, 1)
        False
        """
        return list(self._arcs)

    def moral_graph(self) -> Graph:
        """Join each node to its parents, and those to one another.

        Returns
        -------
        Graph
            The least undirected graph whose separations all hold in the DAG.

        Examples
        --------
        >>> from chordal import Dag
        >>> Dag([("a", "c"), ("b", "c")], nodes="abc").moral_graph().edges
        [('a', 'b'), ('a', 'c'), ('b', 'c')]
        """
        numbered, _ = _core.graph6_family(self.to_digraph6().encode()).member(0)
        label: Any = self._nodes
        return Graph([(label[u], label[v]) for u, v in numbered.edges], self._nodes)

    def to_digraph6(self) -> str:
        """Encode the DAG in nauty's digraph6 format.

        Returns
        -------
        str
            It keeps the order of the nodes, but not their labels.

        Examples
        --------
        >>> from chordal import Dag
        >>> Dag([(0, 2), (0, 4), (3, 1), (3, 4)], nodes=range(5)).to_digraph6()
        '&DI?AO?'
        """
        return _core.digraph6(self._nodes, self._arcs)

    def to_networkx(self) -> Any:
        """Convert the DAG to a networkx one.

        Returns
        -------
        networkx.DiGraph
            With the nodes in the same order.

        Examples
        --------
        >>> from chordal import Dag
        >>> list(Dag([("a", "b")]).to_networkx().edges)
        [('a', 'b')]
        """
        graph = optional_module("networkx", "to_networkx").DiGraph()
        graph.add_nodes_from(self._nodes)
        graph.add_edges_from(self._arcs)
        return graph

    def _as_sets(self) -> tuple[frozenset[Hashable], frozenset[Arc]]:
        return frozenset(self._nodes), frozenset(self._arcs)

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._nodes)

    def __eq__(self, other: object) -> bool:
        return self._as_sets() == other._as_sets() if isinstance(other, Dag) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._as_sets())

    def __repr__(self) -> str:
        if len(self) <= 10 and len(self._arcs) <= 12:
            return f"Dag({self._arcs!r}, nodes={list(self._nodes)!r})"
        return f"<Dag with {counted(len(self), 'node')} and {counted(len(self._arcs), 'arc')}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._arcs, self._nodes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled DAG", state[0])
        Dag.__init__(self, *state[1:])
