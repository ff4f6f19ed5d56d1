"""What a learner returns."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

from chordal import _core
from chordal._checks import stored_version
from chordal._core import Graph
from chordal._errors import NotChordalError
from chordal._junction_tree import JunctionTree
from chordal._learning.explanation import Explanation
from chordal._learning.oracles import Oracle
from chordal._support import counted, public


@public
class Result:
    """A learned graph, with what it cost and the reason for each of its edges.

    graph           the Graph; changing it does not change the rest of the result
    method          the name of the method that learned it
    finished        false if a limit or a stop ended the run early
    tests_by_order  questions asked, by the number of nodes given
    """

    def __init__(self, outcome: _core.Outcome, method: str, oracle: Oracle | None) -> None:
        self._outcome = outcome
        self._graph = outcome.graph()
        self.graph: Graph = outcome.graph()
        self.method = method
        self.finished = outcome.finished()
        self.tests_by_order = outcome.tests_by_order()

    @property
    def tests(self) -> int:
        """The number of questions that reached the oracle."""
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

    def explain(self, u: Hashable, v: Hashable) -> Explanation:
        """Which set separated the pair, or why its edge stays."""
        reason, nodes = self._outcome.explain(u, v)
        return Explanation(u, v, self._graph.has_edge(u, v), reason, tuple(nodes))

    def _advice(self) -> str:
        if self.method == "recovery":
            return (
                "Recovery needs a decomposable model and a finished run; MinimalIMap and "
                "Splitting find a chordal I-map of any undirected one."
            )
        return (
            "The answers are not those of an undirected graph; Splitting is chordal whatever "
            "the answers."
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

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "method": self.method, "outcome": self._outcome.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored_version("the pickled result", state.get("version"))
        Result.__init__(self, _core.restored_outcome(state["outcome"]), state["method"], None)
