"""EM with exact expectations, for a model whose conditionals are all plain. It takes SQUAREM's
longer steps (Varadhan and Roland 2008)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._models.fitting.conditionals.exact import LOOKUP_SMOOTHING
from chordal._models.fitting.conditionals.family import MOST_LEVELS
from chordal._models.fitting.conditionals.table import Estimator, strength_for_many_levels
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import DRAWS, Rows
from chordal._models.fitting.watch import Watch
from chordal._models.layout import Form
from chordal._models.parameters import Model
from chordal._tables.table import weighted_sum

_MOST_CYCLES = 50
_SETTLED, _LEAST_SETTLED, _SETTLED_BY_DRAWS = 2e-10, 3e-4, 1e-3
"""Changes in a row's log-likelihood. The first is multiplied by the square of the number of table
entries, as a larger model's own sampling error is larger."""
STARTING_SMOOTHING = 0.5
"""A cell that starts at probability 0 would stay there."""


def by_node(model: Model, moments: Floats) -> Iterator[tuple[int, Form, Floats, Floats]]:
    """Views of each node's table and moments."""
    layout = model.layout
    sums = np.split(moments, layout.network.moment_start[1:-1])
    tables = layout.split(model.flat_tables)
    return zip(model.structure.order, layout.forms, tables, sums, strict=True)


def estimated(model: Model, moments: Floats, choice: str | None, smoothing: float) -> Model:
    """With the tables that the moments give. `choice` is that of a recipe."""
    layout, scales = model.layout, model.scales
    rounding = np.array([scales[v].rounding if v in scales else 0 for v in layout.structure.order])
    tables = layout.network.fit_tables(moments, rounding, smoothing, choice == "gaussian")
    found = replace(model, flat_tables=tables, moments=moments)
    determined = {own.node: own for own in model.relations}
    has_many_levels = choice == "any" and max(layout.levels) > MOST_LEVELS
    for v, form, table, sums in by_node(found, moments) if determined or has_many_levels else ():
        sizes = [layout.levels[u] for u in [*form.cells, v]]
        if v in determined and v in scales:
            table[:] = model.conditionals([v])[v][1]
        elif v in determined and set(form.cells) == set(determined[v].causes):
            table[:] = Estimator.of(sizes).estimate(sums, LOOKUP_SMOOTHING)
        elif has_many_levels and sizes[-1] > MOST_LEVELS:
            strength = strength_for_many_levels(sums.reshape(-1, sizes[-1]), smoothing)
            table[:] = Estimator.of(sizes).estimate(sums, strength)
    return found


@dataclass(frozen=True)
class _Expectation:
    moments: Floats
    log_likelihood: float
    exact: bool


class GappedRows:
    """Rows for the E-step. The moments of the complete ones are the same under any tables."""

    def __init__(self, model: Model, rows: Rows, seed: int) -> None:
        self._layout, self._seed = model.layout, seed
        gapped = rows.only(np.flatnonzero(rows.is_incomplete))
        complete = rows.only(np.flatnonzero(~rows.is_incomplete)) if len(gapped) else rows
        scores = model.in_scores(complete.cells)
        self._certain = model.layout.observed_moments(scores, complete.weights)
        self._scores, self.weights = model.in_scores(gapped.cells), gapped.weights

    def observed_moments(self) -> Floats:
        """Of each family, over the rows that have all of it."""
        return self._certain + self._layout.observed_moments(self._scores, self.weights)

    def expect(self, model: Model) -> _Expectation:
        """The log-likelihood is that of the rows with gaps."""
        expected, total, exact = self._certain.copy(), 0.0, True
        for part, rows in self._layout.rows(self._scores):
            job = model.network_job(rows, DRAWS, self._seed)
            expected += job.moments(self.weights[part])
            total += weighted_sum(job.verdicts[:, 0], self.weights[part])
            exact &= not job.verdicts[:, 1].any()
        return _Expectation(expected, total, exact)


class _Steps(GappedRows):
    def __init__(self, model: Model, rows: Rows, recipe: Recipe, seed: int) -> None:
        super().__init__(model, rows, seed)
        self._start, self._recipe = model, recipe

    def maximise(self, moments: Floats, least_smoothing: float = 0) -> Model:
        smoothing = max(self._recipe.smoothing, least_smoothing)
        return estimated(self._start, moments, self._recipe.choice, smoothing)

    def after(self, moments: Floats) -> _Expectation:
        return self.expect(self.maximise(moments))

    def first_moments(self) -> Floats:
        if self._recipe.smoothing:
            return self.expect(self._start).moments
        return self.expect(self.maximise(self.observed_moments(), STARTING_SMOOTHING)).moments

    def cell_weights(self) -> NDArray[Any]:
        """The places in the moments that must not be negative."""
        layout, starts = self._layout, self._layout.network.moment_start
        nodes = zip(layout.structure.order, layout.forms, strict=True)
        sizes = (math.comb(len(form.slopes) + (not layout.levels[v]) + 2, 2) for v, form in nodes)
        return np.concatenate(list(map(np.arange, starts, starts[1:], sizes)))


def settled(model: Model, rows: Rows, recipe: Recipe, seed: int, watch: Watch) -> Model:
    """`rows` has its gaps open."""
    steps = _Steps(model, rows, recipe, seed)
    start, cell_weights, longest = steps.first_moments(), steps.cell_weights(), 4.0
    least = min(_SETTLED * float(len(model.flat_tables)) ** 2, _LEAST_SETTLED)
    for _ in range(_MOST_CYCLES):
        if watch.is_over:
            break
        first = steps.after(start)
        second = steps.after(first.moments)
        enough = steps.weights.sum() * (least if first.exact else _SETTLED_BY_DRAWS)
        rise = first.moments - start
        bend = second.moments - first.moments - rise
        step = min(math.sqrt(np.vdot(rise, rise) / (np.vdot(bend, bend) + 1e-300)), longest)
        longest *= 4 if step == longest else 1
        last, gain = second, abs(second.log_likelihood - first.log_likelihood)
        if step > 1 and gain * step**2 > enough:
            leap = start + 2 * step * rise + step**2 * bend
            leap[cell_weights] = np.maximum(leap[cell_weights], second.moments[cell_weights] / 10)
            last = steps.after(leap)
            # Only the rows with gaps are scored, so a fair leap may lose a little.
            if not second.log_likelihood - last.log_likelihood <= 1 + 2 * step * gain:
                last, longest = second, 4.0
        start = last.moments
        watch.step()
        if not abs(last.log_likelihood - first.log_likelihood) > enough:
            break
    return steps.maximise(start)
