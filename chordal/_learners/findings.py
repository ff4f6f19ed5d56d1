"""What a run found about each pair of nodes."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError, warn
from chordal._families.assumptions.overlap import disjoint_pairs
from chordal._families.interface import DataTest
from chordal._graphs.triangulation import fill_edges
from chordal._learners.direct import DirectEdges, find_direct
from chordal._learners.explanation import Explanation
from chordal._oracles.basic import Oracle
from chordal._oracles.statistical import as_significance
from chordal._tables.column import Column

Pair = tuple[Hashable, Hashable]

RECORDING_METHODS = ("robust", "blanket")
"""These keep the answer that decided each pair."""

_RANKED_DIGITS = 9
"""Strengths that differ by rounding alone keep the order of their nodes."""


def signed(strength: float, sign: int) -> float | None:
    """A strength as users see it. One that has no sign is given as its size."""
    if math.isnan(strength):
        return None
    return -strength if sign < 0 else strength


def by_strength(strength: float | None) -> float:
    """A key that sorts the strongest first."""
    return -round(abs(strength or 0), _RANKED_DIGITS)


class Findings:
    """The part of a `Result` that tells direct edges from fill, and gives the reasons."""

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
        # A search on a table leaves here the options with which to find its direct edges.
        self._direct_options: dict[str, Any] | None = None
        self._searched: DirectEdges | None = None

    def _direct_edges(self) -> DirectEdges | None:
        """Those of a table, which are searched for when they are first wanted."""
        if self._searched is not None or self._test is None or self._direct_options is None:
            return self._searched
        self._adopt_direct(self._search_direct())
        return self._searched

    def _constrained(self, role: str) -> list[Any]:
        return [tuple(pair) for pair, own in self._constraints.items() if own == role]

    def _search_direct(self) -> DirectEdges:
        assert self._test is not None
        options = dict(self._direct_options or {})
        for role in "required", "forbidden":
            options[role] = self._constrained(role)
        return find_direct(self._test, **options)

    def _adopt_direct(self, found: DirectEdges) -> None:
        if self._searched is None:  # or another thread was quicker
            self._searched = found
            notices = [notice for notice in found.notices if notice not in self.notices]
            if not found.finished:
                notices.append(
                    "a limit ended the search for direct edges early, so some may be missing, "
                    "and be called fill"
                )
            self.notices += notices
            warn(notices)

    def _direct_cut_short(self) -> bool:
        return self._searched is not None and not self._searched.finished

    @cached_property
    def _direct(self) -> Graph | None:
        if (searched := self._direct_edges()) is not None:
            return searched.graph
        found = self._outcome.direct()
        return self._hidden if found is None else found

    @cached_property
    def direct(self) -> Graph | None:
        """The direct dependences, as a graph that need not be chordal, or None if not known.

        Two nodes are joined if they stay dependent given the others. `graph` may lack some of these
        edges, where they would cost much fill or a limit on its width kept them out.

        For a table they are searched for on first use, with the run's `alpha`, constraints,
        workers, `max_order`, `timeout` and `progress`, and that may add to `notices`. `Robust`,
        `Blanket` and `FullOrder` find them as they run. For other learners they are known only from
        a `SeparationOracle`. Changing this graph does not change the rest of the result.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden")).direct.neighbors("soil")
        ['rain', 'sprinkler', 'growth']
        """
        return None if self._direct is None else self._direct.copy()

    @cached_property
    def _fill(self) -> list[Pair] | None:
        if self._hidden is not None:
            # A required edge is direct by the user's word, whatever the oracle hides.
            required = set(map(frozenset, self._constrained("required")))
            fill = fill_edges(self._hidden, self._graph)
            return [edge for edge in fill if frozenset(edge) not in required]
        # What an oracle's unfinished run did not find to be direct may be undecided.
        if self._direct is None or not (self.finished or self._searched):
            return None
        return fill_edges(self._direct, self._graph)

    @property
    def fill(self) -> list[Pair] | None:
        """The edges of `graph` that are not direct, or None if that is not known.

        They close rings, so that the graph is chordal. From a table, they also include any that are
        weaker than `min_strength`. It is known for a table, for a `SeparationOracle`, and after a
        finished `Robust`, `Blanket` or `FullOrder`.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
        >>> result = MinimalIMap().run(SeparationOracle(square))
        >>> result.fill
        [(1, 3)]
        """
        return None if self._fill is None else list(self._fill)

    def explain(self, u: Hashable, v: Hashable) -> Explanation:
        """Say whether a pair is direct, and which set separated it or why its edge stays.

        On data it also gives the strength and the test. That comes after a search, so it overstates
        the evidence.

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
        why = self._place_in_model(u, v)
        if (searched := self._direct_edges()) is not None:
            test, sampled = searched.pair(u, v), searched.is_sampled(u, v)
            if sampled is False:  # the model's own test had only the sample
                statistic, df, p_value = (None if math.isnan(x) else x for x in test[1:4])
                why = replace(why, _nodes=test.given, statistic=statistic, df=df, p_value=p_value)
            return replace(
                why,
                direct=searched.graph.has_edge(u, v),
                strength=signed(test.strength, test.sign),
                sign=test.sign,
                _direct_test=(test.given, test.statistic, test.df, test.p_value),
                _doubt=self._doubt(searched, u, v, test.rows),
                sampled=sampled,
            )
        if self._direct is not None and self._direct.has_edge(u, v):
            why = replace(why, direct=True)
        elif self._direct is not None and why.reason != "undecided":
            why = replace(why, direct=False)
        if frozenset((u, v)) in self._unseen:
            return replace(why, _doubt="unseen")
        if self._test is None or why.statistic is None:
            return why
        sign = self._test._sign(u, v, why.statistic)
        strength = signed(self._test._strength(u, v, why.statistic), sign)
        return replace(why, strength=strength, sign=sign)

    @cached_property
    def _unseen(self) -> set[frozenset[Hashable]]:
        """The pairs that no row has together, where a learner for oracles ran on a table."""
        table = getattr(self._test, "_table", None)
        if table is None or self.method == "stepwise":
            return set()
        return set(map(frozenset, disjoint_pairs(table)))

    @cached_property
    def _weak(self) -> set[frozenset[Hashable]]:
        return set(map(frozenset, self._searched.weak)) if self._searched else set()

    def _doubt(self, searched: DirectEdges, u: Hashable, v: Hashable, rows: float) -> str | None:
        if not rows:
            return "unseen"
        if frozenset((u, v)) in self._weak:
            return "weak"
        return None if searched.finished else "unfinished"

    def _place_in_model(self, u: Hashable, v: Hashable) -> Explanation:
        reason, nodes = self._outcome.explain(u, v)
        reason = self._constraints.get(frozenset((u, v)), reason)
        plain = Explanation(u, v, self._graph.has_edge(u, v), reason, tuple(nodes))
        if self.method in RECORDING_METHODS:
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

    def _explained_edges(self) -> list[Explanation]:
        """The direct edges and then the model's others, each with the strongest first."""
        if self._direct is None:
            return [self.explain(*edge) for edge in self._graph.edges]
        edges = self._graph.edges + fill_edges(self._graph, self._direct)
        whys = [self.explain(*edge) for edge in edges]
        return sorted(whys, key=lambda why: (not why.direct, by_strength(why.strength)))

    def _direct_strengths(self) -> list[tuple[Hashable, Hashable, float | None, int]]:
        """A table's direct edges with strength and sign, the strongest first. It tests nothing."""
        if (searched := self._direct_edges()) is None:
            return []
        tests = {edge: searched.pair(*edge) for edge in searched.graph.edges}
        rows = [(u, v, signed(t.strength, t.sign), t.sign) for (u, v), t in tests.items()]
        return sorted(rows, key=lambda row: by_strength(row[2]))
