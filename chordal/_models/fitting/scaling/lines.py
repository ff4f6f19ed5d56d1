"""Scales that need no search, and what lies beyond the values of any scale."""

import math
from dataclasses import replace

import numpy as np

from chordal._arrays import Floats, standardised
from chordal._models.scales import Scale

_LOGARITHM_KNOTS = 16
_ROOM_PAST_VALUES = 1.5
"""In units of score: how far a line goes on before the wild values begin."""
_SHORT_TAIL = 0.3
"""A tail that is so much narrower than the middle, for each unit of score, is running into an end.
A normal one is as wide, a uniform one a hundredth."""


def _tail(values: Floats, scores: Floats) -> tuple[float, bool]:
    """Own units for each unit of score below the first knot, and whether the values end there. It
    keeps near the pieces of the tail, so that no new extreme value or score has an absurd image."""
    widths = np.diff(values) / np.diff(scores)
    outer = np.median(widths[: max(1, int(np.searchsorted(scores, scores[0] + 1.5)))])
    middle = np.ptp(np.interp([-0.7, 0.7], scores, values)) / 1.4
    end = np.diff(np.interp(scores[0] + np.array([0, 1]), scores, values)).item()
    return float(np.clip(widths[0], outer, 3 * outer)), end < _SHORT_TAIL * middle


def with_tails(line: Scale, least: float, most: float) -> Scale:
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


def bounds_by_sign(least: float, most: float) -> tuple[float, float]:
    return 0.0 if least >= 0 else -math.inf, 0.0 if most <= 0 else math.inf


def straight_scale(values: Floats, weights: Floats) -> Scale:
    """A column of one sign keeps it."""
    scores, mean, spread = standardised(values, weights)
    ends = [scores.argmin(), scores.argmax()]
    line = Scale(scores[ends], values[ends]) if np.ptp(scores) else Scale.linear(mean, spread)
    return replace(line, bounds=bounds_by_sign(values.min(), values.max()))


def logarithmic_scale(values: Floats, weights: Floats) -> Scale:
    """Its pieces are within 3 in 10,000 of the curve, and reach well beyond the values."""
    line = straight_scale(logs := np.log(values[values > 0]), weights[values > 0])
    knots = np.linspace(logs.min() - 2, logs.max() + 2, min(int((np.ptp(logs) + 4) * 20), 2000))
    return Scale(line.to_scores(knots), np.exp(knots), (math.exp(knots[0]), math.inf), parameters=1)


def seen_as_logarithm(line: Scale, values: Floats, weights: Floats) -> Scale:
    """A straight scale of positive values, with knots at which its coordinates can bend."""
    knots = np.geomspace(values.min(), values.max(), _LOGARITHM_KNOTS)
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
    edge = knots[:, outer] + _ROOM_PAST_VALUES * rises
    far = knots[:, outer] + (_ROOM_PAST_VALUES + 0.5) * rises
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
