"""Choosing the scale on which a number is normal about a regression on its parents.

The candidates are the number as it is, powers and shifted logarithms of it, and free lines of more
and more pieces. They are compared by the likelihood of held-out rows, in the number's own units.
Nothing here knows a unit: a column times any positive factor gets the same scores.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.fitting.rows import standardised
from chordal._models.scales import Floats, Scale

_MOST_ROWS, _ROWS_FOR_A_SHAPE, _FOLDS = 3000, 12, 3
_PIECES, _ROWS_A_PIECE = 32, 3
_POWERS, _SHIFTS = (0.5, 0.0, -0.5, -1.0), (0.03, 0.1, 0.3, 1.0, 3.0)
_POOLED_ROWS = 30
"""The variance of all rows counts as so many in that of each group."""
_LEAST_GAIN = 0.005
"""In log-likelihood for each row. It is what a skewness of about 0.25 costs."""
_LEAST_NOISE_GAIN = 0.02
"""Noise of another shape makes answers inexact, so it has to gain more."""
_COMMON_SHARE, _COMMON_ROWS, _PILE = 0.05, 5, 2.0
"""Of a value that many rows share; and how many times as many as its neighbours, if it is a mass."""
_NEAR, _MASS_ROUNDS = 10, 4
_RARER = 4
"""Counts or gaps that differ by less than this factor are of one kind."""
_ROOM_PAST_VALUES = 1.5
"""In units of score: how far a line goes on before the wild values begin."""
_EMPTY_STRETCH = 30
"""A gap so many times as wide as the spacing on both sides of it lies between two modes."""
_SHORT_TAIL = 0.3
"""A tail that is so much narrower than the middle, for each unit of score, is running into an end.
A normal one is as wide, a uniform one a hundredth."""

Masses = tuple[tuple[float, float], ...]
"""Values, each with the half-width of the interval that it stands for."""


def find_masses(values: Floats, weights: Floats) -> Masses:
    """A floor or a ceiling needs only a few rows, if they pile up there."""
    distinct, at = np.unique(values, return_inverse=True)
    if len(distinct) < 3 or np.median(np.diff(distinct / 2)) <= 0:
        return ()
    gaps, sizes = np.diff(distinct / 2), np.bincount(at, weights)
    # A value that differs from another in its last digits is the same value.
    is_apart = gaps > 1e-6 * np.median(gaps)
    groups = np.append(0, is_apart.cumsum())
    distinct = distinct[np.lexsort((-sizes, groups))[np.searchsorted(groups, np.unique(groups))]]
    gaps, sizes = np.diff(distinct / 2), np.bincount(groups, sizes)
    # Round numbers are all common, so a value inside has to stand out from several on each side.
    near = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, _NEAR), 2 * _NEAR + 1)
    around, is_many = (
        np.delete(near, _NEAR, axis=1).max(axis=1),
        sizes >= _COMMON_SHARE * sizes.sum(),
    )
    around[[0, -1]], is_many[[0, -1]] = (sizes[1:4].mean(), sizes[-4:-1].mean()), True
    halves = np.minimum(
        np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps)), np.median(gaps)
    )
    # Any of many values may stand out by chance, but only two are ends.
    deviations = np.r_[2.5, np.full(len(sizes) - 2, 4.0), 2.5]
    least = np.maximum(_PILE * around, around + deviations * np.sqrt(around + 0.5))
    chosen = is_many & (sizes >= _COMMON_ROWS) & (sizes > least)
    return tuple(zip(distinct[chosen].tolist(), (0.999 * halves[chosen]).tolist(), strict=True))


def _rounding_reach(distinct: Floats, sizes: NDArray[Any]) -> Floats:
    """How far below and above each value lay what was rounded to it: half way to the next value
    that is about as common, as a few values between the steps do not make the steps finer."""
    reach = np.full((2, len(distinct)), np.inf)
    least = 2.0 ** np.floor(np.log2(sizes / _RARER))
    for size in np.unique(least):
        fellows = np.flatnonzero(sizes >= size)
        gaps, own = np.diff(distinct[fellows] / 2), least[fellows] == size
        reach[:, fellows[own]] = np.append(np.inf, gaps)[own], np.append(gaps, np.inf)[own]
    gaps = np.diff(distinct / 2)
    nearest = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf)) if len(gaps) else 0
    reach = np.where(np.isinf(reach).all(axis=0), nearest, reach)
    # A gap on one side alone is a real one.
    return np.where(reach > _RARER * reach.min(axis=0), reach.min(axis=0), reach)


@dataclass(frozen=True)
class Sample:
    """Rows in the order of their values, each as often as its weight says."""

    rows: NDArray[np.intp]
    values: Floats
    spread: Floats
    """The values, with equal ones spread over the interval that they were rounded from."""
    observations: float
    atoms: Masses
    """The masses, and the other values that many rows share."""
    masses: Masses

    @staticmethod
    def of(values: Floats, weights: Floats, masses: Masses = ()) -> "Sample":
        for value, half_width in masses:
            values = np.where(abs(values - value) <= half_width, value, values)
        rows = np.random.default_rng(0).permutation(len(values))  # so that ties are in no order
        if len(rows) > 4 * _MOST_ROWS:
            rows = np.append(rows[: 4 * _MOST_ROWS], [values.argmin(), values.argmax()])
        rows = rows[np.argsort(values[rows], kind="stable")]
        below = np.cumsum(weights[rows])
        count = int(min(max(below[-1], min(len(rows), _ROWS_FOR_A_SHAPE)) + 1e-6, _MOST_ROWS))
        chosen = np.searchsorted(below, (np.arange(count) + 0.5) * below[-1] / count)
        chosen[[0, -1]] = 0, len(rows) - 1
        kept = values[rows := rows[chosen]]
        distinct, first, sizes = np.unique(kept, return_index=True, return_counts=True)
        reach, masses = (
            _rounding_reach(distinct, sizes),
            tuple(m for m in masses if m[0] in distinct),
        )
        is_mass = np.isin(distinct, [value for value, _ in masses])
        reach[:, is_mass] = [half_width for _, half_width in masses]
        common = is_mass | (sizes >= max(_COMMON_SHARE * count, _COMMON_ROWS))
        atoms = tuple(
            zip(distinct[common].tolist(), reach.min(axis=0)[common].tolist(), strict=True)
        )
        within = (np.arange(count) - np.repeat(first, sizes) + 0.5) / np.repeat(sizes, sizes)
        lower, upper = np.repeat(reach * (sizes > 1), sizes, axis=1)
        spread = kept - lower + within * (lower + upper)
        for value, half_width in masses:
            is_near = (kept != value) & (abs(spread - value) <= half_width)
            spread[is_near] = kept[is_near]
        return Sample(rows, kept, spread, min(below[-1], count), atoms, masses)

    @property
    def has_shape(self) -> bool:
        """Whether there are enough rows, that differ in more than their last digits."""
        is_apart = np.ptp(self.values) > 1e-9 * abs(self.values).max()
        return bool(self.observations >= _ROWS_FOR_A_SHAPE and is_apart)


@cache
def _knot_places(count: int) -> NDArray[np.intp]:
    """Places in a sorted sample that are evenly spaced on the normal scale."""
    normal = NormalDist()
    reach = normal.inv_cdf(1 - 0.5 / count)
    chances = np.array([normal.cdf(z) for z in np.linspace(-reach, reach, _PIECES + 1)])
    return np.array(np.minimum(chances * count, count - 1), np.intp)


def _valleys(values: Floats) -> Floats:
    """Both ends of each stretch without rows that lies between two modes."""
    side = max(len(values) // 100, _COMMON_ROWS)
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
    knots = knots[np.append(True, np.diff(knots) > 1e-9 * abs(knots[1:]))]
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


class _Pieces:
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
            return np.array(rises / math.sqrt(max(rises @ covariance @ rises, 1e-300)))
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


def _best_candidate(pieces: _Pieces, sample: Sample, least_gain: float) -> tuple[Any, int, float]:
    """With its number of parameters, and what it gains on a straight line."""
    best, count, gain = (pieces.finest[0], 0), 0, 0.0
    straight, chance = (
        pieces.held_out(best)[0],
        math.log(sample.observations) / sample.observations / 2,
    )
    spread = np.ptp(np.quantile(sample.spread, [0.2, 0.8])) or np.ptp(sample.spread)
    rises, labels = pieces.finest
    # The finest line shows whether the others are worth trying, give or take its own noise.
    if (
        pieces.held_out(pieces.finest)[0] - straight + 1.5 * len(labels) / len(sample.rows)
        < least_gain
    ):
        return best, count, gain
    curves = [(curve, 1)] if (curve := pieces.best_curve(spread)) else []
    lines = (((rises, labels // step), 1 + labels[-1] // step) for step in (8, 3, 1))
    most = least_gain
    for candidate, parameters in [*curves, *lines]:
        # The best of many candidates gains something by chance, even on held-out rows.
        found = pieces.held_out(candidate)[0] - straight
        if (charged := found - chance * min(parameters, 2)) > most:
            best, count, gain, most = candidate, int(parameters), found, charged + _LEAST_GAIN / 2
    return best, count, gain


def _tail(values: Floats, scores: Floats) -> tuple[float, bool]:
    """Own units for each unit of score below the first knot, and whether the values end there. It
    keeps near the pieces of the tail, so that no new extreme value or score has an absurd image."""
    widths = np.diff(values) / np.diff(scores)
    outer = np.median(widths[: max(1, int(np.searchsorted(scores, scores[0] + 1.5)))])
    middle = np.ptp(np.interp([-0.7, 0.7], scores, values)) / 1.4
    end = np.diff(np.interp(scores[0] + np.array([0, 1]), scores, values)).item()
    return float(np.clip(widths[0], outer, 3 * outer)), end < _SHORT_TAIL * middle


def _with_tails(line: Scale, least: float, most: float) -> Scale:
    scores, values, bounds = line.scores, line.values, list(line.bounds)
    has_floor, has_ceiling = line.mass_flags[[0, -2]]
    below, is_short = _tail(line.values, line.scores)
    bounds[0] = least if is_short or has_floor else bounds[0]
    if not has_floor:
        scores, values = np.append(scores[0] - 1, scores), np.append(values[0] - below, values)
    above, is_short = _tail(-line.values[::-1], -line.scores[::-1])
    bounds[1] = most if is_short or has_ceiling else bounds[1]
    if not has_ceiling:
        scores, values = np.append(scores, scores[-1] + 1), np.append(values, values[-1] + above)
    masses = tuple(at + (not has_floor) for at in line.masses)
    return replace(line, scores=scores, values=values, bounds=(bounds[0], bounds[1]), masses=masses)


def _signs(least: float, most: float) -> tuple[float, float]:
    return 0.0 if least >= 0 else -math.inf, 0.0 if most <= 0 else math.inf


def straight_scale(values: Floats, weights: Floats) -> Scale:
    """A column of one sign keeps it."""
    scores, mean, spread = standardised(values, weights)
    ends = [scores.argmin(), scores.argmax()]
    line = Scale(scores[ends], values[ends]) if np.ptp(scores) else Scale.linear(mean, spread)
    return replace(line, bounds=_signs(values.min(), values.max()))


def logarithmic_scale(values: Floats, weights: Floats) -> Scale:
    """Its pieces are within 3 in 10,000 of the curve, and reach well beyond the values."""
    line = straight_scale(logs := np.log(values[values > 0]), weights[values > 0])
    knots = np.linspace(logs.min() - 2, logs.max() + 2, min(int((np.ptp(logs) + 4) * 20), 2000))
    return Scale(line.to_scores(knots), np.exp(knots), (math.exp(knots[0]), math.inf), parameters=1)


def seen_as_logarithm(line: Scale, values: Floats, weights: Floats) -> Scale:
    """A straight scale of positive values, with knots at which its coordinates can bend."""
    knots = np.geomspace(values.min(), values.max(), _PIECES // 2)
    _, mean, spread = standardised(np.log(values), weights)
    return replace(
        line,
        scores=line.to_scores(knots),
        values=knots,
        coordinates=(np.log(knots) - mean) / spread,
    )


def with_wild_tail(line: Scale, extreme: float) -> Scale:
    """A wild cell, and any later one like it, gets a score just past those of the others. So it is
    unlikely, but it neither swamps a table's score nor drags the other cells of its row along."""
    is_low = extreme < line.values[0]
    outer, inner, side = (0, 1, -1) if is_low else (-1, -2, 1)
    knots = np.array(
        [line.scores, line.values, *([] if line.coordinates is None else [line.coordinates])]
    )
    rises = (knots[:, outer] - knots[:, inner]) / abs(line.scores[outer] - line.scores[inner])
    edge, far = (
        knots[:, outer] + _ROOM_PAST_VALUES * rises,
        knots[:, outer] + (_ROOM_PAST_VALUES + 0.5) * rises,
    )
    if line.mass_flags[0 if is_low else -2] or side * (extreme - far[1]) <= 0:
        return line
    far[1], bounds = extreme, list(line.bounds)
    bounds[outer] = side * min(side * bounds[outer], side * edge[1])
    knots = np.column_stack([far, edge, knots] if is_low else [knots, edge, far])
    masses, wild = ([at + 2 * is_low for at in own] for own in (line.masses, line.wild_pieces))
    return replace(
        line,
        scores=knots[0],
        values=knots[1],
        coordinates=knots[2] if len(knots) > 2 else None,
        bounds=(bounds[0], bounds[1]),
        masses=tuple(masses),
        wild_pieces=(*wild, 0 if is_low else knots.shape[1] - 2),
    )


