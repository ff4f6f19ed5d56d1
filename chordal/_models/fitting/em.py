"""EM with exact expectations, for a model whose conditionals are all plain. It takes SQUAREM's
longer steps (Varadhan and Roland 2008)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.fitting.conditionals.family import MOST_LEVELS
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import DRAWS, Rows
from chordal._models.fitting.watch import Watch
from chordal._models.layout import with_logarithms
from chordal._models.parameters import Model
from chordal._models.scales import Floats
from chordal._tables.table import weighted_sum

_MOST_CYCLES = 50
_SETTLED, _LEAST_SETTLED, _SETTLED_BY_DRAWS = 2e-10, 3e-4, 1e-3
"""Changes in a row's log-likelihood. The first is multiplied by the square of the number of table
entries, as a larger model's own sampling error is larger."""
_FIRST_SMOOTHING = 0.5
"""A cell that starts at probability 0 would stay there."""


@dataclass(frozen=True)
class _Expectation:
    moments: Floats
    log_likelihood: float
    exact: bool


class _Steps:
    def __init__(self, model: Model, rows: Rows, recipe: Recipe, seed: int) -> None:
        self._layout, self._recipe, self._seed = model.layout, recipe, seed
        order, scales = model.structure.order, model.scales
        self._rounding = np.array([scales[v].rounding if v in scales else 0 for v in order])
        complete, gapped = (
            rows.only(np.flatnonzero(rows.is_incomplete == own)) for own in (False, True)
        )
        self._certain = model.layout.observed_moments(
            model.in_scores(complete.cells), complete.weights
        )
        self._scores, self.weights = model.in_scores(gapped.cells), gapped.weights
        # What others determine keeps the table that says so.
        self._start, self._is_kept = model.flat_tables, np.zeros(len(model.flat_tables), bool)
        for own, v in zip(model.layout.split(self._is_kept), order, strict=True):
            is_large = recipe.choice == "any" and model.layout.levels[v] > MOST_LEVELS
            own[:] = v in recipe.determined or is_large

    def maximise(self, moments: Floats, least_smoothing: float = 0) -> Floats:
        smoothing = max(self._recipe.smoothing, least_smoothing)
        is_gaussian = self._recipe.choice == "gaussian"
        found = self._layout.network.fit_tables(moments, self._rounding, smoothing, is_gaussian)
        return np.where(self._is_kept, self._start, found)

    def expect(self, tables: Floats) -> _Expectation:
        expected, total, exact, both = self._certain.copy(), 0.0, True, with_logarithms(tables)
        for part, rows in self._layout.rows(self._scores):
            job = _core.QueryJob(
                self._layout.network,
                both,
                rows,
                draws=DRAWS.most,
                seed=self._seed,
                enough=DRAWS.enough,
            )
            expected += job.moments(self.weights[part])
            total += weighted_sum(job.verdicts[:, 0], self.weights[part])
            exact &= not job.verdicts[:, 1].any()
        return _Expectation(expected, total, exact)

    def after(self, moments: Floats) -> _Expectation:
        return self.expect(self.maximise(moments))

    def first_moments(self) -> Floats:
        if self._recipe.smoothing:
            return self.expect(self._start).moments
        seen = self._certain + self._layout.observed_moments(self._scores, self.weights)
        return self.expect(self.maximise(seen, _FIRST_SMOOTHING)).moments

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
    return replace(model, flat_tables=steps.maximise(start), moments=start)
