"""The one way from a training table to a model.

Gaps are drawn from a pilot model, so that the graph, the scales and the conditionals are all chosen
on rows without bias: structural EM (Friedman 1997). The same rounds of drawing and fitting then
settle the model. Where every conditional is plain, exact expectations take the place of the draws.
"""

import contextlib
import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chordal._arrays import Flags, Floats
from chordal._core import Graph
from chordal._models.fitting import em
from chordal._models.fitting.curved_pairs import curved_pairs
from chordal._models.fitting.features import Features
from chordal._models.fitting.interactions import interacting
from chordal._models.fitting.nodes import families_of, fit_nodes, has_room
from chordal._models.fitting.ordering import rank_of, structure_of
from chordal._models.fitting.pruning import pruned
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import DRAWS, Rows
from chordal._models.fitting.scaling import choosing
from chordal._models.fitting.searching import QUICK_TRIAL, Criterion, Pairs, Search, best_graph
from chordal._models.fitting.selection import FIRST_SMOOTHING, Folds
from chordal._models.fitting.statistics import Counts, Covariances, Statistics
from chordal._models.fitting.widening import WIDE, married, parents_of_target, widest_useful
from chordal._models.layout import TooManyCellsError
from chordal._models.parameters import Model
from chordal._models.scales import Scale
from chordal._models.structure import Structure

_PILOT_ROWS, _PILOT_CELLS, _PILOT_PENALTY, _MOST_PILOTS = 3000, 60_000, 4.0, 3
_MANY_GAPS = 0.1
"""With a smaller share in every column, first draws on poor scales do no lasting harm."""
_LEFT_OVER, _MOST_ROUNDS, _WORK_OF_ROUNDS = 0.03, 6, 8_000_000
"""Each round leaves of the last one's error about the share of a node's rows that were drawn. They
go on until so little is left, as far as the work allows: rows times nodes and edges."""
_WORK_OF_CURVES = _WORK_OF_ROUNDS // 8


def _rounds_for(share: float) -> int:
    return math.ceil(math.log(_LEFT_OVER) / math.log(min(share, 0.9))) if share > 0 else 0


def _for_each_parameter(criterion: Criterion, rows: float) -> float:
    """The family-wise criterion is about as strict as BIC."""
    if criterion is None or isinstance(criterion, str):
        return 2.0 if str(criterion).lower() == "aic" else math.log(rows)
    return criterion


