"""The algorithms of de Campos and Huete (UAI 1997), and frugal splitting."""

from chordal._checks import one_of
from chordal._learners.learner import Learner
from chordal._learners.options import LEARNER_OPTIONS, RunKeywords
from chordal._shared_options import Unpack, spelled_out
from chordal._support import public


@public
@spelled_out(LEARNER_OPTIONS)
class Recovery(Learner):
    """Recover a chordal graph from the exact answers of its own model.

    It starts from the complete graph and removes the edges that complete sets separate, the
    smallest sets first. For a model that is not decomposable the result need not be chordal. The
    number of questions is exponential in the width.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    MinimalIMap : The same, for the model of any undirected graph.

    References
    ----------
    L. M. de Campos and J. F. Huete, "Algorithms for Learning Decomposable Models and Chordal
    Graphs", UAI 1997, Figure 1 and Theorem 3.

    Examples
    --------
    >>> from chordal import Graph, Recovery, SeparationOracle
    >>> hidden = Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    >>> Recovery().run(SeparationOracle(hidden)).graph == hidden
    True
    """

    _method = _claim = "recovery"


@public
@spelled_out(LEARNER_OPTIONS)
class MinimalIMap(Learner):
    """Find a minimal chordal I-map, from the exact answers of an undirected graph.

    The result has every edge of the hidden graph, is chordal, and would not be without any one of
    the edges that were added. The number of questions is exponential in the width.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    Splitting : The same guarantee, in fewer questions.

    References
    ----------
    L. M. de Campos and J. F. Huete, "Algorithms for Learning Decomposable Models and Chordal
    Graphs", UAI 1997, Figures 1 and 2 and Theorem 4.

    Examples
    --------
    >>> from chordal import Graph, MinimalIMap, SeparationOracle
    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> result = MinimalIMap().run(SeparationOracle(square))
    >>> result.cliques
    [frozenset({0, 1, 3}), frozenset({1, 2, 3})]
    >>> print(result.explain(1, 3))
    1 - 3 stays: it was fixed as part of the separator {1, 3}
    """

    _method = "minimal-imap"


@public
@spelled_out(LEARNER_OPTIONS)
class Splitting(Learner):
    """Find a minimal chordal I-map by splitting cliques at separators.

    It assumes the exact answers of an undirected graph, but the result is chordal whatever the
    oracle says. No question is given more nodes than the result's width.

    Parameters
    ----------
    strategy : {"frugal", "paper"}, default "frugal"
        "paper" asks the questions of the published algorithm. "frugal" infers many answers from
        others, and so asks far fewer. The two may find different I-maps.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    Robust : For tests that may err.

    References
    ----------
    L. M. de Campos and J. F. Huete, "Algorithms for Learning Decomposable Models and Chordal
    Graphs", UAI 1997, Figures 3 and 4.

    Examples
    --------
    >>> from chordal import Graph, SeparationOracle, Splitting
    >>> ring = SeparationOracle(Graph([(v, (v + 1) % 8) for v in range(8)]))
    >>> frugal, paper = Splitting().run(ring), Splitting("paper").run(ring)
    >>> frugal.width, len(frugal.fill), frugal.tests < paper.tests
    (2, 5, True)
    """

    def __init__(
        self,
        strategy: str = "frugal",
        **limits: Unpack[RunKeywords],
    ) -> None:
        self.strategy = one_of("strategy", strategy, ["frugal", "paper"])
        super().__init__(**limits)

    @property
    def _method(self) -> str:  # type: ignore[override]
        return f"splitting-{self.strategy}"