def _line_of(pieces: _Pieces, sample: Sample, candidate: Any, parameters: int) -> Scale:
    rises = pieces.rises(candidate)
    scores, latent = np.append(0, rises.cumsum()), rises @ pieces.climbed
    # The middle of a mass is where its rows are seen, so at an end it is made their mean.
    for at, outer, inner in (0, 0, 1), (len(rises) - 1, -1, -2):
        if at in pieces.masses and len(rises) > 1:
            scores[outer] = 2 * latent[pieces.piece == at].mean() - scores[inner]
    scores = (scores - latent.mean()) / latent.std()
    least, most = sample.values[[0, -1]].tolist()
    masses = tuple(pieces.masses.tolist())
    line = Scale(scores, pieces.knots, _signs(least, most), atoms=sample.atoms, masses=masses)
    lost = (line.to_scores(sample.spread) - line.to_scores(sample.values)) ** 2
    rounding = float(np.mean(lost * ~np.isin(pieces.piece, masses)))
    return replace(
        _with_tails(line, least, most), parameters=parameters + len(masses), rounding=rounding
    )


def _is_sound(line: Scale) -> bool:
    return bool(np.isfinite(line.knots).all() and (np.diff(line.knots) > 0).all())


def fit_noise(residuals: Floats, weights: Floats) -> tuple[Floats | None, float]:
    """The knots from a standard normal to them, if that is clearly better, and what it gains."""
    sample = Sample.of(residuals, weights)
    scores = standardised(sample.values, np.ones(len(sample.rows)))[0]
    # This is what skewness and kurtosis cost a normal, if they are small.
    if (
        not sample.has_shape
        or np.mean(scores**3) ** 2 / 12 + (np.mean(scores**4) - 3) ** 2 / 48 < _LEAST_GAIN
    ):
        return None, 0
    pieces = _Pieces(sample, np.empty((0, len(sample.rows))), np.zeros(len(sample.rows), int))
    candidate, parameters, gain = _best_candidate(pieces, sample, _LEAST_NOISE_GAIN)
    if not parameters or not _is_sound(line := _line_of(pieces, sample, candidate, parameters)):
        return None, 0
    return line.knots, gain


def fit_scale(sample: Sample, features: Floats, groups: NDArray[Any]) -> Scale | None:
    """With standardised scores, or None if a straight line serves. `features` are those of the
    parents in the sample's rows, and `groups` may differ in their variance."""
    if not sample.has_shape:
        return None
    pieces = _Pieces(sample, features, groups)
    candidate, parameters, gain = _best_candidate(pieces, sample, _LEAST_GAIN)
    if parameters and len(features) and not sample.masses:
        # Skewed noise about a straight line is no reason to bend the line.
        residuals = pieces.held_out((pieces.finest[0], 0))[1]
        if fit_noise(residuals, np.ones(len(residuals)))[1] > gain + 2 * _LEAST_GAIN:
            return None
    line = _line_of(pieces, sample, candidate, parameters) if parameters or sample.masses else None
    return line if line and _is_sound(line) else None
