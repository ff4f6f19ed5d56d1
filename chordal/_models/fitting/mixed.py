"""Fitting a model of categories and numbers of any shape, with gaps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chordal import _core
from chordal._core import Graph
from chordal._families.choice import search_test
from chordal._families.gaussian import GaussianTest
from chordal._families.interface import DataTest
from chordal._models.fitting import em
from chordal._models.fitting.interface import QUICK_TRIAL, Scorer, Search, Trainer, cells_of
from chordal._models.fitting.scale_fitting import fit_scale
from chordal._models.fitting.tilts import refine_tilts
from chordal._models.layout import Layout, TooManyCellsError, with_logarithms
from chordal._models.parameters import Model, levels_of
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._tables.table import Table

_PILOT_PENALTIES, _PILOT_SMOOTHING, _PILOT_ROWS = (2.0, 1.4), 4.0, 3000
_ROWS_DRAWN, _MOST_COPIES = 2000, 8
"""A few incomplete rows are drawn several times, to lessen the noise of the draws."""
_RIDGE = 1e-8
_MOST_LOSS = 10.0
"""No held-out row counts as less likely than under independence by more than this logarithm, so
that one wild row cannot choose the model."""


def _complete_test(table: Table) -> DataTest:
    """The fastest that suits a table with no gaps."""
    if not len(table.codes):
        _, covariance = _core.covariances(table.numbers, table.weights, range(len(table.numbers)))
        # A column that others determine, such as their total, would otherwise be refused.
        covariance[np.diag_indices_from(covariance)] *= 1 + _RIDGE
        return GaussianTest.from_covariance(covariance, table.observations, table.nodes)
    complete = table.with_columns(replace(c, missing=0) for c in table.columns.values())
    return search_test(complete if len(table.numbers) else replace(complete, family="discrete"))


def _categories_above(structure: Structure, numeric: list[bool]) -> dict[int, set[int]]:
    """For each number, those that it depends on directly or through other numbers."""
    above: dict[int, set[int]] = {}
    for *parents, v in structure.families:
        if numeric[v]:
            above[v] = {category for u in parents for category in above.get(u, [u])}
    return above


@dataclass
class MixedTrainer(Trainer):
    """`table` has scores for numbers.

    With gaps, graphs are compared on rows that a pilot model has filled in: structural EM (Friedman
    1997). Each fold has its own pilot, and held-out rows are scored on the cells that they have.
    """

    scales: dict[int, Scale]
    rounding: Floats
    unscaled: Table

    @staticmethod
    def of(
        table: Table, seed: int, search: Search | None, structure: Structure | None = None
    ) -> "MixedTrainer":
        """Within a structure, only the categories that come before a number can explain it."""
        scores, scales, rounding = np.empty_like(table.numbers), {}, np.zeros(len(table.nodes))
        places, code_rows = (
            np.flatnonzero(table.numeric).tolist(),
            np.cumsum(~np.array(table.numeric)) - 1,
        )
        above = structure and _categories_above(structure, table.numeric)
        for v, values, out in zip(places, table.numbers, scores, strict=True):
            codes = table.codes[code_rows[sorted(above[v])]] if above else table.codes
            scales[v], rounding[v] = fit_scale(values, table.weights, codes)
            out[:] = scales[v].to_scores(values)
        return MixedTrainer(replace(table, numbers=scores), seed, search, scales, rounding, table)

    def _em(self, graph: Graph, table: Table) -> em.EM:
        levels = levels_of(self.columns)
        layout = Layout(Structure.categories_first(graph, levels), levels)
        complete, gapped = table.by_completeness()
        certain = layout.observed_moments(cells_of(complete), complete.weights)
        return em.EM(layout, certain, gapped, self.rounding, self.seed)

    def _filled(self, table: Table, layout: Layout, tables: Floats) -> Table:
        """With every gap drawn from a model."""
        complete, gapped = table.by_completeness()
        if not gapped.length:
            return table
        copies = int(np.clip(_ROWS_DRAWN // gapped.length, 1, _MOST_COPIES))
        rng, both, drawn = np.random.default_rng(self.seed), with_logarithms(tables), []
        for _, rows in layout.rows(cells_of(gapped)):
            job = _core.QueryJob(layout.network, both, rows, draws=em.DRAWS, seed=self.seed)
            drawn.append(job.draw(copies, layout.noise(len(rows) * copies, rng)))
        cells, numeric = np.concatenate(drawn).T[layout.structure.rank], np.array(table.numeric)
        weights = [
            np.ones(t.length) if t.weights is None else t.weights for t in (complete, gapped)
        ]
        return replace(
            table,
            codes=np.ascontiguousarray(
                np.hstack([complete.codes, cells[~numeric].astype(np.uint16)])
            ),
            numbers=np.ascontiguousarray(np.hstack([complete.numbers, cells[numeric]])),
            weights=None
            if copies == 1 and table.weights is None
            else np.append(weights[0], np.repeat(weights[1] / copies, copies)),
        )

    @cached_property
    def _completed(self) -> Table:
        """A graph that was given needs no pilot."""
        if self.search is None or not self.table.incomplete_rows().any():
            return self.table
        some = self.table
        if some.length > _PILOT_ROWS:
            some = some.rows(np.linspace(0, some.length - 1, _PILOT_ROWS, dtype=int))
        graph, test = Graph(nodes=some.nodes), search_test(some)
        for penalty in _PILOT_PENALTIES:
            try:
                pilot = self._em(found := self.search(test, penalty, QUICK_TRIAL), some)
                graph = found
            except TooManyCellsError:
                pilot = self._em(graph, some)
            tables = pilot.tables(pilot.moments(_PILOT_SMOOTHING, cycles=1), _PILOT_SMOOTHING)
            if penalty != _PILOT_PENALTIES[-1]:
                test = _complete_test(self._filled(some, pilot.layout, tables))
        return self._filled(self.table, pilot.layout, tables)

    @cached_property
    def test(self) -> DataTest:
        return _complete_test(self._completed)

    def _scores(self, fitted: em.EM, moments: Floats, smoothing: float, rows: Table) -> Floats:
        tables = with_logarithms(fitted.tables(moments, smoothing))
        return fitted.layout.score(tables, cells_of(rows), em.DRAWS)

    @cached_property
    def _independence(self) -> em.EM:
        return self._em(Graph(nodes=self.table.nodes), self.table)

    def held_out(self, graph: Graph, rows: Table) -> Scorer:
        fitted = self._em(graph, self._completed)
        moments, plain = fitted.moments(_PILOT_SMOOTHING, cycles=1), self._independence
        floor = self._scores(plain, plain.moments(1, cycles=0), 1, rows) - _MOST_LOSS
        return lambda smoothing: rows.weighted_sum(
            np.fmax(self._scores(fitted, moments, smoothing, rows), floor)
        )

    def _refine(self, layout: Layout, tables: Floats) -> None:
        levels, filled = layout.levels, None
        for (*parents, v), table in zip(
            layout.structure.families, layout.split(tables), strict=True
        ):
            numbers = [u for u in parents if not levels[u]]
            if levels[v] < 2 or not numbers:
                continue
            filled = filled or self._filled(self.table, layout, tables)
            cells, cell = cells_of(filled), np.zeros(filled.length, np.intp)
            for u in parents[: -len(numbers)]:
                cell = cell * levels[u] + cells[u]
            refine_tilts(
                table.reshape(-1, levels[v], 2 + len(numbers)),
                cell,
                np.column_stack([cells[u] for u in numbers]),
                cells[v].astype(np.intp),
                np.ones(filled.length) if filled.weights is None else filled.weights,
            )

    def fit(self, graph: Graph, smoothing: float) -> Model:
        final = self
        if len(self.table.codes) and len(self.table.numbers):
            structure = Structure.categories_first(graph, levels_of(self.columns))
            final = self.of(self.unscaled, self.seed, None, structure)
        fitted = final._em(graph, final.table)
        tables = fitted.tables(fitted.moments(smoothing), smoothing)
        final._refine(fitted.layout, tables)
        return Model(fitted.layout, self.columns, tables, final.scales)
