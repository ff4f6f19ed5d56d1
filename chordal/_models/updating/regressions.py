"""One regression's free coefficients, and the sums over rows that say where they should move. Its
trees and the shape of its noise stay as they are."""

import math
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats
from chordal._models.parameters import Model
from chordal._models.scales import Scale

_LEAST_CURVATURE = 0.02
"""Of a row on a mass, as a share of another's."""
_NORMAL_POINTS = np.array([NormalDist().inv_cdf((at + 0.5) / 64) for at in range(64)])


class Seen(NamedTuple):
    """Rows as a regression sees them. The first two are as `conditional_outputs` gives them."""

    inputs: dict[int, Floats]
    outputs: Floats
    own: Floats
    weights: Floats


class _Term(NamedTuple):
    """`size` coefficients, of which a row takes that at its place, times its value. A wide term has
    them for each level of the node."""

    role: str
    parent: int
    size: int
    is_wide: bool


class Regression:
    """The free coefficients of a node. What all cells of its table share, they go on sharing."""

    def __init__(self, model: Model, v: int) -> None:
        self.node, self._levels, self.scale = v, model.layout.levels, model.scales.get(v)
        self.form, self.table = form, _ = model.conditionals([v])[v]
        self._count = levels = self._levels[v]
        self._cells = cells = math.prod(self._levels[u] for u in form.cells)
        self.steps = np.arange(levels, dtype=float) if levels else np.ones(1)
        self._row_size = levels or 2 + len(form.slopes)
        rows = self._rows_of(self.table)
        self.differs = (rows != rows[0]).any(axis=0)
        self._terms = [_Term("intercept", v, 1, levels > 2)]
        if cells > 1:
            self._terms.append(_Term("intercept", v, cells, levels > 2))
        for at, u in enumerate(form.slopes):
            self._terms.append(_Term("slope", u, 1, False))
            if self.differs[2 + at]:
                self._terms.append(_Term("slope", u, cells, False))
        self._terms += [
            _Term("effect", u, self._levels[u] or 1, form.width > 1) for u in form.effects
        ]
        self._ends = np.cumsum([own.size * (levels if own.is_wide else 1) for own in self._terms])
        self.size = int(self._ends[-1])

    def _rows_of(self, table: Floats) -> Floats:
        return table[: self._cells * self._row_size].reshape(self._cells, -1)

    def _split(self, coefficients: Floats) -> list[Floats]:
        parts = zip(self._terms, np.split(coefficients, self._ends[:-1]), strict=True)
        return [own.reshape(-1, term.size) for term, own in parts]

    def cells_of(self, seen: Seen) -> NDArray[np.intp]:
        found = np.zeros(len(seen.own), np.intp)
        for u in self.form.cells:
            found = found * self._levels[u] + seen.inputs[u].astype(np.intp)
        return found

    def features(self, seen: Seen) -> list[tuple[Any, Any]]:
        """The places and the values of each term. None stands for 0 and for 1."""
        cells, found = self.cells_of(seen), list[tuple[Any, Any]]()
        for role, u, size, _ in self._terms:
            if role == "effect" and self._levels[u]:
                found.append((seen.inputs[u].astype(np.intp), None))
            else:
                found.append(
                    (cells if size > 1 else None, None if u == self.node else seen.inputs[u])
                )
        return found

    def added(self, features: list[tuple[Any, Any]], coefficients: Floats, rows: int) -> Floats:
        """What they add to the mean, or to the log-odds of each level."""
        sums = np.zeros((1, rows)), np.zeros((len(self.steps), rows))
        for term, (places, values), own in zip(
            self._terms, features, self._split(coefficients), strict=True
        ):
            own = own if places is None else own.take(places, axis=1)
            sums[term.is_wide][:] += own if values is None else own * values
        return sums[1] + self.steps[:, None] * sums[0]

    def summed(
        self, features: list[tuple[Any, Any]], narrow: Floats, wide: Floats, power: int = 1
    ) -> Floats:
        found = []
        for term, (places, values) in zip(self._terms, features, strict=True):
            each = wide if term.is_wide else narrow[None]
            each = each if values is None else each * values**power
            if places is None:
                found.append(each.sum(axis=1))
            else:
                found += [np.bincount(places, own, term.size) for own in each]
        return np.concatenate(found)

    @cached_property
    def _noise(self) -> tuple[Scale, float]:
        """The line from residuals to a standard normal, and its mean slope. Fitting the mean and
        the variance there keeps the noise in place, and gives its tails no more than their due."""
        assert self.scale
        knots = self.scale.noise
        line = Scale.linear(0, 1) if knots is None else Scale(knots[0], knots[1])
        residuals = line.to_values(_NORMAL_POINTS)
        return line, float(np.mean(np.diff(_NORMAL_POINTS) / np.diff(residuals)))

    def _on_masses(self, seen: Seen) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Those rows, and the ends of their intervals on the standard normal."""
        assert self.scale
        if not self.scale.masses:
            return np.empty(0, np.intp), np.empty(0), np.empty(0)
        (means, deviations), line = seen.outputs, self._noise[0]
        tied, *ends = self.scale.mass_ends(self.scale.to_values(seen.own))
        low, high = ((end - means[tied]) / deviations[tied] for end in ends)
        low, high = (np.where(np.isinf(end), end, line.to_scores(end)) for end in (low, high))
        return tied, low, high

    def _standardised(self, seen: Seen) -> tuple[Floats, Floats]:
        """The mean and the variance of each residual. On a mass only its interval is known."""
        (means, deviations), line = seen.outputs, self._noise[0]
        shifts, spreads = line.to_scores((seen.own - means) / deviations), np.zeros(len(means))
        tied, *ends = self._on_masses(seen)
        shifts[tied], spreads[tied] = _core.moments_within(*ends)
        return shifts, spreads

    def curvatures(self, seen: Seen) -> tuple[Floats, Floats]:
        """Of each row: along the steps, and for each level."""
        if self.scale:
            known = np.maximum(1 - self._standardised(seen)[1], _LEAST_CURVATURE)
            found = seen.weights * known * (self._noise[1] / seen.outputs[1]) ** 2
            return found, found[None]
        chances = seen.outputs
        spread = np.maximum(self.steps**2 @ chances - (self.steps @ chances) ** 2, 0)
        return spread * seen.weights, (chances - chances**2) * seen.weights

    def split_sums(self, sums: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        weights, squares = sums[2 * self.size :].reshape(2, -1)
        return sums[: self.size], sums[self.size : 2 * self.size], weights, squares

    def sums(self, seen: Seen, expected: Floats | None = None) -> Floats:
        """The gradient and the diagonal, and of a number each cell's weight and squared residuals.
        With `expected` outputs, the rows count as if their own cells were drawn from those."""
        features, curvatures, by_cell = self.features(seen), self.curvatures(seen), []
        if not self.scale:
            own = seen.own == self.steps[:, None] if expected is None else expected
            pulls = (own - seen.outputs) * seen.weights
        else:
            (means, deviations), slope = seen.outputs, self._noise[1]
            if expected is None:
                shifts, spreads = self._standardised(seen)
                pulls = (seen.weights * shifts * slope / deviations)[None]
                spreads += self.scale.rounding / deviations**2
            else:
                shifts = (expected[0] - means) * slope / deviations
                spreads = (expected[1] / deviations) ** 2
                pulls = curvatures[1] * (expected[0] - means)
            squares, cells = seen.weights * (shifts**2 + spreads), self.cells_of(seen)
            by_cell = [np.bincount(cells, own, self._cells) for own in (seen.weights, squares)]
        gradient = self.summed(features, self.steps @ pulls, pulls)
        return np.concatenate([gradient, self.summed(features, *curvatures, 2), *by_cell])

    def log_densities(self, seen: Seen) -> Floats:
        """Of a number's scores."""
        assert self.scale
        (means, deviations), line = seen.outputs, self._noise[0]
        residuals = (seen.own - means) / deviations
        slopes = np.diff(line.scores) / np.diff(line.values)
        slopes = slopes[np.searchsorted(line.values[1:-1], residuals)]
        found: Floats = np.log(slopes / deviations) - line.to_scores(residuals) ** 2 / 2
        tied, *ends = self._on_masses(seen)
        found[tied] = np.maximum(_core.log_chances_within(*ends), -700)
        return found

    def moved_table(self, step: Floats) -> Floats:
        table = self.table.copy()
        rows, at = self._rows_of(table), self._cells * self._row_size
        intercepts = table[at:][: max(self._count, 1)]
        at += len(intercepts)
        for term, own in zip(self._terms, self._split(step), strict=True):
            if term.role == "effect":
                table[at : at + own.size] += own.T.ravel()
                at += own.size
            elif self.scale:
                column = 2 + self.form.slopes.index(term.parent) if term.role == "slope" else 1
                rows[:, column] += own[0]
            elif term.size == 1:
                intercepts += (own if term.is_wide else self.steps[:, None] * own)[:, 0]
            else:
                logits = (own if term.is_wide else self.steps[:, None] * own).T
                rows *= np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -600))
                rows /= rows.sum(axis=1, keepdims=True)
        return table

    def variances(self, table: Floats) -> Floats:
        """A view of those of a number's cells."""
        return self._rows_of(table)[:, 0]
