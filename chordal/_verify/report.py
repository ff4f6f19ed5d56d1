"""What a verification found."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from chordal._checks import stored_version
from chordal._core import Graph
from chordal._support import counted, public


@public
@dataclass(frozen=True)
class Counterexample:
    """A graph on which the claim fails, shrunk until no one node or edge can go."""

    graph6: str
    """`Graph.from_graph6` of this replays the failure."""
    reason: str
    index: int
    """The number, from 0, of the graph that it was shrunk from."""
    original: str
    """That graph, as graph6."""

    @property
    def graph(self) -> Graph:
        return Graph.from_graph6(self.graph6)


@public
@dataclass(frozen=True)
class Report:
    """The outcome of `verify`, which is the same however the work was shared out."""

    claim: str
    graphs: int = 0
    chordal: int = 0
    """How many of the graphs were chordal."""
    failures: int = 0
    tests_by_order: dict[int, int] = field(default_factory=dict)
    details: list[Counterexample] = field(default_factory=list)
    """The first failures, each with its reason and graph6 string."""
    finished: bool = True
    """False if `StopRun` was raised."""

    @property
    def tests(self) -> int:
        return sum(self.tests_by_order.values())

    @property
    def counterexamples(self) -> list[Graph]:
        """The shrunk graphs of `details`."""
        return [detail.graph for detail in self.details]

    def __str__(self) -> str:
        outcome = "fails" if self.failures else "holds" if self.graphs else "was not tried"
        orders = ", ".join(f"{order}: {tests:,}" for order, tests in self.tests_by_order.items())
        lines = [
            f"claim: {self.claim} {outcome}{'' if self.finished else ' so far'}",
            f"graphs: {self.graphs:,} ({self.chordal:,} chordal)",
            f"failures: {self.failures:,}",
            f"tests: {self.tests:,}" + (f" (by order {orders})" if orders else ""),
        ]
        shown: dict[str, Counterexample] = {}
        for detail in self.details:
            if shown.setdefault(detail.graph6, detail) is not detail:
                continue
            origin = f"{counted(len(detail.graph), 'node')}, from graph {detail.index:,}"
            lines.append(f"counterexample {detail.graph6} ({origin}): {detail.reason}")
        return "\n".join(lines)

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, as_plain(self)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled report", state[0])
        vars(self).update(vars(from_plain(state[1])))


def followed_by(first: Report, second: Report, keep: int) -> Report:
    by_order = Counter(first.tests_by_order) + Counter(second.tests_by_order)
    return Report(
        first.claim,
        first.graphs + second.graphs,
        first.chordal + second.chordal,
        first.failures + second.failures,
        dict(sorted(by_order.items())),
        (first.details + second.details)[:keep],
    )


def as_plain(report: Report) -> dict[str, Any]:
    """As JSON would give it back."""
    by_order = {str(order): tests for order, tests in report.tests_by_order.items()}
    return asdict(report) | {"tests_by_order": by_order}


def from_plain(plain: dict[str, Any]) -> Report:
    by_order = sorted((int(order), tests) for order, tests in plain["tests_by_order"].items())
    details = [Counterexample(**detail) for detail in plain["details"]]
    fields: dict[str, Any] = plain | {"tests_by_order": dict(by_order), "details": details}
    return Report(**fields)
