"""The chordal model of a result: its cliques, and how well it fits."""

import math
from collections.abc import Hashable
from functools import cached_property

from chordal._errors import NoDataError, NotChordalError
from chordal._families.interface import DataTest
from chordal._junction_tree import JunctionTree
from chordal._learners.findings import Findings


class Decomposition(Findings):
    """The part of a `Result` that needs its graph to be chordal."""

    @cached_property
    def is_chordal(self) -> bool:
        """Whether the graph is chordal, as it is whenever the learner's assumptions hold.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden")).is_chordal
        True
        """
        return self._graph.is_chordal()

    @cached_property
    def junction_tree(self) -> JunctionTree:
        """The graph's maximal cliques, joined in a `JunctionTree`.

        Raises
        ------
        NotChordalError
            If the graph is not chordal.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> result.junction_tree.separators
        [frozenset({1})]
        """
        try:
            return self._graph.junction_tree()
        except NotChordalError as error:
            raise NotChordalError(error.cycle, self._advice()) from None

    @property
    def cliques(self) -> list[frozenset[Hashable]]:
        """The maximal cliques, as a list of frozensets.

        Raises
        ------
        NotChordalError
            If the graph is not chordal.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> result.cliques
        [frozenset({0, 1}), frozenset({1, 2})]
        """
        return self.junction_tree.cliques

    @property
    def width(self) -> int:
        """The size of the largest clique less one.

        Raises
        ------
        NotChordalError
            If the graph is not chordal.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden"), max_width=1).width
        1
        """
        return self.junction_tree.width

    def _data(self) -> DataTest:
        if self._test is None:
            raise NoDataError("this result was not learned from data, so it has no likelihood")
        return self._test

    @cached_property
    def _fit(self) -> tuple[float, float]:
        test = self._data()
        if cycle := self._graph.chordless_cycle():
            raise NotChordalError(cycle, self._advice())
        return test._handle.fit(self._graph)

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the graph's best-fitting model, on the table it was learned from.

        Columns that were replaced by their ranks count on that scale. A result that was not learned
        from data has no such attribute.

        Examples
        --------
        >>> from chordal import learn
        >>> round(learn({"coin": ["heads", "tails"] * 5}).log_likelihood, 2)
        -6.93
        """
        return self._fit[0]

    @property
    def n_parameters(self) -> float:
        """The number of free parameters of that model, with the means of any numbers.

        Examples
        --------
        >>> from chordal import learn
        >>> learn({"die": [1, 2, 3, 4, 5, 6] * 5}).n_parameters
        5
        """
        return int(self._fit[1]) if math.isfinite(self._fit[1]) else math.inf

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2 log L plus 2 for each parameter. Lower is better.

        Examples
        --------
        >>> from chordal import learn
        >>> round(learn({"coin": ["heads", "tails"] * 5}).aic, 2)
        15.86
        """
        return -2 * self.log_likelihood + 2 * self.n_parameters

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, -2 log L plus log n for each parameter.

        Examples
        --------
        >>> from chordal import learn
        >>> round(learn({"coin": ["heads", "tails"] * 5}).bic, 2)
        16.17
        """
        return -2 * self.log_likelihood + math.log(self._data().n) * self.n_parameters

    def _advice(self) -> str:
        if self._test is not None:
            return "Tests on a sample err, which this method cannot allow for; use Robust."
        if self.method == "recovery":
            return (
                "Recovery needs a decomposable model and a finished run; MinimalIMap and "
                "Splitting find a chordal I-map of any undirected one."
            )
        return (
            "The answers are not those of an undirected graph; Robust allows for wrong answers, "
            "and is chordal whatever they are."
        )