class Trainer:
    """`rows` starts with its gaps open, and ends with the last draws."""

    def __init__(
        self, rows: Rows, recipe: Recipe, search: Search, smoothing: float | None, seed: int
    ) -> None:
        self.recipe, self._search, self._smoothing, self._seed = recipe, search, smoothing, seed
        self._rng, self._watch, self._given_rows = np.random.default_rng(seed), search.watch, rows
        self._names = [column.name for column in recipe.columns]
        self._places = {name: v for v, name in enumerate(self._names)}
        self._masses = choosing.find_masses(rows, recipe)
        self.rows = rows.with_copies().drawn_apart(self._rng)
        self._scales = choosing.first_scales(rows, recipe)

    @staticmethod
    def _seen(rows: Rows) -> dict[int, Flags]:
        return {v: ~gaps for v, gaps in rows.gaps.items()}

    def _scales_on(
        self, structure: Structure, rows: Rows, used: Mapping[int, Flags]
    ) -> dict[int, Scale]:
        families = families_of(structure, rows, self.recipe, rows.cells, used)
        return choosing.choose_scales(families, rows, self.recipe, self._masses)

    def _folds(self, statistics: Any, smoothing: float | None) -> Folds[Any]:
        return Folds(statistics, self.rows, smoothing, self._seed, self._watch)

    def _leaves(self) -> dict[int, list[int]]:
        """The sums and products, and what is looked up from one of them, with their causes. They
        stay out of the search, as they would only stand in for those."""
        found = {own.node: own.causes for own in self.recipe.lines}
        needed = {self.recipe.target}.union(*found.values())
        for v, own in self.recipe.determined.items():
            if len(own.causes) == 1 and own.causes[0] in found and v not in needed:
                found.setdefault(v, own.causes)
        constrained = {name for pair in self._search.required for name in pair}
        return {v: causes for v, causes in found.items() if self._names[v] not in constrained}

    def _named(self, nodes: Any) -> list[Hashable]:
        return [self._names[v] for v in nodes]

    def _search_keeping(self, leaves: Mapping[int, list[int]]) -> Search:
        """It joins the members of every relation, but for the leaves."""
        cliques = [own.members for own in self.recipe.determined.values()] + list(leaves.values())
        return self._search.requiring(
            self._named(v for v in own if v not in leaves) for own in cliques
        )

    def _with_leaves(self, graph: Graph, leaves: Mapping[int, list[int]]) -> Graph:
        pairs = [self._named([u, v]) for v, causes in leaves.items() for u in causes]
        return Graph([*graph.edges, *pairs], self._names)

    def _covariances(
        self, rows: Rows, leaves: Any, dense: bool = True, seen_only: bool = False
    ) -> Covariances:
        features = Features(rows, self.recipe, self._scales, seen_only)
        left_out = self._named(v for v in leaves if v is not None)
        return Covariances(features, self._names, dense).without(left_out)

    def _pilot_graph(self, rows: Rows, is_first: bool) -> Graph:
        """Strict, as draws from an edge that is only chance would make it seem real. The first has
        no draws to go by: it takes too many edges rather than too few, and the next drops them."""
        leaves = self._leaves()
        statistics: Statistics
        if self.recipe.choice != "tables":
            statistics = self._covariances(rows, leaves, seen_only=is_first)
        else:
            statistics = Counts(
                rows.with_gaps_as_levels() if is_first else rows, self.recipe.columns
            )
        # Drawn cells count as if they were seen, which inflates every gain.
        penalty = _PILOT_PENALTY / (1 if is_first else max(1 - 2 * rows.gap_shares.max(), 0.3))
        graph = self._search_keeping(leaves).run(statistics, penalty, QUICK_TRIAL)
        return self._with_leaves(graph, leaves)

    def _after_rounds(self, structure: Structure, rows: Rows, recipe: Recipe, work: float) -> Rows:
        """Rounds of fitting and drawing, on the scales in hand."""
        used, rough = rows.informed(structure), replace(recipe, is_rough=True)
        share = max((float(np.mean(rows.gaps[v][own])) for v, own in used.items()), default=0)
        affordable = int(work) // (len(rows) * sum(map(len, structure.families)))
        for _ in range(min(_rounds_for(share) - 1, _MOST_ROUNDS, affordable)):
            if self._watch.is_over:
                break
            model = fit_nodes(structure, rows, rough, self._scales, used, self._watch)
            rows = rows.drawn_from(model, self._rng)
        return rows

    def run_pilots(self, graph: Graph | None) -> None:
        """They leave rows that are drawn fairly, and scales that are chosen given other columns."""
        share = float(self.rows.gap_shares.max())
        needs_scales = self.recipe.choice == "any" and bool(self._scales) and graph is None
        pilots = max(min(_rounds_for(share), _MOST_PILOTS), needs_scales)
        smoothing = max(self.recipe.smoothing, FIRST_SMOOTHING)
        recipe = replace(self.recipe, smoothing=smoothing, is_rough=True)
        most = max(_PILOT_ROWS, _PILOT_CELLS // len(self._names))
        rows, model = self.rows.thinned_with_cells_of_all(most), None
        with contextlib.suppress(TooManyCellsError):
            for done in range(pilots):
                if self._watch.is_over:
                    break
                found = graph or self._pilot_graph(rows, not done)
                structure = structure_of(found, rows, recipe, graph is not None)
                if done and share > _MANY_GAPS:
                    rows = self._after_rounds(structure, rows, recipe, _WORK_OF_ROUNDS / 16)
                used = rows.informed(structure) if done else self._seen(rows)
                if done == pilots - 1 or (share > _MANY_GAPS and not done):
                    self._scales = self._scales_on(structure, rows, used)
                if share:
                    model = fit_nodes(structure, rows, recipe, self._scales, used, self._watch)
                if model and done < pilots - 1:
                    rows = rows.drawn_from(model, self._rng)
                    if share > _MANY_GAPS:
                        rows = self._after_rounds(structure, rows, recipe, _WORK_OF_ROUNDS / 16)
        self.rows = self.rows.drawn_from(model, self._rng) if model else self.rows

    def graph_of_tables(self, criterion: Criterion) -> tuple[Graph, Criterion, float]:
        """With the criterion and the smoothing that were chosen."""
        folds = self._folds(Counts(self.rows, self.recipe.columns), self._smoothing)
        looked_up = (own.members for own in self.recipe.relations if not own.is_linear)
        search = self._search.requiring(map(self._named, looked_up))
        return *best_graph(folds, search, criterion), folds.smoothing

    def _interacting(self, statistics: Covariances, search: Search) -> list[list[Hashable]]:
        if len(statistics.nodes) < 3 or self._watch.is_over:
            return []
        graph = search.run(statistics, _PILOT_PENALTY, QUICK_TRIAL)
        around = {
            self._places[own]: [self._places[n] for n in graph.neighbors(own)]
            for own in graph.nodes
        }
        return list(
            map(self._named, interacting(statistics.features, list(around), around.__getitem__))
        )

    def _curved(self, leaves: Mapping[int, list[int]]) -> Pairs:
        if not self.recipe.bends:
            return []
        return curved_pairs(self._given_rows, self.recipe, self._search, leaves)

    def graph_of_regressions(self, criterion: Criterion) -> tuple[Graph, Criterion, float]:
        leaves = self._leaves()
        target = self.recipe.target
        is_gaussian = self.recipe.choice == "gaussian"
        statistics = self._covariances(self.rows, [*leaves, target])
        folds = self._folds(statistics, self._smoothing if is_gaussian else None)
        curved = self._curved(leaves) if criterion == "auto" else []
        if target is not None and target not in leaves:
            # The causes of a leaf must all be joined, and the target's own are its parents.
            related = [
                own.members for own in self.recipe.determined.values() if target in own.members
            ]
            fellows = {u for own in related for u in own} - {target, *leaves}
            search = self._search.requiring(self._named([target, u]) for u in sorted(fellows))
            if not search.is_limited:
                search = search.requiring(list(own) for own in curved if self._names[target] in own)
            leaves = {target: parents_of_target(folds, search, target)} | leaves
        search, is_free = self._search_keeping(leaves), criterion == "auto" and not is_gaussian
        if is_free and not search.is_limited:
            search = search.requiring(self._interacting(statistics, search))
        if statistics.nodes:
            search = search.joining(curved, statistics, _PILOT_PENALTY)
        graph, chosen = (
            best_graph(folds, search, criterion) if statistics.nodes else (Graph(), criterion)
        )
        smoothing = folds.smoothing
        if not is_gaussian and statistics.nodes and graph.junction_tree().width < WIDE:
            penalty = _for_each_parameter(chosen, self.rows.total)
            graph = pruned(graph, self.rows, self.recipe, self._scales, search, penalty)
        if is_free and len(statistics.nodes) > 2:
            graph = widest_useful(folds, search, graph, chosen)
            graph = married(
                graph,
                search,
                self.rows.total,
                lambda name: rank_of(self._places[name], self.rows, self.recipe),
            )
        graph = self._with_leaves(graph, leaves)
        return graph, chosen, smoothing if is_gaussian else self.smoothing_on(graph)

    def smoothing_on(self, graph: Graph) -> float:
        """Regressions find their own ridges, so among them only the tables have a say."""
        rows, choice = self.rows, self.recipe.choice
        if self._smoothing is not None:
            return self._smoothing
        if choice == "gaussian":
            folds = self._folds(self._covariances(rows, (), dense=False), None)
            return folds.choose_smoothing(lambda fold: fold.scorer(graph))
        folds = self._folds(Counts(rows, self.recipe.columns), None)
        if choice == "tables":
            return folds.choose_smoothing(lambda fold: fold.scorer(graph))
        families = structure_of(graph, rows, self.recipe, False).families
        free = (
            own
            for own in families
            if rows.levels[own[-1]] and own[-1] not in self.recipe.determined
        )
        tables = [own for own in free if len(own) > 1 and has_room(rows.levels, own, rows.total)]
        return (
            folds.choose_smoothing(lambda fold: fold.family_scorer(tables))
            if tables
            else FIRST_SMOOTHING
        )

    def held_out_gains(
        self, graph: Graph, recipe: Recipe, other: Graph, other_recipe: Recipe
    ) -> tuple[Floats, Floats]:
        """How much likelier one fold's rows are under the first model of categories."""
        held = next(self.rows.held_out(self._seed))
        train = self.rows.weighted(np.maximum(self.rows.weights - held, 0))
        rows = self.rows.weighted(held)
        scores = [
            fit_nodes(
                structure_of(own, train, how, False), train, replace(how, is_rough=True), {}, {}
            ).log_likelihoods(rows.cells, DRAWS)
            for own, how in [(graph, recipe), (other, other_recipe)]
        ]
        return np.maximum(scores[0], -1e3) - np.maximum(scores[1], -1e3), rows.weights

    def settle(self, graph: Graph, recipe: Recipe, is_given: bool) -> tuple[Model, Rows]:
        """With the rows that it was fitted to."""
        rows, watch = self.rows, self._watch
        structure = structure_of(graph, rows, recipe, is_given)
        used = rows.informed(structure)
        if recipe.choice == "any":
            rows = self._after_rounds(structure, rows, recipe, _WORK_OF_ROUNDS)
        scales, held = self._scales_on(structure, rows, used), next(rows.held_out(self._seed))
        fit = partial(fit_nodes, structure, recipe=recipe, scales=scales, used=used, watch=watch)
        model = fit(rows, with_noise=True, held=held)
        # The gaps were drawn from straight lines, which hides some of each curve.
        for _ in range(self._rounds_for_curves(model, rows, used)):
            if not watch.is_over:
                rows = rows.drawn_from(model, self._rng)
                refitted = fit(rows, with_noise=True, held=held)
                model = model if watch.is_over else refitted
        if model.layout.network.is_plain and rows.gaps:
            model = em.settled(model, self._given_rows, recipe, self._seed, self._watch)
        return model, rows

    @staticmethod
    def _rounds_for_curves(model: Model, rows: Rows, used: Mapping[int, Flags]) -> int:
        structure = model.structure
        forms = zip(structure.order, model.layout.forms, strict=True)
        bent = {u for v, form in forms if form.splits for u in [*form.splits, v]}
        share = max((float(np.mean(rows.gaps[v][used[v]])) for v in bent & used.keys()), default=0)
        affordable = _WORK_OF_CURVES // (len(rows) * sum(map(len, structure.families)))
        return min(_rounds_for(share) - 1, _MOST_ROUNDS, affordable)
