"""The base of the oracles, separation in a graph, and Python functions."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

from chordal import _core
from chordal._checks import stored_version
from chordal._core import Graph
from chordal._errors import InputError
from chordal._graphs.conversion import as_graph
from chordal._oracles.compiled import is_compiled
from chordal._support import counted, public


def check_python_function(function: object, native_class: str) -> None:
    if is_compiled(function):
        raise InputError(f"this is a compiled function: hand it to {native_class}")
    if not callable(function):
        raise InputError(f"the oracle's function must be callable, and {function!r} is not")


@public
class Oracle:
    """The base class of whatever answers "is x independent of y given these nodes?".

    Learners question an oracle. They also take any other object that has ``nodes`` and
    ``independent``, and a subclass may override both.

    See Also
    --------
    FunctionOracle : An oracle from a function that says yes or no.
    FunctionTest : An oracle from a function that gives a p-value.

    Examples
    --------
    >>> from chordal import Oracle, Splitting
    >>> class Path(Oracle):
    ...     nodes = (0, 1, 2)
    ...     def independent(self, x, y, given=()):
    ...         return any(min(x, y) < z < max(x, y) for z in given)
    >>> Splitting().run(Path()).graph.edges
    [(0, 1), (1, 2)]
    """

    _handle: _core.OracleHandle

    # Unlike a property, this lets a subclass assign its own.
    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The variables in order, as a tuple.

        Examples
        --------
        >>> from chordal import Graph, SeparationOracle
        >>> SeparationOracle(Graph([("a", "b")])).nodes
        ('a', 'b')
        """
        return self._handle.labels.nodes

    def independent(self, x: Hashable, y: Hashable, given: Iterable[Hashable] = ()) -> bool:
        """Ask whether two nodes are independent given some others.

        Parameters
        ----------
        x, y : hashable
            Two different nodes.
        given : iterable of hashable, default ()
            The nodes to condition on, which include neither of those.

        Returns
        -------
        bool
            For a statistical test, whether the p-value is above its ``alpha``.

        Raises
        ------
        InputError
            If a node is unknown, or is named in two roles.

        Examples
        --------
        >>> from chordal import Graph, SeparationOracle
        >>> path = SeparationOracle(Graph([("a", "b"), ("b", "c")]))
        >>> path.independent("a", "c"), path.independent("a", "c", given=["b"])
        (False, True)
        """
        return self._handle.independent(x, y, given)

    independent.asks_handle = True  # type: ignore[attr-defined]

    def _known_graph(self) -> Graph | None:
        """The undirected graph behind the answers, if there is one to see."""
        return None

    def __repr__(self) -> str:
        if not hasattr(self, "_handle"):
            return super().__repr__()
        return f"<{type(self).__name__} on {counted(len(self.nodes), 'node')}>"


@public
class SeparationOracle(Oracle):
    """An exact oracle, for which independence is separation in an undirected graph.

    Two nodes are separated by a set if every path between them meets it. This is the oracle on
    which to try a learner, since the right result is known.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        It is copied, so later changes to it do not change the answers.

    Raises
    ------
    InputError
        If the graph is directed.

    Examples
    --------
    >>> from chordal import Graph, SeparationOracle
    >>> SeparationOracle(Graph([("a", "b"), ("b", "c")])).independent("a", "c", given=["b"])
    True
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = as_graph(graph).copy()
        self._handle = _core.separation_oracle(self._graph)

    @property
    def graph(self) -> Graph:
        """A copy of the graph behind the answers.

        Examples
        --------
        >>> from chordal import Graph, SeparationOracle
        >>> SeparationOracle(Graph([("a", "b")])).graph.edges
        [('a', 'b')]
        """
        return self._graph.copy()

    def _known_graph(self) -> Graph | None:
        return self._graph

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._graph

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled oracle", state[0])
        SeparationOracle.__init__(self, state[1])


@public
class FunctionOracle(Oracle):
    """An oracle that asks your own function for a yes or a no.

    Parameters
    ----------
    function : callable
        Called as ``function(x, y, given)``, where `given` is a frozenset. It returns True for
        independent and False for dependent. Its exceptions come through unchanged, except
        `StopRun`, which ends the run.
    nodes : iterable of hashable
        The variables, in the order in which learners take them.

    Raises
    ------
    InputError
        If the function cannot be called. When a question is asked, if it returns anything else.

    See Also
    --------
    FunctionTest : For a function that has p-values, from which `Robust` learns better.

    Examples
    --------
    >>> from chordal import FunctionOracle, MinimalIMap
    >>> chain = FunctionOracle(lambda x, y, given: any(x < z < y for z in given), range(4))
    >>> MinimalIMap().run(chain).graph.edges
    [(0, 1), (1, 2), (2, 3)]
    """

    def __init__(
        self, function: Callable[[Any, Any, frozenset[Any]], object], nodes: Iterable[Hashable]
    ) -> None:
        check_python_function(function, "NativeOracle")
        self._function = function
        self._handle = _core.function_oracle(function, nodes)

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._function, self.nodes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled oracle", state[0])
        FunctionOracle.__init__(self, *state[1:])


def is_oracle(source: object) -> bool:
    # A DataFrame may have columns of these names, but those cannot be called.
    return callable(getattr(source, "independent", None)) and hasattr(source, "nodes")


def as_oracle(oracle: Any) -> Oracle:
    """An oracle whose C side gives the answers that `oracle.independent` would."""
    if _core.asks_its_handle(oracle):
        assert isinstance(oracle, Oracle)
        return oracle
    return FunctionOracle(oracle.independent, oracle.nodes)
