"""Choosing the scale on which a number is normal about a regression on its parents.

The candidates are the number as it is, powers and shifted logarithms of it, and free lines of more
and more pieces. They are compared by the likelihood of held-out rows, in the number's own units.
Nothing here knows a unit: a column times any positive factor gets the same scores.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats, standardised
from chordal._models.fitting.scaling.lines import bounds_by_sign, with_tails
from chordal._models.fitting.scaling.pieces import Pieces
from chordal._models.fitting.scaling.ties import Sample
from chordal._models.scales import Scale

_LEAST_GAIN = 0.005
"""In log-likelihood for each row. It is what a skewness of about 0.25 costs."""
_LEAST_NOISE_GAIN = 0.02
"""Noise of another shape makes answers inexact, so it has to gain more."""


def _best_candidate(pieces: Pieces, sample: Sample, least_gain: float) -> tuple[Any, int, float]:
    """With its number of parameters, and what it gains on a straight line."""
    best: tuple[Floats, Any] = pieces.finest[0], 0
    count, gain = 0, 0.0
    straight = pieces.held_out(best)[0]
    chance = math.log(sample.observations) / sample.observations / 2
    spread = np.ptp(np.quantile(sample.spread, [0.2, 0.8])) or np.ptp(sample.spread)
    rises, labels = pieces.finest
    # The finest line shows whether the others are worth trying, give or take its own noise.
    at_most = pieces.held_out(pieces.finest)[0] - straight + 1.5 * len(labels) / len(sample.rows)
    if at_most < least_gain:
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


def _line_of(pieces: Pieces, sample: Sample, candidate: Any, parameters: int) -> Scale:
    rises = pieces.rises(candidate)
    scores, latent = np.append(0, rises.cumsum()), rises @ pieces.climbed
    # The middle of a mass is where its rows are seen, so at an end it is made their mean.
    for at, outer, inner in (0, 0, 1), (len(rises) - 1, -1, -2):
        if at in pieces.masses and len(rises) > 1:
            scores[outer] = 2 * latent[pieces.piece == at].mean() - scores[inner]
    scores = (scores - latent.mean()) / latent.std()
    least, most = sample.values[[0, -1]].tolist()
    masses = tuple(pieces.masses.tolist())
    line = Scale(
        scores, pieces.knots, bounds_by_sign(least, most), atoms=sample.atoms, masses=masses
    )
    lost = (line.to_scores(sample.spread) - line.to_scores(sample.values)) ** 2
    rounding = float(np.mean(lost * ~np.isin(pieces.piece, masses)))
    return replace(
        with_tails(line, least, most), parameters=parameters + len(masses), rounding=rounding
    )


def _is_sound(line: Scale) -> bool:
    return bool(np.isfinite(line.knots).all() and (np.diff(line.knots) > 0).all())


def fit_noise(residuals: Floats, weights: Floats) -> tuple[Floats | None, float]:
    """The knots from a standard normal to them, if that is clearly better, and what it gains."""
    sample = Sample.of(residuals, weights)
    scores = standardised(sample.values, np.ones(len(sample.rows)))[0]
    # This is what skewness and kurtosis cost a normal, if they are small.
    cost = np.mean(scores**3) ** 2 / 12 + (np.mean(scores**4) - 3) ** 2 / 48
    if not sample.has_shape or cost < _LEAST_GAIN:
        return None, 0
    pieces = Pieces(sample, np.empty((0, len(sample.rows))), np.zeros(len(sample.rows), int))
    candidate, parameters, gain = _best_candidate(pieces, sample, _LEAST_NOISE_GAIN)
    if not parameters or not _is_sound(line := _line_of(pieces, sample, candidate, parameters)):
        return None, 0
    return line.knots, gain


def fit_scale(sample: Sample, features: Floats, groups: NDArray[Any]) -> Scale | None:
    """With standardised scores, or None if a straight line serves. `features` are those of the
    parents in the sample's rows, and `groups` may differ in their variance."""
    if not sample.has_shape:
        return None
    pieces = Pieces(sample, features, groups)
    candidate, parameters, gain = _best_candidate(pieces, sample, _LEAST_GAIN)
    if parameters and len(features) and not sample.masses:
        # Skewed noise about a straight line is no reason to bend the line.
        residuals = pieces.held_out((pieces.finest[0], 0))[1]
        if fit_noise(residuals, np.ones(len(residuals)))[1] > gain + 2 * _LEAST_GAIN:
            return None
    line = _line_of(pieces, sample, candidate, parameters) if parameters or sample.masses else None
    return line if line and _is_sound(line) else None
