"""From statistics to the graph that best predicts held-out rows."""

import itertools
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from chordal._core import Graph
from chordal._errors import InputError
from chordal._learners.stepwise import Stepwise
from chordal._models.fitting.selection import FIRST_PENALTY, Folds
from chordal._models.fitting.statistics import Counts, Statistics
from chordal._models.fitting.watch import Watch

Criterion = str | float
Pairs = list[tuple[Hashable, Hashable]]

QUICK_TRIAL, _DEEPER_TRIAL = 0.1, 0.5
"""Shares of the effort, for a graph that serves only to compare penalties or to fill gaps in. With
none at all, strict penalties stick in poor optima, and so seem worse than they are."""
_MOST_GROWTH = 1.1
"""A quick trial stands in for the full search if that finds at most so many times its edges."""
_LAST_SEARCH = 4.0
"""Times the effort, for tables. Held-out rows gain from it, and it costs little beside the folds'
searches. Regressions gain nothing, as the search's score only approximates theirs."""


@dataclass(frozen=True)
class Search:
    """The user's options. Constraints on nodes that some statistics lack are passed over."""

    watch: Watch
    required: Pairs = field(default_factory=list)
    forbidden: Pairs = field(default_factory=list)
    max_width: int | None = None
    effort: float = 1

    @property
    def is_limited(self) -> bool:
        """If so, cliques that each keep to the constraints may together break them."""
        return bool(self.forbidden) or self.max_width is not None

    def requiring(self, cliques: Iterable[list[Hashable]]) -> "Search":
        pairs = [pair for own in cliques for pair in itertools.combinations(own, 2)]
        return replace(self, required=self.required + pairs)

    def joining(self, pairs: Pairs, statistics: Statistics, criterion: Criterion) -> "Search":
        """It requires those that a quick search lacks, unless that breaks the constraints."""
        if not (pairs := [pair for pair in pairs if statistics.left_out.isdisjoint(pair)]):
            return self
        graph = self.run(statistics, criterion, QUICK_TRIAL)
        found = self.requiring(list(pair) for pair in pairs if not graph.has_edge(*pair))
        try:
            if self.is_limited:
                found.run(statistics, criterion, 0)
        except InputError:
            return self
        return found

    def allows(self, clique: list[Hashable]) -> bool:
        members = set(clique)
        is_narrow = self.max_width is None or len(members) <= self.max_width + 1
        return is_narrow and not any(members.issuperset(pair) for pair in self.forbidden)

    def run(self, statistics: Statistics, criterion: Criterion, share: float) -> Graph:
        required = [pair for pair in self.required if statistics.left_out.isdisjoint(pair)]
        forbidden = [pair for pair in self.forbidden if statistics.left_out.isdisjoint(pair)]
        learner = Stepwise(
            criterion,
            required=required,
            forbidden=forbidden,
            max_width=self.max_width,
            effort=min(self.effort * share, 1e9),
            workers=self.watch.workers,
            timeout=self.watch.seconds_left,
            progress=self.watch.during_search,
        )
        return learner.run(statistics.test).graph


def best_graph(folds: Folds[Any], search: Search, criterion: Criterion) -> tuple[Graph, Criterion]:
    """And the criterion that gave it. It leaves the best smoothing in the folds."""

    def penalty_at(share: float, start: float) -> float:
        return folds.choose_penalty(lambda fold, p: fold.scorer(search.run(fold, p, share)), start)

    if criterion != "auto":
        graph = search.run(folds.whole, criterion, 1)
        folds.choose_smoothing(lambda fold: fold.scorer(search.run(fold, criterion, QUICK_TRIAL)))
        return graph, criterion
    # It is all that there is, should time run out.
    early = search.run(folds.whole, FIRST_PENALTY, QUICK_TRIAL)
    chosen = penalty_at(QUICK_TRIAL, FIRST_PENALTY)
    quick = early if chosen == FIRST_PENALTY else search.run(folds.whole, chosen, QUICK_TRIAL)
    if search.watch.is_over:
        return early, FIRST_PENALTY
    last = _LAST_SEARCH if isinstance(folds.whole, Counts) else 1
    graph = search.run(folds.whole, chosen, last)
    # A search that goes deeper also finds more that is chance, and may need a higher penalty.
    is_deeper = graph.number_of_edges() > _MOST_GROWTH * quick.number_of_edges()
    if is_deeper and (again := penalty_at(_DEEPER_TRIAL, chosen)) != chosen:
        deepest = search.run(folds.whole, again, last)
        graph, chosen = (graph, chosen) if search.watch.is_over else (deepest, again)
    is_cut = search.watch.has_cut_short and graph.number_of_edges() < quick.number_of_edges()
    return quick if is_cut else graph, chosen
