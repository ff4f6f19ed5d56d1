"""A number given its parents: a normal regression of its score.

With few parents every cell of the categories has a row of the table. With many, their effects add
up, and only the cells that clearly differ in something else get rows. A value on a mass says only
that the score lies in an interval (Tobin 1958).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._models.fitting.conditionals.cells import MOST_ROWS, Residuals
from chordal._models.fitting.conditionals.family import Conditional, Design, FamilyRows
from chordal._models.fitting.conditionals.shrinkage import Ridges
from chordal._models.fitting.conditionals.table import Estimator
from chordal._models.layout import Form
from chordal._models.scales import Scale

_RIDGE_ROUNDS, _MASS_ROUNDS = 6, 6
_FEW_SLOPES = 4
"""Up to so many are each tried for a difference between cells. More are tried as their sum."""


class Smoothing(NamedTuple):
    rows: float
    decorrelating: bool = False
    """Whether those are rows in which the numbers are uncorrelated, as in a Gaussian model."""


class Latent:
    """A node's scores, some of which are known only to lie on a mass."""

    def __init__(self, family: FamilyRows, scale: Scale) -> None:
        self.scores = scale.to_scores(family.own)
        self.tied, *self._ends = scale.mass_ends(family.own)
        self._shares = np.random.default_rng(0).random(len(self.tied))

    def _standardised(self, means: Floats, deviations: Floats) -> list[Floats]:
        return [(end - means[self.tied]) / deviations[self.tied] for end in self._ends]

    def moments(self, means: Floats, deviations: Floats) -> tuple[Floats, Floats]:
        """Of each residual, in standard deviations."""
        found = np.array([(self.scores - means) / deviations, np.zeros(len(means))])
        found[:, self.tied] = _core.moments_within(*self._standardised(means, deviations))
        return found[0], found[1]

    def log_chances(self, means: Floats, deviations: Floats) -> Floats:
        """Of the rows that are on a mass."""
        return _core.log_chances_within(*self._standardised(means, deviations))

    def drawn(self, means: Floats, deviations: Floats) -> Floats:
        found = self.scores.copy()
        low, high = self._standardised(means, deviations)
        noise = _core.quantiles_within(low, high, self._shares)
        found[self.tied] = means[self.tied] + deviations[self.tied] * noise
        return found


def _on_cells(
    family: FamilyRows, cells: list[int], scores: Floats, smoothing: Smoothing, rounding: float
) -> tuple[Floats, Floats, Floats]:
    """The rows of the table, and the mean and the standard deviation that they give each row."""
    columns = np.column_stack([*(family.inputs[u] for u in family.numbers), scores])
    at, count = family.cells(cells), family.cell_count(cells)
    moments = _core.cell_moments(columns, at, count, family.weights)
    estimator = Estimator.of([*(family.levels[u] for u in cells), *[0] * columns.shape[1]])
    rows = estimator.estimate(
        moments, smoothing.rows, decorrelating=smoothing.decorrelating, rounding=rounding
    ).reshape(count, -1)
    means = rows[at, 1] + np.einsum("rj,rj->r", rows[at, 2:], columns[:, :-1])
    return rows, means, np.sqrt(rows[at, 0])


def fit_plain(
    family: FamilyRows, scale: Scale, smoothing: Smoothing, rounding: float
) -> Conditional:
    scores = scale.to_scores(family.own)
    rows, means, deviations = _on_cells(family, family.categories, scores, smoothing, rounding)
    form = Form(family.categories, [], family.numbers)
    outputs = np.array([means, deviations]) if family.numbers else None
    return Conditional(form, rows.ravel(), (scores - means) / deviations, outputs)


def accumulate(design: Design, scores: Floats, weights: Floats) -> Floats:
    """The weighted products of 1, the features and the scores."""
    ends = np.array([np.ones(len(scores)), scores]) * weights
    found = np.empty((len(design.features) + 2,) * 2)
    found[1:-1, 1:-1] = (
        design.gram if weights is design.family.weights else design.products(weights)
    )
    found[[0, -1]] = np.column_stack([ends.sum(axis=1), ends @ design.features.T, ends @ scores])
    found[1:-1, [0, -1]] = found[[0, -1], 1:-1].T
    return found


