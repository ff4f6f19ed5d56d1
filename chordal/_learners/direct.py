"""The direct dependences of a table: its Markov graph, which may have any shape."""

import contextlib
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from chordal import _core
from chordal._checks import real_number, seconds_allowed, whole_number
from chordal._core import Graph
from chordal._errors import InputError, StopRun
from chordal._families.gaussian import GAUSSIAN, GaussianTest
from chordal._families.interface import DataTest, own_rows_handle
from chordal._learners.constraints import Pairs, as_graph_on, as_pairs
from chordal._learners.progress import ProgressOption, check_progress, reporter
from chordal._support import brief, counted, option
from chordal._tables.table import Table

MIN_STRENGTH: float = _core.MIN_STRENGTH


class PairTest(NamedTuple):
    """The test of a pair, as `chordal_direct_test` in chordal.h describes it."""

    given: tuple[Hashable, ...]
    statistic: float
    df: float
    p_value: float
    strength: float
    sign: int
    rows: float


Verdict = tuple[bool, tuple[Any, ...]]
"""Whether a pair is significant, and the figures of its test, with columns as positions."""


class _Settings(NamedTuple):
    """What the test of a pair depends on, beside the table and the neighbours."""

    alpha: float
    min_strength: float
    max_order: int


def _handle_with_rows(test: DataTest) -> _core.DataHandle:
    """A Gaussian test keeps only correlations in C, and they show no curves."""
    if not isinstance(test, GaussianTest) or test._source[0] != "rows":
        return test._handle
    return own_rows_handle(Table.restored(GAUSSIAN.name, test._source[1], 3), test.alpha)


class DirectEdges:
    """The graph, the significant pairs that `min_strength` left out, and the test of any pair."""

    def __init__(
        self,
        test: DataTest,
        settings: _Settings,
        graph: Graph,
        weak: Pairs,
        neighbours: list[list[int]],
        finished: bool,
        notices: list[str],
    ) -> None:
        self._test, self._settings, self._neighbours = test, settings, neighbours
        self._gives_all = False
        self._figures: dict[tuple[int, int], tuple[Any, ...]] = {}
        self.graph, self.weak, self.finished, self.notices = graph, weak, finished, notices
        # Where the test has a sample of a long table: the pairs whose figures are of all rows.
        self.on_all_rows: set[tuple[int, int]] | None = None

    @cached_property
    def _handle(self) -> _core.DirectHandle:
        data = _handle_with_rows(self._test)
        return _core.resumed_direct(
            data, *self._settings, neighbours=self._neighbours, gives_all=self._gives_all
        )

    def _positions(self, u: Hashable, v: Hashable) -> tuple[int, int]:
        (a,), (b,), _ = self._test._handle.labels.disjoint((u,), (v,), ())
        return min(a, b), max(a, b)

    def _figures_of(self, pair: tuple[int, int]) -> tuple[Any, ...]:
        return self._figures.get(pair) or self._handle.pair(*pair)

    def pair(self, u: Hashable, v: Hashable) -> PairTest:
        given, *figures = self._figures_of(self._positions(u, v))
        nodes = self._test.nodes
        return PairTest(tuple(nodes[at] for at in given), *figures)

    def is_sampled(self, u: Hashable, v: Hashable) -> bool | None:
        return None if self.on_all_rows is None else self._positions(u, v) not in self.on_all_rows

    def overrule(self, verdicts: Mapping[tuple[int, int], Verdict], required: Pairs) -> None:
        """Puts what all rows say of some pairs in the place of what their sample said."""
        nodes, least = self._test.nodes, self._settings.min_strength
        self.on_all_rows = set(verdicts)
        self._figures |= {pair: figures for pair, (_, figures) in verdicts.items()}
        edges, weak = (
            {self._positions(*pair) for pair in own} - self.on_all_rows
            for own in (self.graph.edges, self.weak)
        )
        edges |= {self._positions(*pair) for pair in required}
        for pair, (is_significant, figures) in verdicts.items():
            if is_significant:
                (edges if PairTest(*figures).strength >= least else weak).add(pair)
        self.graph = Graph([(nodes[u], nodes[v]) for u, v in sorted(edges)], nodes)
        self.weak = [(nodes[u], nodes[v]) for u, v in sorted(weak - edges)]
        self.notices = _weak_notices(self.weak, least)

    def state(self) -> dict[str, Any]:
        """Columns are positions here. The figures of the edges are kept as they were found."""
        edges = [self._positions(*pair) for pair in self.graph.edges]
        weak = [self._positions(*pair) for pair in self.weak]
        on_all_rows = None if self.on_all_rows is None else sorted(self.on_all_rows)
        return {
            "settings": tuple(self._settings),
            "edges": edges,
            "weak": weak,
            "figures": {
                pair: self._figures_of(pair) for pair in edges + weak + (on_all_rows or [])
            },
            "on_all_rows": on_all_rows,
            "neighbours": self._neighbours,
            "gives_all": self._gives_all,
            "finished": self.finished,
            "notices": self.notices,
        }


def restored_direct(test: DataTest, state: dict[str, Any]) -> DirectEdges:
    nodes = test.nodes
    edges, weak = ([(nodes[u], nodes[v]) for u, v in state[key]] for key in ("edges", "weak"))
    found = DirectEdges(
        test,
        _Settings(*state["settings"]),
        Graph(edges, nodes),
        weak,
        state["neighbours"],
        state["finished"],
        list(state["notices"]),
    )
    found._figures, found._gives_all = state["figures"], state.get("gives_all", False)
    if state.get("on_all_rows") is not None:
        found.on_all_rows = set(state["on_all_rows"])
    return found


def _weak_notices(weak: Pairs, min_strength: float) -> list[str]:
    if not weak:
        return []
    return [
        f"left out of the direct edges: {counted(len(weak), 'significant pair')} with a strength "
        f"below {min_strength:g}; {option('min_strength', 0)} keeps all that are significant"
    ]


def find_direct(
    test: DataTest,
    *,
    alpha: float = 0.05,
    required: Any = (),
    forbidden: Any = (),
    min_strength: float | None = None,
    workers: int = 1,
    max_order: int | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
) -> DirectEdges:
    """Searches in C. A timeout or a stop gives the edges so far."""
    most_given = _core.MAX_DIRECT_GIVEN
    settings = _Settings(
        real_number("alpha", alpha, most=1),
        MIN_STRENGTH if min_strength is None else real_number("min_strength", min_strength, most=1),
        most_given if max_order is None else min(whole_number("max_order", max_order), most_given),
    )
    workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
    seconds = seconds_allowed(timeout)
    check_progress(progress)
    kept = as_graph_on(test, "required", as_pairs("required", required))
    barred = as_graph_on(test, "forbidden", as_pairs("forbidden", forbidden))
    if kept and barred and (both := [pair for pair in barred.edges if kept.has_edge(*pair)]):
        raise InputError(f"these edges are both required and forbidden: {brief(both)}")
    with reporter(progress) as report, contextlib.suppress(StopRun):
        handle = _core.find_direct(
            _handle_with_rows(test),
            *settings,
            required=kept,
            forbidden=barred,
            workers=workers,
            timeout=seconds,
            progress=report,
        )
        weak = handle.weak()
        notices = _weak_notices(weak, settings.min_strength)
        found = DirectEdges(
            test, settings, handle.graph(), weak, handle.neighbours(), handle.finished(), notices
        )
        found._handle, found._gives_all = handle, handle.gives_all()
        return found
    # It was stopped while it read the table.
    return DirectEdges(test, settings, kept or Graph((), test.nodes), [], [], False, [])
