"""The algorithms of de Campos and Huete (UAI 1997), and frugal splitting."""

from chordal._checks import one_of
from chordal._learners.learner import Learner
from chordal._learners.progress import ProgressOption
from chordal._support import public


@public
class Recovery(Learner):
    """Recovers the graph of a decomposable model. It assumes that every answer is exact.

    For any other model the result need not be chordal. This is Figure 1 of de Campos and Huete
    (1997), with their Theorem 3.
    """

    _method = _claim = "recovery"


@public
class MinimalIMap(Learner):
    """Finds a minimal chordal I-map. It assumes the exact answers of an undirected graph.

    This is Figures 1 and 2 of de Campos and Huete (1997), with their Theorem 4.

    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> result = MinimalIMap().run(SeparationOracle(square))
    >>> result.cliques
    [frozenset({0, 1, 3}), frozenset({1, 2, 3})]
    >>> print(result.explain(1, 3))
    1 - 3 stays: it was fixed as part of the separator {1, 3}
    """

    _method = "minimal-imap"


@public
class Splitting(Learner):
    """Finds a minimal chordal I-map. It assumes the exact answers of an undirected graph.

    It splits cliques at separators. The result is chordal whatever the oracle answers, and no test
    has a higher order than its width. The strategy "paper" is Figures 3 and 4 of de Campos and
    Huete (1997); "frugal" asks far fewer questions.
    """

    def __init__(
        self,
        strategy: str = "frugal",
        *,
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
    ) -> None:
        self.strategy = one_of("strategy", strategy, ["frugal", "paper"])
        super().__init__(
            max_order=max_order, max_tests=max_tests, timeout=timeout, progress=progress
        )

    @property
    def _method(self) -> str:  # type: ignore[override]
        return f"splitting-{self.strategy}"