class _Line:
    """The regression on a design, with a ridge for each parent."""

    def __init__(self, design: Design, latent: Latent, is_shrunk: bool) -> None:
        self.design, self._ridges = design, Ridges(design.block_of, is_shrunk)
        self._is_shrunk, family = is_shrunk, design.family
        self._estimate(accumulate(design, latent.scores, family.weights), _RIDGE_ROUNDS)
        for _ in range(_MASS_ROUNDS if len(latent.tied) else 0):
            # Newton's step for the line, and EM's for the variance.
            deviation = math.sqrt(self.variance)
            shift, spread = latent.moments(self.means, np.full(len(self.means), deviation))
            curvature = np.maximum(1 - spread, 0.02)
            squares = float(family.weights @ (shift**2 + spread))
            variance = self.variance * squares / self._left(family.total)
            working = self.means + deviation * shift / curvature
            self._estimate(accumulate(design, working, family.weights * curvature), 1, variance)

    def _left(self, total: float) -> float:
        return max(total - self._is_shrunk * (1 + self._determined), total / 4)

    def _estimate(self, moments: Floats, rounds: int, variance: float | None = None) -> None:
        total, centres = moments[0, 0], moments[0, 1:] / moments[0, 0]
        scatter = moments[1:, 1:] - total * np.outer(centres, centres)
        gram, cross = scatter[:-1, :-1], scatter[-1, :-1]
        for _ in range(rounds):
            inverse = np.linalg.inv(gram + np.diag(self._ridges.values))
            self.slopes = inverse @ cross
            determined = 1 - self._ridges.values * inverse.diagonal()
            self._determined = float(determined.sum())
            squares = scatter[-1, -1] - self.slopes @ (2 * cross - gram @ self.slopes)
            self.variance = max(variance or squares / self._left(total), 100 * _core.LEAST_VARIANCE)
            self._ridges.update(self.slopes**2 / self.variance, determined)
        self.intercept = centres[-1] - self.slopes @ centres[:-1]
        self.means = self.intercept + self.slopes @ self.design.features

    def residuals(self, latent: Latent) -> Residuals:
        """For the mean, the variance and the slopes of a cell."""
        family = self.design.family
        rows, deviations = family.sampled(MOST_ROWS), np.full(len(self.means), self.variance**0.5)
        rest = ((latent.drawn(self.means, deviations) - self.means) / deviations)[rows]
        # The logarithm has short tails, so that a few wild residuals do not make cells differ.
        sizes = np.log(rest**2 + 0.25)
        inputs = [family.inputs[u] for u in family.numbers]
        inputs = inputs if len(inputs) <= _FEW_SLOPES else [self.means]
        scores = np.array(
            [rest, sizes - sizes.mean(), *(rest * (x - x.mean())[rows] for x in inputs)]
        )
        scores /= np.maximum(scores.std(axis=1, keepdims=True), 1e-9)
        strengths = self.design.strengths(self.slopes[None])
        return Residuals(family, rows, scores, (scores**2 + 1) / 2, 1, strengths)


def fit(family: FamilyRows, scale: Scale, smoothing: Smoothing, rounding: float) -> Conditional:
    latent, is_shrunk = Latent(family, scale), smoothing.rows > 0
    line = _Line(Design(family), latent, is_shrunk)
    residuals, row_size = line.residuals(latent), 2 + len(family.numbers)
    if further := residuals.further_features(row_size):
        line = _Line(Design(family, further), latent, is_shrunk)
        residuals = line.residuals(latent)
    cells = residuals.best_cells(row_size, further)

    rows = np.array([[line.variance + rounding, *[0] * (1 + len(family.numbers))]])
    shifts, deviations = np.zeros(len(line.means)), np.full(len(line.means), rows[0, 0] ** 0.5)
    for _ in range(bool(cells) * (_MASS_ROUNDS // 2 if len(latent.tied) else 1)):
        rest = latent.drawn(line.means + shifts, deviations) - line.means
        rows, shifts, deviations = _on_cells(family, cells, rest, smoothing, rounding)

    found = line.design.effects(line.slopes[None], 1 / line.variance)
    (cells, rows, joint), effects = found.over_cells(family, cells, rows), found.single
    slopes = [effects.pop(u).item() if u in effects else 0 for u in family.numbers]
    rows[:, 1:] += [line.intercept + found.constant.item(), *slopes]
    rows[:, 1:2] += joint
    parts: list[Any] = [
        rows.ravel(),
        *([[0.0]] if effects else []),
        *(own.ravel() for own in effects.values()),
    ]
    form = Form(cells, list(effects), family.numbers, int(bool(effects)))
    means = line.means + shifts
    rest = (latent.drawn(means, deviations) - means) / deviations
    return Conditional(form, np.concatenate(parts), rest, np.array([means, deviations]))
