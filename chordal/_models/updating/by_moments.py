"""A single plain model, which is estimated from the moments of its rows and from nothing else."""

import math
from dataclasses import replace

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.em import STARTING_SMOOTHING, GappedRows, by_node, estimated
from chordal._models.fitting.rows import Rows
from chordal._models.layout import Cells, Form
from chordal._models.parameters import Model
from chordal._models.scales import Scale


def moments_of(model: Model, cells: Cells, weights: Floats) -> Floats:
    """Gaps count as the model expects them."""
    rows = Rows.of(list(model.layout.levels), cells, weights)
    return GappedRows(model, rows, 0).expect(model).moments


def _as_squares(triangles: Floats, form: Form) -> Floats:
    """By cell: the products of 1, the parents that are numbers, and the node."""
    size = len(form.slopes) + 2
    low, high = np.tril_indices(size)
    squares = np.empty((len(triangles) // len(low), size, size))
    squares[:, low, high] = squares[:, high, low] = triangles.reshape(-1, len(low))
    return squares


def log_likelihood(model: Model, moments: Floats) -> float:
    """Of the rows that have these moments, but for what scales that bend add to it."""
    total = 0.0
    for v, form, table, sums in by_node(model, moments):
        if v not in model.scales:
            total += float(sums @ np.log(np.maximum(table, 1e-300)))
            continue
        squares, rows = _as_squares(sums, form), table.reshape(-1, len(form.slopes) + 2)
        contrasts = np.column_stack([-rows[:, 1:], np.ones(len(rows))])
        misses = np.einsum("ci,cij,cj->c", contrasts, squares, contrasts) / rows[:, 0]
        unit = model.scales[v].spread if model.scales[v].is_linear else 1
        spreads = np.log(2 * math.pi * rows[:, 0]) + 2 * math.log(unit)
        total -= (squares[:, 0, 0] @ spreads + misses.sum()) / 2
    return float(total)


def _standardising(model: Model, moments: Floats) -> dict[int, tuple[float, float]]:
    """The mean and the spread of the scores of each number that has a straight scale. Ridges take
    the numbers as standardised. The members of a sum keep their scales, as it keeps its line."""
    found, bound = {}, {v for own in model.relations if own.is_linear for v in own.members}
    for v, form, _, sums in by_node(model, moments):
        if v in model.scales and model.scales[v].is_linear and v not in bound:
            squares = _as_squares(sums, form).sum(axis=0)
            weight = max(squares[0, 0], 1e-300)
            mean = squares[-1, 0] / weight
            if (variance := squares[-1, -1] / weight - mean**2) > 1e-12 * (1 + mean**2):
                found[v] = mean, math.sqrt(variance)
    return found


def _rescaled(model: Model, moments: Floats, lines: dict[int, tuple[float, float]]) -> Floats:
    moments = moments.copy()
    for v, form, _, sums in by_node(model, moments) if lines else ():
        if v in model.scales:
            means, spreads = np.transpose(
                [(0, 1), *(lines.get(u, (0, 1)) for u in [*form.slopes, v])]
            )
            change = np.diag(1 / spreads)
            change[:, 0] -= means / spreads
            low, high = np.tril_indices(len(change))
            sums[:] = (change @ _as_squares(sums, form) @ change.T)[:, low, high].ravel()
    return moments


def _rescaled_line(scale: Scale, mean: float, spread: float) -> Scale:
    scores = (scale.scores - mean) / spread
    return replace(scale, scores=scores, rounding=scale.rounding / spread**2)


class MomentUpdate:
    """`choice` is that of a recipe. Without `keeps_rows` the model's own are only a start."""

    def __init__(
        self, model: Model, choice: str | None, smoothing: float, keeps_rows: bool
    ) -> None:
        assert model.moments is not None
        self._choice, self._smoothing = choice, smoothing
        self._old = model.moments * keeps_rows
        self.model = estimated(model, model.moments, choice, smoothing or STARTING_SMOOTHING)

    def step(self, sums: Floats) -> tuple[Model, float]:
        """The next model, and about how much likelier all rows are under it."""
        model, moments = self.model, self._old + sums
        lines, before = _standardising(model, moments), log_likelihood(model, moments)
        self._old, moments = (_rescaled(model, own, lines) for own in (self._old, moments))
        scales = {v: _rescaled_line(model.scales[v], *line) for v, line in lines.items()}
        model = replace(model, scales={**model.scales, **scales})
        self.model = estimated(model, moments, self._choice, self._smoothing)
        return self.model, abs(log_likelihood(self.model, moments) - before)

    def fit_to_old_rows(self) -> float:
        return log_likelihood(self.model, self._old)
