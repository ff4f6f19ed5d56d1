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
    """A graph on which a claim fails, shrunk until no one node or edge can go.

    Attributes
    ----------
    graph6 : str
        The shrunk graph. ``chordal verify --graph6`` replays the failure from it.
    reason : str
        What is wrong with the learner's output on that graph.
    index : int
        The number, from 0, of the graph that it was shrunk from.
    original : str
        That graph, as graph6.

    Examples
    --------
    >>> from chordal import Graph, families, verify
    >>> def everything(oracle):
    ...     return Graph.complete(oracle.nodes)
    >>> report = verify(everything, families.labelled(3))
    >>> report.details[0].reason
    'not minimal: the fill edge 0 - 1 is not needed'
    """

    graph6: str
    reason: str
    index: int
    original: str

    @property
    def graph(self) -> Graph:
        """The shrunk graph, as a `Graph` on the nodes 0, 1, ...

        Examples
        --------
        >>> from chordal import Graph, families, verify
        >>> def everything(oracle):
        ...     return Graph.complete(oracle.nodes)
        >>> report = verify(everything, families.labelled(3))
        >>> report.details[0].graph
        Graph([], nodes=[0, 1])
        """
        return Graph.from_graph6(self.graph6)


@public
@dataclass(frozen=True)
class Report:
    """The outcome of `verify`, which is the same however the work was shared out.

    Printed, it is a short summary.

    Attributes
    ----------
    claim : str
        The claim that was checked.
    graphs : int
        The number of graphs.
    chordal : int
        How many of those were chordal.
    failures : int
        On how many the claim failed.
    tests_by_order : dict
        The number of questions asked, by the number of nodes given.
    details : list of Counterexample
        The first failures, each with its reason.
    finished : bool
        False if `StopRun` was raised.

    Examples
    --------
    >>> from chordal import Splitting, families, verify
    >>> report = verify(Splitting(), families.labelled(4))
    >>> report.claim, report.graphs, report.chordal, report.failures
    ('minimal-imap', 64, 61, 0)
    """

    claim: str
    graphs: int = 0
    chordal: int = 0
    failures: int = 0
    tests_by_order: dict[int, int] = field(default_factory=dict)
    details: list[Counterexample] = field(default_factory=list)
    finished: bool = True

    @property
    def tests(self) -> int:
        """The number of questions asked, on all graphs together.

        Examples
        --------
        >>> from chordal import FullOrder, families, verify
        >>> verify(FullOrder(), families.labelled(3)).tests
        24
        """
        return sum(self.tests_by_order.values())

    @property
    def counterexamples(self) -> list[Graph]:
        """The shrunk graphs of `details`, as a list.

        Examples
        --------
        >>> from chordal import Graph, families, verify
        >>> def everything(oracle):
        ...     return Graph.complete(oracle.nodes)
        >>> report = verify(everything, families.labelled(3))
        >>> report.counterexamples[0]
        Graph([], nodes=[0, 1])
        """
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
