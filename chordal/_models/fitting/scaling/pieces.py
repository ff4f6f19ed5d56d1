"""The likelihood of a number's regression on its parents, under any piecewise linear scale."""

import math
from collections.abc import Iterator
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats
from chordal._models.fitting.scaling.ties import Sample

_PIECES, _ROWS_A_PIECE, _FOLDS, _MASS_ROUNDS = 32, 3, 3, 4
_POWERS, _SHIFTS = (0.5, 0.0, -0.5, -1.0), (0.03, 0.1, 0.3, 1.0, 3.0)
_POOLED_ROWS = 30
"""The variance of all rows counts as so many in that of each group."""
_ROWS_BESIDE_A_VALLEY = 5
_EMPTY_STRETCH = 30
"""A gap so many times as wide as the spacing on both sides of it lies between two modes."""


@cache
def _knot_places(count: int) -> NDArray[np.intp]:
    """Places in a sorted sample that are evenly spaced on the normal scale."""
    normal = NormalDist()
    reach = normal.inv_cdf(1 - 0.5 / count)
    chances = np.array([normal.cdf(z) for z in np.linspace(-reach, reach, _PIECES + 1)])
    return np.array(np.minimum(chances * count, count - 1), np.intp)


def _valleys(values: Floats) -> Floats:
    """Both ends of each stretch without rows that lies between two modes."""
    side = max(len(values) // 100, _ROWS_BESIDE_A_VALLEY)
    spacing, gaps = (values[side:] - values[:-side]) / side, np.diff(values)[side:-side]
    found = side + np.flatnonzero(
        gaps > _EMPTY_STRETCH * np.maximum(spacing[: -side - 1], spacing[side + 1 :])
    )
    return values[np.append(found, found + 1)]


def _knots(sample: Sample) -> Floats:
    spread, last, places = np.sort(sample.spread), len(sample.spread) - 1, [0]
    for place in _knot_places(last + 1):
        if min(place - places[-1], last - place) >= _ROWS_A_PIECE:
            places.append(place)
    knots = np.unique(np.append(spread[[*places, last]], _valleys(spread)))
    knots = knots[np.append(True, np.diff(knots) > 1e-12 * abs(knots[1:]))]
    for value, half in sample.masses:
        knots = np.append(knots[abs(knots - value) > half * 1.0005], [value - half, value + half])
    return np.unique(knots)


def _best_factors(shares: Floats, covariance: Floats) -> Floats:
    """Those that maximise shares @ log(factors) less half the variance. The problem is concave."""
    factors = np.sqrt(shares / np.maximum(covariance.diagonal(), 1e-12))
    ridged = covariance + np.diag(covariance.diagonal() * 1e-6 + 1e-12)
    factors /= math.sqrt(factors @ ridged @ factors)
    for _ in range(50 if len(factors) > 1 else 0):
        pull = shares / factors - ridged @ factors
        step = np.linalg.solve(ridged + np.diag(shares / factors**2), pull)
        factors = factors + step / max(1, (-2 * step / factors).max())
        if pull @ step < 1e-4:
            break
    return factors


class Pieces:
    """Any line through the knots, as a function of how much each piece rises. A candidate gives
    each piece a rise and a label, and the pieces of one label share a factor that is fitted."""

    def __init__(self, sample: Sample, features: Floats, groups: NDArray[Any]) -> None:
        self.knots, count = _knots(sample), len(sample.rows)
        self.widths, self._groups = np.diff(self.knots), groups
        self.piece = np.searchsorted(self.knots[1:-1], sample.spread, "right")
        self.masses = np.searchsorted(self.knots[1:-1], [value for value, _ in sample.masses])
        self.climbed = np.clip((sample.spread - self.knots[:-1, None]) / self.widths[:, None], 0, 1)
        self._features = np.vstack([np.ones(count), features])
        self._ridge = np.diag(
            np.append(1e-9, np.full(len(features), 1e-3 + len(features) ** 2 / count))
        )
        self._fold_of = np.random.default_rng(0).permutation(count) % _FOLDS
        sizes = np.bincount(self.piece, minlength=len(self.widths))
        # A mass rises freely under any candidate, and so does the empty stretch beside it.
        is_mass = np.isin(np.arange(len(sizes)), self.masses)
        self.is_free = is_mass | (np.convolve(is_mass, [1, 0, 1])[1:-1] > 0) & (sizes < 2)
        self.finest = self.widths / self.widths.sum(), np.arange(len(sizes))
        for _ in range(_MASS_ROUNDS if len(self.masses) else 0):
            self._place_ties()
        self._folds = [self._regression(self._fold_of != fold) for fold in range(_FOLDS)]

    def _regression(self, rows: Any = slice(None)) -> tuple[Floats, Floats, Floats]:
        """Of how far each piece is climbed: the pieces' shares of some rows, the covariances of the
        residuals in those, and the residuals in all."""
        features = self._features[:, rows]
        gram = features @ features.T + self._ridge
        residuals = (
            self.climbed
            - np.linalg.solve(gram, features @ self.climbed[:, rows].T).T @ self._features
        )
        own, sizes = residuals[:, rows], np.bincount(self.piece[rows], minlength=len(self.widths))
        return (sizes + 0.5) / sizes.sum(), own @ own.T / sizes.sum(), residuals

    def rises(self, candidate: tuple[Floats, Any], regression: Any = None) -> Floats:
        shares, covariance, _ = regression or self._regression()
        rises, labels = candidate
        if not (len(self.masses) or np.ndim(labels)):
            return np.array(rises / math.sqrt(max(float(rises @ covariance @ rises), 1e-300)))
        labels = np.where(self.is_free, -1 - np.arange(len(rises)), labels)
        sharing = np.unique(labels)[:, None] == labels
        mixing = sharing * np.where(self.is_free, 1, rises / rises.sum())
        mixing /= mixing.sum(axis=1, keepdims=True)
        found: Floats = _best_factors(sharing @ shares, mixing @ covariance @ mixing.T) @ mixing
        return found

    def best_curve(self, spread: float) -> tuple[Floats, Any] | None:
        """A curve has so few parameters that its fit to all rows ranks it. The variance is 1."""
        regression = self._regression()

        def fit(candidate: tuple[Floats, Any]) -> float:
            return float(regression[0] @ np.log(self.rises(candidate, regression)))

        rising = (each for each in self._curves(spread) if (each[0][~self.is_free] > 0).all())
        return max(rising, key=fit, default=None)

    def _place_ties(self) -> None:
        """Draws where in its mass each row lies, given its parents. A floor has no lower end."""
        rises = self.rises(self.finest, regression := self._regression())
        means, ends = rises @ (self.climbed - regression[2]), np.append(0, rises.cumsum())
        starts, ends[[0, -1]] = ends.copy(), (-math.inf, math.inf)
        for at in self.masses:
            rows = np.flatnonzero(self.piece == at)
            shares = (np.random.default_rng(at).permutation(len(rows)) + 0.5) / len(rows)
            noise = _core.quantiles_within(
                ends[at] - means[rows], ends[at + 1] - means[rows], shares
            )
            self.climbed[at, rows] = (means[rows] + noise - starts[at]) / rises[at]

    def held_out(self, candidate: tuple[Floats, Any]) -> tuple[float, Floats]:
        """The log-likelihood of a row up to a constant, and the residuals. Each group has its own
        variance, so that groups that differ in it do not bend the line."""
        residuals, total = np.empty(len(self.piece)), 0.0
        for fold, regression in enumerate(self._folds):
            rises, held = self.rises(candidate, regression), self._fold_of == fold
            residuals[held] = (rises @ regression[2])[held]
            total += (np.log(rises) - np.log(self.widths))[self.piece[held]].sum()
        sizes, squares = np.bincount(self._groups), np.bincount(self._groups, residuals**2)
        pooled = max(squares.sum() / sizes.sum(), 1e-30)
        variances = (squares + _POOLED_ROWS * pooled) / (sizes + _POOLED_ROWS)
        total -= (sizes @ np.log(variances) + (squares / variances).sum()) / 2
        return total / len(residuals), residuals / np.sqrt(variances)[self._groups]

    def _curves(self, spread: float) -> Iterator[tuple[Floats, Any]]:
        """Powers and shifted logarithms, over the pieces that are not free."""
        if not len(bound := np.flatnonzero(~self.is_free)):
            return
        knots = np.clip(self.knots, self.knots[bound[0]], self.knots[bound[-1] + 1])
        if knots[0] > 0:
            logs = np.log(knots) - math.log(knots[len(knots) // 2])
            for power in _POWERS:
                yield (
                    np.diff(np.exp(np.clip(power * logs, -300, 300)) / power if power else logs),
                    0,
                )
        for shift in _SHIFTS:
            yield np.diff(np.log((knots - knots[0]) / spread + shift)), 0
            yield np.diff(-np.log((knots[-1] - knots) / spread + shift)), 0
