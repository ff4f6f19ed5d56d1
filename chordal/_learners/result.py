"""What a learner returns."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from chordal import _core
from chordal._checks import stored_version
from chordal._core import Graph
from chordal._errors import InputError, NoDataError, NotChordalError
from chordal._families.interface import DataTest
from chordal._files.io import FilePath, extension, write_atomically
from chordal._files.spreadsheet import write_csv
from chordal._graphs.formats.by_extension import write_graph
from chordal._graphs.triangulation import fill_edges
from chordal._junction_tree import JunctionTree
from chordal._learners import display
from chordal._learners.explanation import Explanation
from chordal._oracles.basic import Oracle
from chordal._oracles.statistical import Significance, as_significance
from chordal._plot.drawing import PICTURE_FORMATS, picture
from chordal._plot.scene import Scene
from chordal._support import counted, public
from chordal._tables.column import Column

if TYPE_CHECKING:
    import pandas as pd

EDGE_COLUMNS = ["u", "v", "reason", "given", *Significance._fields]


class EdgeConfidence(Protocol):
    """A `Confidence`, which is made from results and so cannot be named here."""

    def probability(self, u: Hashable, v: Hashable) -> float: ...


@public
class Result:
    """A learned graph, with what it cost and the reason for each of its edges.

    `learn` and `Learner.run` return one. It can be pickled, and then keeps its table.

    Attributes
    ----------
    graph : Graph
        The learned graph. Changing it does not change the rest of the result.
    method : str
        The name of the method that learned it.
    finished : bool
        False if a limit or a stop ended the run early.
    optimal : bool
        Whether the graph is proven to have the best score that the constraints allow.
    tests_by_order : dict
        The number of questions asked, by the number of nodes given.
    columns : dict
        For a table, how each column was read, as a `Column` by name.
    notices : list of str
        What was assumed or set aside, as it was also warned.

    Examples
    --------
    >>> from chordal import example_path, learn
    >>> result = learn(example_path("garden"))
    >>> result.graph.neighbors("soil"), result.width, result.finished
    (['rain', 'sprinkler', 'growth'], 2, True)
    >>> print(result.columns["season"])
    discrete, 3 levels
    """

    def __init__(
        self,
        outcome: _core.Outcome,
        method: str,
        oracle: Oracle | None,
        constraints: dict[frozenset[Hashable], str] | None = None,
    ) -> None:
        self._test = oracle if isinstance(oracle, DataTest) else None
        self._hidden = None if oracle is None else oracle._known_graph()
        self._constraints = constraints or {}
        self.columns: dict[Hashable, Column] = dict(self._test.columns) if self._test else {}
        self.notices: list[str] = list(self._test.notices) if self._test else []
        self._outcome = outcome
        self._graph = outcome.graph()
        self.graph: Graph = outcome.graph()
        self.method = method
        self.finished = outcome.finished()
        self.optimal = outcome.optimal()
        self.tests_by_order = outcome.tests_by_order()

    @property
    def tests(self) -> int:
        """The number of questions asked, repeats included.

        A `SeparationOracle` answers some series of them at once, and each of those counts.

        Examples
        --------
        >>> from chordal import FullOrder, Graph, SeparationOracle
        >>> FullOrder().run(SeparationOracle(Graph(nodes=range(5)))).tests
        10
        """
        return sum(self.tests_by_order.values())

    @property
    def max_order(self) -> int:
        """The largest number of nodes given in any question; 0 if none was asked.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> result.max_order
        1
        """
        return max(self.tests_by_order, default=0)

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

    @property
    def fill(self) -> list[tuple[Hashable, Hashable]] | None:
        """The edges that are there only to make the graph chordal, or None if that is not known.

        It is known for a `SeparationOracle`, and after a finished `FullOrder`.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
        >>> result = MinimalIMap().run(SeparationOracle(square))
        >>> result.fill
        [(1, 3)]
        """
        if self._hidden is not None:
            return fill_edges(self._hidden, self._graph)
        if self.method == "full-order" and self.finished:
            return [edge for edge in self._graph.edges if not self._graph.is_permanent(*edge)]
        return None

    def explain(self, u: Hashable, v: Hashable) -> Explanation:
        """Say which set separated a pair, or why its edge stays.

        On data it also gives the test. That comes after a search, so it overstates the evidence.

        Parameters
        ----------
        u, v : hashable
            Two different nodes.

        Returns
        -------
        Explanation
            The reason, the set and the figures. Printed, it is a sentence.

        Raises
        ------
        InputError
            If a node is unknown, or the two are the same.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> print(result.explain(0, 2))
        0 and 2 are separated by {1}
        """
        reason, nodes = self._outcome.explain(u, v)
        reason = self._constraints.get(frozenset((u, v)), reason)
        plain = Explanation(u, v, self._graph.has_edge(u, v), reason, tuple(nodes))
        if self.method == "robust":
            return self._with_recorded_answer(plain)
        if self._test is None or plain.given is None:
            return plain
        try:
            return replace(plain, **self._test.test(u, v, nodes)._asdict())
        except InputError:  # a constant Gaussian column, or more neighbours than rows
            return plain

    def _with_recorded_answer(self, plain: Explanation) -> Explanation:
        if (figures := self._outcome.answer(plain.u, plain.v)) is None:
            return replace(plain, _answered=False)
        named = as_significance(figures)._asdict()
        known: dict[str, Any] = {name: x for name, x in named.items() if not math.isnan(x)}
        return replace(plain, _answered=True, **known)

    def edge_table(self, confidence: EdgeConfidence | None = None) -> "pd.DataFrame":
        """List the edges, each with the test that speaks for it.

        The p-values come after a search, so they overstate the evidence. See `bootstrap`.

        Parameters
        ----------
        confidence : Confidence, optional
            Adds a column with each edge's probability.

        Returns
        -------
        pandas.DataFrame
            With the columns u, v and reason, and from a test given, statistic, df and p_value.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden")).edge_table().columns.tolist()
        ['u', 'v', 'reason', 'given', 'statistic', 'df', 'p_value']
        """
        import pandas as pd

        header, rows = self._edge_records(confidence)
        return pd.DataFrame(rows, columns=header).astype(dict.fromkeys(Significance._fields, float))

    def _scene(self, confidence: EdgeConfidence | None) -> Scene:
        whys = {edge: self.explain(*edge) for edge in self._graph.edges}
        test = self._test if self.method in ("stepwise", "robust") else None
        apart, meaning = set(() if test else self.fill or ()), "fill"
        if test is None and self.fill is None:
            reason = "fill" if self.method == "robust" else "fixed"
            apart = {edge for edge, why in whys.items() if why.reason == reason}
            meaning = "fill" if self.method == "robust" else "fixed in a separator"
        links = {edge: display.link_for(why, test, edge in apart) for edge, why in whys.items()}
        if confidence is not None:
            links = {
                e: replace(link, confidence=confidence.probability(*e)) for e, link in links.items()
            }
        return Scene(self._graph, links, meaning)

    def plot(
        self,
        path: FilePath | None = None,
        *,
        around: Hashable | None = None,
        confidence: EdgeConfidence | None = None,
    ) -> Any:
        """Draw the graph and its junction tree.

        From data, a stronger edge is thicker, and one between numbers is blue if it is positive and
        orange if it is negative. In an I-map, fill is dashed.

        Parameters
        ----------
        path : str or path, optional
            An .svg, .png or .pdf file to write, or an .html page that can zoom and search. Without
            one, the figure is pyplot's.
        around : hashable, optional
            Draws only this node and its neighbours.
        confidence : Confidence, optional
            Makes the less certain edges paler.

        Returns
        -------
        matplotlib.figure.Figure or None
            None for a page, which needs no matplotlib.

        Raises
        ------
        InputError
            If the graph is too large to draw, or the extension or the node is unknown.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> figure = learn(example_path("garden")).plot("soil.svg", around="soil")
        """
        return picture(self._scene(confidence), path, around)

    def write(self, path: FilePath, confidence: EdgeConfidence | None = None) -> None:
        """Write a picture, the edge table or the graph.

        Parameters
        ----------
        path : str or path
            Its extension picks the form: one that `plot` or `write_graph` takes, or .csv for the
            edge table.
        confidence : Confidence, optional
            As for `plot` and `edge_table`.

        Raises
        ------
        InputError
            If the extension is unknown, or the file cannot be written.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden")).write("edges.csv")
        """
        if extension(path) in PICTURE_FORMATS:
            self.plot(path, confidence=confidence)
        elif extension(path) == "csv":
            write_atomically(path, write_csv(*self._edge_records(confidence)))
        else:
            write_graph(self.junction_tree if extension(path) == "td" else self._graph, path)

    def _edge_records(
        self, confidence: EdgeConfidence | None
    ) -> tuple[list[str], list[tuple[Any, ...]]]:
        rows = self._edge_rows()
        if confidence is None:
            return EDGE_COLUMNS, rows
        return [*EDGE_COLUMNS, "confidence"], [(*r, confidence.probability(*r[:2])) for r in rows]

    def _edge_rows(self) -> list[tuple[Any, ...]]:
        whys = (self.explain(*edge) for edge in self._graph.edges)
        return [
            (
                e.u,
                e.v,
                e.reason,
                None if e.given is None else e._nodes,
                e.statistic,
                e.df,
                e.p_value,
            )
            for e in whys
        ]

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

    def __repr__(self) -> str:
        facts = [
            counted(len(self._graph), "node"),
            counted(self._graph.number_of_edges(), "edge"),
            f"width {self.width}" if self.is_chordal else "not chordal",
            counted(self.tests, "test"),
        ]
        if not self.finished:
            facts.append("unfinished")
        return f"<Result of {self.method}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        cliques = self.junction_tree._ordered_cliques() if self.is_chordal else []
        edges = self._edge_rows() if self.method in ("stepwise", "robust") else []
        return display.result_html(repr(self)[1:-1], self.notices, cliques, edges)

    def __getstate__(self) -> dict[str, Any]:
        return {
            # Version 2 adds the recorded answers and the notices, and 3 whether it is optimal.
            "version": 3,
            "method": self.method,
            "outcome": self._outcome.state(),
            "test": self._test,
            "constraints": self._constraints,
            "hidden": self._hidden,
            "notices": self.notices,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored_version("the pickled result", state.get("version"), newest=3)
        Result.__init__(
            self,
            _core.restored_outcome(state["outcome"]),
            state["method"],
            state["test"],
            state["constraints"],
        )
        self._hidden = state["hidden"]
        self.notices = state.get("notices", self.notices)
