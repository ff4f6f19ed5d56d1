"""Classes of a table of categories: each has tables, on a graph of its own."""

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._core import Graph
from chordal._models.fitting.conditionals import exact
from chordal._models.fitting.conditionals.family import FamilyRows
from chordal._models.fitting.conditionals.table import Estimator
from chordal._models.fitting.mixing.fitter import ClassFitter, FittedClass, drawn_counts
from chordal._models.fitting.ordering import structure_of
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.searching import Criterion, Search
from chordal._models.fitting.statistics import Counts
from chordal._models.layout import Form, Layout, check_sizes, plain_forms
from chordal._models.parameters import Model
from chordal._models.structure import Structure

_NEGLIGIBLE = 0.005
"""A row with a smaller share in a class is not counted in it."""
_MOST_REPEATS = 4
"""Of a distinct row, on average. Rows without weights are counted faster, as bits."""
_LEAST_SMOOTHING = 0.1
"""A row that one class cannot have could never move to it."""


def _distinct(rows: Rows, held: Floats) -> tuple[Rows, Floats]:
    codes = np.array(rows.cells, np.uint8 if max(rows.levels) <= 256 else np.uint16).T.copy()
    keys = codes.view(f"V{codes[0].nbytes}").ravel()
    _, first, copies = np.unique(keys, return_index=True, return_inverse=True)
    cells = list(codes[first].T.astype(np.uint16, order="C"))
    weights, held = (np.bincount(copies, own).astype(float) for own in (rows.weights, held))
    return Rows.of(rows.levels, cells, weights), held


class ClassTables(ClassFitter):
    """A `graph` that is given serves every class. Otherwise their searches are only greedy: the
    average of many runs gains more than a deeper search in a few would."""

    trials, most_runs, most_classes = 2, 8, 64

    def __init__(
        self,
        rows: Rows,
        held: Floats,
        recipe: Recipe,
        search: Search,
        criterion: Criterion,
        graph: Graph | None,
    ) -> None:
        super().__init__(*_distinct(rows, held), search.watch)
        self._recipe, self._criterion, self._graph = recipe, criterion, graph
        rows, columns = self.rows, recipe.columns
        related = ([columns[v].name for v in own.members] for own in recipe.relations)
        self._search, self._codes = search.requiring(related), np.array(rows.cells)
        self._scored = _core.CodeTable(self._codes, rows.levels, None)
        self._exact = {}
        for v, own in recipe.determined.items():
            causes = {u: rows.cells[u] for u in own.causes}
            family = FamilyRows(v, rows.levels, (), causes, rows.cells[v], rows.weights)
            self._exact[v] = exact.fit(family, own, columns, {})

    def steps(self, count: int) -> int:
        """On the benchmarks, further steps gained less than further runs in the same time."""
        return 1

    def _graph_for(self, counts: Floats, effort: float) -> Graph:
        chosen = np.flatnonzero(counts)
        if counts.sum() < 2:
            counts, chosen = self.rows.weights, np.arange(min(len(self.rows), 2))
        weights = counts[chosen]
        if not (weights % 1).any() and weights.mean() <= _MOST_REPEATS:
            chosen = np.repeat(chosen, weights.astype(np.intp))
            weights = np.ones(len(chosen))
        rows = Rows(self.rows.levels, list(self._codes.take(chosen, axis=1)), {}, weights, chosen)
        return self._search.run(Counts(rows, self._recipe.columns), self._criterion, effort)

    def _fit_on(self, graph: Graph, weights: Floats) -> FittedClass:
        recipe, levels = self._recipe, self.rows.levels
        structure = Structure.of(graph)
        if self._exact:
            structure = structure_of(graph, self.rows, recipe, False)
        check_sizes(structure, levels, plain_forms(structure, levels))
        sets, fixed = list(structure.families), {}
        for v, own in self._exact.items():
            if own and set(own.form.cells) <= set(sets[at := structure.rank[v]]):
                sets[at], fixed[at] = [*own.form.cells, v], own.table
        kept = np.flatnonzero(weights > _NEGLIGIBLE * self.rows.weights)
        kept = kept if len(kept) else weights.argmax(0, keepdims=True)
        counts = _core.count_sets(self._codes.take(kept, axis=1), levels, weights[kept], sets)
        smoothing = max(recipe.smoothing, _LEAST_SMOOTHING)
        tables = Estimator(levels, sets).estimate(np.concatenate(counts), smoothing)
        ends = np.cumsum(list(map(len, counts)))
        for at, table in fixed.items():
            tables[ends[at] - len(table) : ends[at]] = table

        def model() -> Model:
            forms = [Form(own[:-1], [], []) for own in sets]
            return Model(Layout(structure, levels, forms), recipe.columns, tables)

        return FittedClass(lambda: _core.score_sets(self._scored, sets, np.log(tables)), model)

    def fit(self, weights: Floats, rng: np.random.Generator, is_last: bool) -> FittedClass:
        return self._fit_on(self._graph or self._graph_for(drawn_counts(weights, rng), 0), weights)

    def fit_independent(self, weights: Floats) -> FittedClass:
        return self._fit_on(Graph([], [column.name for column in self._recipe.columns]), weights)

    def single_scores(self) -> Floats:
        return self._fit_on(
            self._graph or self._graph_for(self.training, 1), self.training
        ).scores()
