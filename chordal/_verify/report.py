"""What a verification found."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from chordal import _core
from chordal._checks import stored_version
from chordal._core import Graph
from chordal._support import counted, printable, public
from chordal._verify.members import decoded

_MOST_PAIRS_SHOWN = 30


@public
@dataclass(frozen=True)
class Counterexample:
    """A graph on which a claim fails, shrunk until no one node, edge or arc can go.

    Attributes
    ----------
    graph6 : str
        The shrunk graph, or for a DAG its digraph6. ``--graph6`` replays the failure from it.
    reason : str
        What is wrong on that graph.
    index : int
        The number, from 0, of the graph that it was shrunk from.
    original : str
        That graph, in the same format.
    output_graph6 : str or None
        The learner's `output`, as graph6.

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
    # It follows from the graph, and what was stored before version 2 lacks it.
    output_graph6: str | None = field(default=None, compare=False)

    @property
    def graph(self) -> Any:
        """The shrunk graph, as a `Graph` or a `Dag` on the nodes 0, 1, ...

        Examples
        --------
        >>> from chordal import Graph, families, verify
        >>> def everything(oracle):
        ...     return Graph.complete(oracle.nodes)
        >>> report = verify(everything, families.labelled(3))
        >>> report.details[0].graph
        Graph([], nodes=[0, 1])
        """
        return decoded(self.graph6)

    @property
    def output(self) -> Graph | None:
        """What the learner returned for the shrunk graph. After `check` it is None.

        Examples
        --------
        >>> from chordal import Graph, families, verify
        >>> def everything(oracle):
        ...     return Graph.complete(oracle.nodes)
        >>> verify(everything, families.labelled(3)).details[0].output
        Graph([(0, 1)], nodes=[0, 1])
        """
        return None if self.output_graph6 is None else Graph.from_graph6(self.output_graph6)

    def _lines(self) -> list[str]:
        graph, output = self.graph, self.output
        origin = f"{counted(len(graph), 'node')}, from graph {self.index:,}"
        lines = [f"counterexample {self.graph6} ({origin}): {printable(self.reason)}"]
        if isinstance(graph, Graph):
            lines.append(f"  edges: {_listed(graph.edges, '-')}")
        else:
            lines.append(f"  arcs: {_listed(graph.arcs, '->')}")
        if output is not None:
            lines.append(f"  output: {_listed(output.edges, '-')}")
        return lines


def _listed(pairs: list[tuple[Any, Any]], link: str) -> str:
    shown = [f"{u}{link}{v}" for u, v in pairs[:_MOST_PAIRS_SHOWN]]
    if len(pairs) > len(shown):
        shown.append(f"and {len(pairs) - len(shown):,} more")
    return " ".join(shown) or "none"


@public
@dataclass(frozen=True)
class Report:
    """The outcome of `check` or `verify`, which is the same however the work was shared out.

    Printed, it is a short summary.

    Attributes
    ----------
    claim : str
        The claim that was checked, or the name of its function.
    graphs : int
        The number of graphs.
    chordal : int
        How many of those were chordal, or for DAGs had a chordal moral graph.
    failures : int
        On how many the claim failed.
    tests_by_order : dict
        The number of questions asked, by the number of nodes given.
    details : list of Counterexample
        What the first failures shrink to, each with its reason. No two are isomorphic.
    finished : bool
        False if the time ran out, or `StopRun` was raised.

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
    def tried(self) -> int:
        """On how many graphs the claim was tried: "recovery" skips those that are not chordal.

        Examples
        --------
        >>> from chordal import Recovery, families, verify
        >>> report = verify(Recovery(), families.labelled(4))
        >>> report.graphs, report.tried
        (64, 61)
        """
        return self.chordal if self.claim == "recovery" else self.graphs

    @property
    def holds(self) -> bool:
        """Whether the run came to its end, tried the claim on some graph, and found no failure.

        Examples
        --------
        >>> from chordal import Graph, check, families
        >>> [check(Graph.is_chordal, families.unlabelled(n)).holds for n in (3, 4)]
        [True, False]
        """
        return self.finished and self.tried > 0 and not self.failures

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
    def counterexamples(self) -> list[Any]:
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
        outcome = "fails" if self.failures else "holds" if self.tried else "was not tried"
        lines = [
            f"claim: {printable(self.claim)} {outcome}{'' if self.finished else ' so far'}",
            f"graphs: {self.graphs:,} ({self.chordal:,} chordal)",
            f"failures: {self.failures:,}",
        ]
        orders = ", ".join(f"{order}: {tests:,}" for order, tests in self.tests_by_order.items())
        if orders or self.claim in _core.CLAIMS:
            lines.append(f"tests: {self.tests:,}" + (f" (by order {orders})" if orders else ""))
        return "\n".join(
            lines + [line for each in distinct(self.details) for line in each._lines()]
        )

    def __getstate__(self) -> tuple[Any, ...]:
        # Version 2 adds the learner's output to each counterexample.
        return 2, as_plain(self)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled report", state[0], newest=2)
        vars(self).update(vars(from_plain(state[1])))


def distinct(details: list[Counterexample]) -> list[Counterexample]:
    """Those to which no earlier one is isomorphic."""
    graphs = _core.graph6_family("\n".join(detail.graph6 for detail in details).encode())
    return [detail for detail, is_first in zip(details, graphs.distinct(), strict=True) if is_first]


def followed_by(first: Report, second: Report, keep: int) -> Report:
    details = first.details
    if second.details:
        later = [replace(detail, index=first.graphs + detail.index) for detail in second.details]
        details = distinct(details + later)[:keep]
    by_order = Counter(first.tests_by_order) + Counter(second.tests_by_order)
    return Report(
        first.claim,
        first.graphs + second.graphs,
        first.chordal + second.chordal,
        first.failures + second.failures,
        dict(sorted(by_order.items())),
        details,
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
