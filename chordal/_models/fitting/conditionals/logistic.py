"""A category given many parents, or given numbers: a logistic regression.

Levels in an order share one slope, as the odds of each against the one before it. The cells of a
few categories may then multiply the odds by factors of their own.
"""

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.conditionals.cells import MOST_ROWS, Residuals, evidence_gain, is_clear
from chordal._models.fitting.conditionals.family import Conditional, Design, FamilyRows
from chordal._models.fitting.conditionals.shrinkage import Ridges
from chordal._models.layout import Form

_RIDGE_ROUNDS, _MOST_STEPS, _MEMORY = 3, 25, 8
_SETTLED, _SETTLED_A_ROW = 0.02, 3e-5
"""A step that gains less log-likelihood than these together is the last."""
_LEVEL_ROWS = 0.5
"""Spread over the levels in the manner of smoothing, so that none is impossible."""


class _Regression:
    """Its parameters are the intercepts, and then the coefficients of each width."""

    def __init__(self, design: Design, width: int, is_shrunk: bool, is_rough: bool = False) -> None:
        family = design.family
        self.design, self.width, self.levels = design, width, family.levels[family.node]
        self._ridges = Ridges(design.block_of, is_shrunk)
        self._steps = np.arange(self.levels, dtype=float)
        self._counts = np.bincount(family.own, family.weights, self.levels)
        self._observed = family.own.astype(np.intp) * len(family.own) + np.arange(len(family.own))
        start = np.log((self._counts + _LEVEL_ROWS / self.levels) / family.total)
        self._steps -= self._counts @ self._steps / family.total
        self.parameters = np.concatenate([start, np.zeros(width * len(design.features))])
        self.chances, self._room = np.empty((2, self.levels, len(family.own)))
        self._sums = self.accumulate(self.parameters)
        self._decompose()
        for _ in range(1 if is_rough else _RIDGE_ROUNDS):
            self._descend(_MOST_STEPS // 3)
            self._update_ridges()
            self._decompose()
        self._descend(_MOST_STEPS // (3 if is_rough else 1))

    def coefficients(self, parameters: Floats) -> Floats:
        return parameters[self.levels :].reshape(self.width, -1)

    def accumulate(self, parameters: Floats) -> Floats:
        """The gradient of the log-likelihood, and then that itself. It leaves the `chances`."""
        family, features = self.design.family, self.design.features
        logits, coefficients = self.chances, self.coefficients(parameters)
        if self.width == 1:
            np.multiply(self._steps[:, None], coefficients @ features, out=logits)
        else:
            np.matmul(coefficients, features, out=logits)
        logits += parameters[: self.levels, None]
        logits -= logits.max(axis=0)
        own = logits.ravel()[self._observed]
        # Chances that all but underflow would slow every product down.
        totals = np.exp(np.maximum(logits, -100, out=logits), out=logits).sum(axis=0)
        logits /= totals
        misses = np.multiply(logits, -family.weights, out=self._room)
        misses.ravel()[self._observed] += family.weights
        pulls = (self._steps @ misses if self.width == 1 else misses) @ features.T
        fit = family.weights @ (own - np.log(totals))
        return np.concatenate([misses.sum(axis=1), pulls.ravel(), [fit]])

    def _with_priors(self, parameters: Floats, sums: Floats) -> tuple[float, Floats]:
        intercepts = parameters[: self.levels] - np.logaddexp.reduce(parameters[: self.levels])
        pulls = (self._ridges.values * self.coefficients(parameters)).ravel()
        # Only a level that was never seen needs holding up, and it does not move the others.
        held = (self._counts == 0) * _LEVEL_ROWS / self.levels
        prior = held @ intercepts - pulls @ parameters[self.levels :] / 2
        return sums[-1] + prior, sums[:-1] + np.append(
            held - held.sum() * np.exp(intercepts), -pulls
        )

    def _decompose(self) -> None:
        """The curvature is taken as alike in all rows, so one decomposition serves all widths."""
        scales = self._ridges.values**-0.5
        self._values, self._vectors = np.linalg.eigh(self.design.gram * np.outer(scales, scales))
        self._axes = self._vectors * scales[:, None]
        self._measure_curvature()

    def _measure_curvature(self) -> None:
        family, chances = self.design.family, self.chances
        self._level_curvature = (chances - chances**2) @ family.weights + _LEVEL_ROWS / self.levels
        curvature = self._level_curvature
        if self.width == 1:
            spread = self._steps**2 @ chances - (self._steps @ chances) ** 2
            curvature = np.array([spread @ family.weights + 1e-3])
        self.curvature = curvature / family.total
        self._left = 1 / (1 + np.outer(self.curvature, np.maximum(self._values, 0)))

    def _update_ridges(self) -> None:
        self._measure_curvature()
        determined = self._vectors**2 @ (1 - self._left).sum(axis=0)
        # One of the levels' coefficients is implied by the others.
        determined *= 1 - (self.width > 1) / self.levels
        self._ridges.update((self.coefficients(self.parameters) ** 2).sum(axis=0), determined)

    def _preconditioned(self, gradient: Floats) -> Floats:
        slopes = (self.coefficients(gradient) @ self._axes * self._left) @ self._axes.T
        return np.append(gradient[: self.levels] / self._level_curvature / 1.5, slopes)

    def _direction(self, gradient: Floats, history: list[tuple[Floats, Floats]]) -> Floats:
        """Of limited-memory BFGS (Nocedal 1980)."""
        shares = []
        for step, change in reversed(history):
            shares.append(step @ gradient / (step @ change))
            gradient = gradient - shares[-1] * change
        direction = self._preconditioned(gradient)
        for step, change in history:
            direction += (shares.pop() - change @ direction / (step @ change)) * step
        return direction

    def _descend(self, steps: int) -> None:
        best, gradient = self._with_priors(self.parameters, self._sums)
        settled = _SETTLED + _SETTLED_A_ROW * len(self._observed)
        history = list[tuple[Floats, Floats]]()
        for _ in range(steps):
            step = self._direction(gradient, history[-_MEMORY:])
            if gradient @ step < settled:
                return
            for _ in range(20):
                sums = self.accumulate(self.parameters + step)
                found, new_gradient = self._with_priors(self.parameters + step, sums)
                if found > best:
                    break
                step /= 3
            else:
                self.accumulate(self.parameters)
                return
            if step @ (gradient - new_gradient) > 0:
                history.append((step, gradient - new_gradient))
            self.parameters, self._sums = self.parameters + step, sums
            best, gradient = found, new_gradient

    def _misses(self) -> tuple[slice | np.ndarray, Floats, Floats]:
        family = self.design.family
        chances = self.chances[:, rows := family.sampled(MOST_ROWS)]
        return rows, (family.own[rows] == np.arange(self.levels)[:, None]) - chances, chances

    def residuals(self) -> Residuals:
        rows, misses, chances = self._misses()
        variances = chances - chances**2
        if self.width == 1:
            misses = (self._steps @ misses)[None]
            variances = (self._steps**2 @ chances - (self._steps @ chances) ** 2)[None]
        strengths = self.design.strengths(self.coefficients(self.parameters))
        return Residuals(self.design.family, rows, misses, variances, self.width, strengths)

    def needs_all_widths(self) -> bool:
        """Whether the levels depend on the parents in more than their order."""
        rows, misses, chances = self._misses()
        features, weights = self.design.features[:, rows], self.design.family.weights[rows]
        sums = (misses * weights) @ features.T
        variances = ((chances - chances**2) * weights) @ (features**2).T
        statistics = np.bincount(self.design.block_of, (sums**2 / (variances + 1)).sum(axis=0))
        expected = np.bincount(self.design.block_of, (variances / (variances + 1)).sum(axis=0))
        gain = sum(map(evidence_gain, statistics, expected))
        # Each level's own slopes add noise, which is to be made up for.
        return is_clear(gain - len(statistics) * self.levels / 4)

    def cell_factors(self, cells: list[int]) -> Floats:
        """The ratios of the counts to those expected, drawn towards 1 as their spread suggests."""
        family = self.design.family
        at, count = family.cells(cells), family.cell_count(cells)
        seen = np.bincount(at * self.levels + family.own, family.weights, count * self.levels)
        seen, factors = seen.reshape(count, -1).T, np.ones((self.levels, count))
        strength = 0.0
        for _ in range(4):
            chances = self.chances * factors[:, at]
            chances *= family.weights / chances.sum(axis=0)
            expected = np.array([np.bincount(at, own, count) for own in chances])
            if not strength:
                variances = expected * (1 - expected / np.maximum(expected.sum(axis=0), 1e-9))
                excess = (((seen - expected) ** 2 - variances) / (variances + 1)).sum()
                strength = max((variances**2 / (variances + 1)).sum() / max(excess, 1e-9), 0.2)
                strength *= 2 if self.levels == 2 else 1
            factors = (seen + strength) / (expected / factors + strength)
        found: Floats = (factors / factors.sum(axis=0)).T
        return found

    @property
    def intercepts(self) -> Floats:
        return self.parameters[: self.levels]


def best_fit(family: FamilyRows) -> tuple[float, int]:
    """The greatest log-likelihood, with every level free, and the parameters that the search
    would count. So an edge is in doubt only if no form of it helps."""
    levels = family.levels[family.node]
    further = [(u,) for u in family.categories if u in family.ordered]
    fitted = _Regression(Design(family, further), levels if levels > 2 else 1, False, True)
    sizes = sum(1 if family.has_order(u) else family.levels[u] - 1 for u in family.inputs)
    return float(fitted.accumulate(fitted.parameters)[-1]), sizes * (
        1 if family.has_order(family.node) else levels - 1
    )


def assembled(
    cells: list[int], factors: Floats, intercepts: Floats, effects: dict[int, Floats], width: int
) -> Conditional:
    parts = [factors.ravel(), intercepts, *(own.ravel() for own in effects.values())]
    return Conditional(Form(cells, list(effects), [], width), np.concatenate(parts))


def fit(family: FamilyRows, smoothing: float, is_rough: bool = False) -> Conditional:
    levels, is_shrunk = family.levels[family.node], smoothing > 0
    width = 1 if family.has_order(family.node) else levels
    fitted, cells = _Regression(Design(family), width, is_shrunk, is_rough), []
    if not is_rough:
        width = levels if width == 1 and levels > 2 and fitted.needs_all_widths() else width
        further = (residuals := fitted.residuals()).further_features(levels)
        if further or width != fitted.width:
            fitted = _Regression(Design(family, further), width, is_shrunk)
            residuals = fitted.residuals()
        cells = residuals.best_cells(levels, further)
    factors = fitted.cell_factors(cells) if cells else np.full((1, levels), 1 / levels)
    chances = fitted.chances * factors.T[:, family.cells(cells)]
    effects = fitted.design.effects(fitted.coefficients(fitted.parameters), fitted.curvature.max())
    cells, factors, joint = effects.over_cells(family, cells, factors)
    # C counts the levels from 0, which differs from centring them by the same for every level.
    steps = np.arange(levels) if width == 1 else 1
    factors *= np.exp(np.maximum(joint * steps - (joint * steps).max(axis=1, keepdims=True), -600))
    factors /= factors.sum(axis=1, keepdims=True)
    intercepts = fitted.intercepts + effects.constant * steps
    found = assembled(cells, factors, intercepts, effects.single, width)
    return found._replace(outputs=chances / chances.sum(axis=0))
