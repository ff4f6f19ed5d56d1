"""What a learner returns."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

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
from chordal._plot.drawing import PICTURE_FORMATS
from chordal._support import counted, public
from chordal._tables.column import Column

if TYPE_CHECKING:
    import pandas as pd

EDGE_COLUMNS = ["u", "v", "reason", "given", *Significance._fields]


@public
class Result:
    """A learned graph, with what it cost and the reason for each of its edges.

    graph           the Graph; changing it does not change the rest of the result
    method          the name of the method that learned it
    finished        false if a limit or a stop ended the run early
    tests_by_order  questions asked, by the number of nodes given
    columns         for a table: how each column was read, as a `Column` by name
    notices         for a table: what was assumed or set aside, as it was also warned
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
        self.tests_by_order = outcome.tests_by_order()

    @property
    def tests(self) -> int:
        """The number of questions asked. A SeparationOracle answers some series of them at once."""
        return sum(self.tests_by_order.values())

    @property
    def max_order(self) -> int:
        """The largest number of nodes given in any question; 0 if none was asked."""
        return max(self.tests_by_order, default=0)

    @cached_property
    def is_chordal(self) -> bool:
        return self._graph.is_chordal()

    @cached_property
    def junction_tree(self) -> JunctionTree:
        """Like `cliques` and `width`, raises NotChordalError if the graph is not chordal."""
        try:
            return self._graph.junction_tree()
        except NotChordalError as error:
            raise NotChordalError(error.cycle, self._advice()) from None

    @property
    def cliques(self) -> list[frozenset[Hashable]]:
        return self.junction_tree.cliques

    @property
    def width(self) -> int:
        return self.junction_tree.width

    @property
    def fill(self) -> list[tuple[Hashable, Hashable]] | None:
        """The edges that are there only to make the graph chordal, or None if that is not known.

        It is known for a SeparationOracle, and after a finished FullOrder.
        """
        if self._hidden is not None:
            return fill_edges(self._hidden, self._graph)
        if self.method == "full-order" and self.finished:
            return [edge for edge in self._graph.edges if not self._graph.is_permanent(*edge)]
        return None

    def explain(self, u: Hashable, v: Hashable) -> Explanation:
        """Which set separated the pair, or why its edge stays; on data, with the test."""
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

    def edge_table(self) -> "pd.DataFrame":
        """A row for each edge: u, v, reason, and from a test given, statistic, df and p_value."""
        import pandas as pd

        return pd.DataFrame(self._edge_rows(), columns=EDGE_COLUMNS).astype(
            dict.fromkeys(Significance._fields, float)
        )

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the graph and its junction tree, and return the matplotlib figure.

        From data, a stronger edge is thicker; in an I-map, fill is dashed. With a path, it is
        written as .svg, .png or .pdf; without one, the figure is pyplot's.
        """
        edges = (self.explain(*edge) for edge in self._graph.edges)
        if self._test is not None and self.method in ("stepwise", "robust"):
            return display.plot_strengths(self._graph, path, edges, self._test._strength)
        if (fill := self.fill) is not None:
            return display.plot_fill(self._graph, path, fill, "fill")
        if self.method == "robust":
            fill = [(why.u, why.v) for why in edges if why.reason == "fill"]
            return display.plot_fill(self._graph, path, fill, "fill")
        fixed = [(why.u, why.v) for why in edges if why.reason == "fixed"]
        return display.plot_fill(self._graph, path, fixed, "fixed in a separator")

    def write(self, path: FilePath) -> None:
        """Write, by extension, a picture, the edge table as .csv, or what `write_graph` does."""
        if extension(path) in PICTURE_FORMATS:
            self.plot(path)
        elif extension(path) == "csv":
            write_atomically(path, write_csv(EDGE_COLUMNS, self._edge_rows()))
        else:
            write_graph(self.junction_tree if extension(path) == "td" else self._graph, path)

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
        """Of the graph's maximum-likelihood model, on the table that it was learned from."""
        return self._fit[0]

    @property
    def n_parameters(self) -> float:
        """The model's free parameters; for Gaussian data, the means too."""
        return int(self._fit[1]) if math.isfinite(self._fit[1]) else math.inf

    @property
    def aic(self) -> float:
        return -2 * self.log_likelihood + 2 * self.n_parameters

    @property
    def bic(self) -> float:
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
            # Version 2 adds the recorded answers and the notices.
            "version": 2,
            "method": self.method,
            "outcome": self._outcome.state(),
            "test": self._test,
            "constraints": self._constraints,
            "hidden": self._hidden,
            "notices": self.notices,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored_version("the pickled result", state.get("version"), newest=2)
        Result.__init__(
            self,
            _core.restored_outcome(state["outcome"]),
            state["method"],
            state["test"],
            state["constraints"],
        )
        self._hidden = state["hidden"]
        self.notices = state.get("notices", self.notices)
