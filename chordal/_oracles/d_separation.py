"""Independence in a directed acyclic graph."""

import os
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from chordal import _core
from chordal._checks import stored_version
from chordal._errors import InputError
from chordal._files.io import FilePath, as_path
from chordal._graphs.formats.bif import load_network
from chordal._oracles.basic import Oracle
from chordal._support import public


@public
class DSeparationOracle(Oracle):
    """Independence is d-separation in the DAG with these (parent, child) arcs.

    A networkx DiGraph, or the path of a BIF file, will also do. Nodes are ordered as in a Graph.
    Of the learners, only `FullOrder` and `Robust` are right for such a model.

    >>> collider = DSeparationOracle([("a", "c"), ("b", "c")])
    >>> collider.independent("a", "b"), collider.independent("a", "b", ["c"])
    (True, False)
    """

    def __init__(
        self, arcs: Iterable[tuple[Hashable, Hashable]] | FilePath, nodes: Iterable[Hashable] = ()
    ) -> None:
        given: Any = arcs
        if isinstance(given, str | os.PathLike):
            network = load_network(given)
            given, nodes = network.arcs, [*nodes, *network.states]
        elif isinstance(given, _core.Graph) or hasattr(given, "is_directed"):
            if isinstance(given, _core.Graph) or not given.is_directed():
                raise InputError("expected arcs or a DiGraph; this graph takes SeparationOracle")
            given, nodes = given.edges(), [*nodes, *given.nodes]
        given = list(given) if isinstance(given, Iterator) else given
        self._handle = _core.d_separation_oracle(given, nodes)
        self._arcs = [(parent, child) for parent, child in given]

    @classmethod
    def from_bif(cls, path: FilePath) -> "DSeparationOracle":
        """Of the network in a BIF file, gzipped or not."""
        return cls(as_path(path))

    @classmethod
    def from_networkx(cls, graph: Any) -> "DSeparationOracle":
        return cls(graph)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        return list(self._arcs)

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._arcs, self.nodes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled oracle", state[0])
        DSeparationOracle.__init__(self, *state[1:])
