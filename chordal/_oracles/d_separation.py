"""Independence in a directed acyclic graph."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

from chordal import _core
from chordal._checks import stored_version
from chordal._files.io import FilePath, as_path
from chordal._graphs.dag import arcs_and_nodes
from chordal._graphs.formats.bif import load_network
from chordal._oracles.basic import Oracle
from chordal._support import public


@public
class DSeparationOracle(Oracle):
    """An exact oracle, for which independence is d-separation in a directed acyclic graph.

    Of the learners, only `Blanket`, `FullOrder` and `Robust` are right for such a model.

    Parameters
    ----------
    arcs : iterable of pairs, Dag, directed networkx or igraph graph, or path
        The (parent, child) arcs, or a BIF file that has them.
    nodes : iterable of hashable, default ()
        Nodes to put first, or that have no arc. The others follow as they appear in the arcs.

    Raises
    ------
    InputError
        If the arcs have a directed cycle.

    References
    ----------
    J. Pearl, "Probabilistic Reasoning in Intelligent Systems", 1988.

    Examples
    --------
    >>> from chordal import DSeparationOracle
    >>> collider = DSeparationOracle([("a", "c"), ("b", "c")])
    >>> collider.independent("a", "b"), collider.independent("a", "b", ["c"])
    (True, False)
    """

    def __init__(
        self, arcs: Iterable[tuple[Hashable, Hashable]] | FilePath, nodes: Iterable[Hashable] = ()
    ) -> None:
        if isinstance(arcs, str | os.PathLike):
            network = load_network(arcs)
            arcs, nodes = network.arcs, [*nodes, *network.states]
        refusal = "expected arcs or a DiGraph; this graph takes SeparationOracle"
        arcs, nodes = arcs_and_nodes(arcs, nodes, refusal)
        self._handle = _core.d_separation_oracle(arcs, nodes)
        self._arcs = [(parent, child) for parent, child in arcs]

    @classmethod
    def from_bif(cls, path: FilePath) -> "DSeparationOracle":
        """Make the oracle of a Bayesian network in a BIF file.

        Parameters
        ----------
        path : str or path
            The file, gzipped or not.

        Returns
        -------
        DSeparationOracle
            Its nodes are the network's variables.

        Raises
        ------
        InputError
            If the file is missing or damaged.

        Examples
        --------
        >>> from chordal import DSeparationOracle, example_path, fit
        >>> fit(example_path("garden"), family="discrete").export("garden.bif")
        {}
        >>> DSeparationOracle.from_bif("garden.bif").independent("rain", "growth", ["soil"])
        True
        """
        return cls(as_path(path))

    @classmethod
    def from_networkx(cls, graph: Any) -> "DSeparationOracle":
        """Make the oracle of a networkx DAG.

        Parameters
        ----------
        graph : networkx.DiGraph
            It must have no directed cycle.

        Returns
        -------
        DSeparationOracle
            Its nodes are in the graph's order.

        Raises
        ------
        InputError
            If the graph is undirected, or has a directed cycle.

        Examples
        --------
        >>> import networkx as nx
        >>> from chordal import DSeparationOracle
        >>> DSeparationOracle.from_networkx(nx.DiGraph([(0, 1), (1, 2)])).independent(0, 2, [1])
        True
        """
        return cls(graph)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        """The arcs, as a list of (parent, child) pairs.

        Examples
        --------
        >>> from chordal import DSeparationOracle
        >>> DSeparationOracle([("rain", "wet")]).arcs
        [('rain', 'wet')]
        """
        return list(self._arcs)

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._arcs, self.nodes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled oracle", state[0])
        DSeparationOracle.__init__(self, *state[1:])
