"""Newton's step for the coefficients of one regression. Its trees and its noise stay as they are.

All rows give the gradient and the diagonal of the curvature, which merge. The rest of the curvature
comes from some rows in hand, so a step falls short of the optimum by a few percent of its length.
"""

import math
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.parameters import Model
from chordal._models.scales import Floats, Scale

_RIDGE_OF_ODDS, _RIDGE_ROWS, _VARIANCE_ROWS = 0.5, 2.0, 6.0
"""They hold what few rows bear on near where it was: log-odds, a mean, and a cell's variance."""
_MOST_ITERATIONS, _SOLVED = 60, 1e-4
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
        self.node, self._levels, self._scale = v, model.layout.levels, model.scales.get(v)
        self.form, self._table = form, _ = model.conditionals([v])[v]
        self._count = levels = self._levels[v]
        self._cells = cells = math.prod(self._levels[u] for u in form.cells)
        self._steps = np.arange(levels, dtype=float) if levels else np.ones(1)
        self._row_size = levels or 2 + len(form.slopes)
        rows = self._rows_of(self._table)
        self._differs = (rows != rows[0]).any(axis=0)
        self._terms = [_Term("intercept", v, 1, levels > 2)]
        if cells > 1:
            self._terms.append(_Term("intercept", v, cells, levels > 2))
        for at, u in enumerate(form.slopes):
            self._terms.append(_Term("slope", u, 1, False))
            if self._differs[2 + at]:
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

    def _cells_of(self, seen: Seen) -> NDArray[np.intp]:
        found = np.zeros(len(seen.own), np.intp)
        for u in self.form.cells:
            found = found * self._levels[u] + seen.inputs[u].astype(np.intp)
        return found

    def _features(self, seen: Seen) -> list[tuple[Any, Any]]:
        """The places and the values of each term. None stands for 0 and for 1."""
        cells, found = self._cells_of(seen), list[tuple[Any, Any]]()
        for role, u, size, _ in self._terms:
            if role == "effect" and self._levels[u]:
                found.append((seen.inputs[u].astype(np.intp), None))
            else:
                found.append(
                    (cells if size > 1 else None, None if u == self.node else seen.inputs[u])
                )
        return found

    def _outputs(self, features: list[tuple[Any, Any]], coefficients: Floats, rows: int) -> Floats:
        """What they add to the mean, or to the log-odds of each level."""
        sums = np.zeros((1, rows)), np.zeros((len(self._steps), rows))
        for term, (places, values), own in zip(
            self._terms, features, self._split(coefficients), strict=True
        ):
            own = own if places is None else own.take(places, axis=1)
            sums[term.is_wide][:] += own if values is None else own * values
        return sums[1] + self._steps[:, None] * sums[0]

    def _summed(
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
        assert self._scale
        knots = self._scale.noise
        line = Scale.linear(0, 1) if knots is None else Scale(knots[0], knots[1])
        residuals = line.to_values(_NORMAL_POINTS)
        return line, float(np.mean(np.diff(_NORMAL_POINTS) / np.diff(residuals)))

    def _standardised(self, seen: Seen) -> tuple[Floats, Floats]:
        """The mean and the variance of each residual. On a mass only its interval is known."""
        assert self._scale
        (means, deviations), line = seen.outputs, self._noise[0]
        shifts, spreads = line.to_scores((seen.own - means) / deviations), np.zeros(len(means))
        if self._scale.masses:
            tied, *ends = self._scale.mass_ends(self._scale.to_values(seen.own))
            low, high = ((end - means[tied]) / deviations[tied] for end in ends)
            low, high = (np.where(np.isinf(end), end, line.to_scores(end)) for end in (low, high))
            shifts[tied], spreads[tied] = _core.moments_within(low, high)
        return shifts, spreads

    def _curvatures(self, seen: Seen) -> tuple[Floats, Floats]:
        """Of each row: along the steps, and for each level."""
        if self._scale:
            known = np.maximum(1 - self._standardised(seen)[1], _LEAST_CURVATURE)
            found = seen.weights * known * (self._noise[1] / seen.outputs[1]) ** 2
            return found, found[None]
        chances = seen.outputs
        spread = np.maximum(self._steps**2 @ chances - (self._steps @ chances) ** 2, 0)
        return spread * seen.weights, (chances - chances**2) * seen.weights

    def sums(self, seen: Seen, expected: Floats | None = None) -> Floats:
        """The gradient and the diagonal, and of a number each cell's weight and squared residuals.
        With `expected` outputs, the rows count as if their own cells were drawn from those."""
        features, curvatures, by_cell = self._features(seen), self._curvatures(seen), []
        if not self._scale:
            own = seen.own == self._steps[:, None] if expected is None else expected
            pulls = (own - seen.outputs) * seen.weights
        else:
            (means, deviations), slope = seen.outputs, self._noise[1]
            if expected is None:
                shifts, spreads = self._standardised(seen)
                pulls = (seen.weights * shifts * slope / deviations)[None]
                spreads += self._scale.rounding / deviations**2
            else:
                shifts = (expected[0] - means) * slope / deviations
                spreads = (expected[1] / deviations) ** 2
                pulls = curvatures[1] * (expected[0] - means)
            squares, cells = seen.weights * (shifts**2 + spreads), self._cells_of(seen)
            by_cell = [np.bincount(cells, own, self._cells) for own in (seen.weights, squares)]
        gradient = self._summed(features, self._steps @ pulls, pulls)
        return np.concatenate([gradient, self._summed(features, *curvatures, 2), *by_cell])

    def newton_step(
        self, sums: Floats, seen: Seen, moved: Floats, is_shrunk: bool
    ) -> tuple[Floats, float]:
        """With its gain. `seen` stands for all rows, and `moved` is the sum of earlier steps."""
        features, curvatures, rows = self._features(seen), self._curvatures(seen), len(seen.own)
        gradient, diagonal = sums[: self.size], sums[self.size : 2 * self.size]
        ridge = _RIDGE_OF_ODDS
        if self._scale:
            ridge = (
                _RIDGE_ROWS * diagonal[0] / max(sums[2 * self.size :][: self._cells].sum(), 1e-300)
            )
        ridge = max(ridge * (1 if is_shrunk else 1e-4), 1e-12)
        gradient = gradient - ridge * moved
        if not self._scale:
            # The odds of a level that is far commoner than expected grow by just that ratio.
            ratios = abs(gradient) / (diagonal + ridge) + 1e-12
            diagonal = (diagonal + ridge) * ratios / np.log1p(ratios) - ridge
        # What the rows in hand lack, such as a rare level, has only its diagonal.
        in_hand = self._summed(features, *curvatures, 2)
        further = np.maximum(diagonal - 2 * in_hand, 0) + ridge

        def times_curvature(direction: Floats) -> Floats:
            added = self._outputs(features, direction, rows)
            if self._scale:
                pulls = curvatures[1] * added
            else:
                pulls = (added - (seen.outputs * added).sum(axis=0)) * seen.outputs * seen.weights
            return self._summed(features, self._steps @ pulls, pulls) + further * direction

        step = _solved(times_curvature, gradient, in_hand + further)
        if self._scale:
            return step, float(gradient @ step) / 2
        return _shortened(step, gradient, further, seen, self._outputs(features, step, rows))

    def moved_table(self, step: Floats) -> Floats:
        table = self._table.copy()
        rows, at = self._rows_of(table), self._cells * self._row_size
        intercepts = table[at:][: max(self._count, 1)]
        at += len(intercepts)
        for term, own in zip(self._terms, self._split(step), strict=True):
            if term.role == "effect":
                table[at : at + own.size] += own.T.ravel()
                at += own.size
            elif self._scale:
                column = 2 + self.form.slopes.index(term.parent) if term.role == "slope" else 1
                rows[:, column] += own[0]
            elif term.size == 1:
                intercepts += (own if term.is_wide else self._steps[:, None] * own)[:, 0]
            else:
                logits = (own if term.is_wide else self._steps[:, None] * own).T
                rows *= np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -600))
                rows /= rows.sum(axis=1, keepdims=True)
        return table

    def set_variances(self, table: Floats, first: Floats, sums: Floats, explained: float) -> float:
        """Writes them into a table, and gives their gain. A cell with few rows keeps to its ratio
        to the others in the `first` table. The step of the mean has `explained` some squares."""
        weights, squares = sums[2 * self.size :].reshape(2, -1)
        if not (self._scale and weights.sum() > 0):
            return 0.0
        variances, at_first = self._rows_of(table)[:, 0], self._rows_of(first)[:, 0]
        squares = squares * variances * max(1 - explained / max(squares.sum(), 1e-300), 0.01)
        found = at_first * (squares / at_first).sum() / weights.sum()
        if self._differs[0]:
            found = (squares + _VARIANCE_ROWS * found) / (weights + _VARIANCE_ROWS)
        found = np.maximum(found, np.minimum(at_first, 100 * _core.LEAST_VARIANCE))
        gain = float(weights @ np.log(found / variances) ** 2) / 4
        variances[:] = found
        return gain


def _solved(times_matrix: Any, target: Floats, diagonal: Floats) -> Floats:
    """By conjugate gradients."""
    found, left = np.zeros(len(target)), target.copy()
    direction = left / diagonal
    first = size = left @ direction
    for _ in range(_MOST_ITERATIONS):
        if not size > _SOLVED**2 * first:
            break
        product = times_matrix(direction)
        length = size / (direction @ product)
        found += length * direction
        left -= length * product
        before, size = size, left @ (left / diagonal)
        direction = left / diagonal + size / before * direction
    return found


def _shortened(
    step: Floats, gradient: Floats, further: Floats, seen: Seen, added: Floats
) -> tuple[Floats, float]:
    """Far from the optimum the curvature of log-odds changes along a step, which may then lose."""
    logits = np.log(np.maximum(seen.outputs, 1e-300))
    added = added - (seen.outputs * added).sum(axis=0)
    for _ in range(30):
        bend = seen.weights @ np.logaddexp.reduce(logits + added, axis=0) + further @ step**2 / 2
        if (gain := gradient @ step - bend) >= gradient @ step / 4:
            return step, float(gain)
        step, added = step / 2, added / 2
    return 0 * step, 0.0
