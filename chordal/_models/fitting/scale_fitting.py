"""Choosing the scale on which a number is nearest to normal, within the groups that explain it.

The candidates are the number as it is, powers and shifted logarithms of it, and free lines of more
and more pieces. BIC chooses among them, by the likelihood in the number's own units.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._models.scales import Floats, Scale

_MOST_ROWS, _ROWS_FOR_GROUPS, _LEAST_ROWS = 10_000, 1_000, 12
_MOST_GROUPINGS, _ROWS_A_GROUP, _POOLED_ROWS = 3, 8, 30
_PIECES, _ROWS_A_PIECE = 32, 3
_POWERS, _SHIFTS = (0.5, 0.0, -0.5, -1.0), (0.03, 0.1, 0.3, 1.0, 3.0)
_LEAST_GAIN = 0.005
"""In log-likelihood for each row. It is what a skewness of about 0.25 costs."""
_OUTLIER_SHARE, _LEAST_ROWS_FOR_OUTLIERS = 0.003, 100
_ATOM_SHARE, _ATOM_ROWS = 0.05, 5
_BOUND_SCORE = 5.5
"""A bound lies at least so many standard deviations out."""


@dataclass(frozen=True)
class _Sample:
    """Rows in the order of their values, each as often as its weight says."""

    rows: NDArray[np.intp]
    values: Floats
    spread: Floats
    """The values, with equal ones spread over the interval that they were rounded from."""
    observations: float
    atoms: tuple[tuple[float, float], ...]


def _sample(values: Floats, weights: Floats | None) -> _Sample:
    rows = np.flatnonzero(~np.isnan(values) & (weights is None or weights > 0))
    rows = np.random.default_rng(0).permutation(rows)  # so that ties are in no order
    rows = rows[np.argsort(values[rows], kind="stable")]
    below = np.cumsum(np.ones(len(rows)) if weights is None else weights[rows])
    count = int(min(max(below[-1], len(rows)), _MOST_ROWS))
    chosen = np.searchsorted(below, (np.arange(count) + 0.5) * below[-1] / count)
    chosen[[0, -1]] = 0, len(rows) - 1
    kept = values[rows := rows[chosen]]
    distinct, first, sizes = np.unique(kept, return_index=True, return_counts=True)
    gaps = np.diff(distinct / 2)
    half = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    within = (np.arange(count) - np.repeat(first, sizes) + 0.5) / np.repeat(sizes, sizes)
    common = sizes >= max(_ATOM_SHARE * count, _ATOM_ROWS)
    return _Sample(
        rows,
        kept,
        kept + np.repeat(half, sizes) * (2 * within - 1),
        min(below[-1], count),
        tuple(zip(distinct[common].tolist(), half[common].tolist(), strict=True)),
    )


def _without_outliers(sample: _Sample) -> _Sample:
    """Leaves out the few values beyond a gap as wide as all that lies between it and the median."""
    values, count = sample.values, len(sample.values)
    few, middle = np.arange(1, 2 + int(count * _OUTLIER_SHARE)), values[count // 2]
    if count < _LEAST_ROWS_FOR_OUTLIERS:
        return sample
    cut = []
    for ordered in values - middle, middle - values[::-1]:
        apart = (ordered[few - 1] < 2 * ordered[few]) & (ordered[few] < 0)
        cut.append(few[apart].max(initial=0))
    kept = slice(cut[0], count - cut[1])
    return replace(sample, rows=sample.rows[kept], values=values[kept], spread=sample.spread[kept])


def _groups(sample: _Sample, codes: NDArray[np.uint16]) -> NDArray[np.intp]:
    """The cells of the few categories that best explain the ranks."""
    count = len(sample.rows)
    some = np.linspace(0, count - 1, min(count, _ROWS_FOR_GROUPS), dtype=int)
    ranks, labels, candidates = (
        some - some.mean(),
        np.zeros(count, np.intp),
        codes[:, sample.rows[some]],
    )

    def misfit(cells: NDArray[Any]) -> float:
        sizes, sums = np.bincount(cells), np.bincount(cells, ranks)
        used = np.count_nonzero(sizes)
        if used > max(1, len(some) / _ROWS_A_GROUP):
            return math.inf
        rest = max(ranks @ ranks - sums @ (sums / np.maximum(sizes, 1)), 1e-9)
        return len(some) * math.log(rest) + used * math.log(len(some))

    for _ in range(_MOST_GROUPINGS if len(codes) else 0):
        width, own = labels.max() + 1, labels[some]
        misfits = [misfit(own + width * column.astype(np.intp)) for column in candidates]
        if min(misfits) >= misfit(own):
            break
        chosen = codes[np.argmin(misfits), sample.rows].astype(np.intp)
        labels = np.unique(labels + width * chosen, return_inverse=True)[1]
    return labels


@cache
def _knot_places(count: int) -> NDArray[np.intp]:
    """Places in a sorted sample that are evenly spaced on the normal scale."""
    normal = NormalDist()
    reach = normal.inv_cdf(1 - 0.5 / count)
    chances = np.array([normal.cdf(z) for z in np.linspace(-reach, reach, _PIECES + 1)])
    return np.array(np.minimum(chances * count, count - 1), np.intp)


def _knots(sample: _Sample, step: int, least_rows: int) -> Floats:
    last = len(sample.spread) - 1
    places = [0]
    for place in _knot_places(last + 1)[::step]:
        places += [place] * bool(place - places[-1] >= least_rows and last - place >= least_rows)
    knots = sample.spread[[*places, last]]
    edges = [atom + side * half for atom, half in sample.atoms for side in (-1, 1)]
    inner = np.unique(np.append(knots[1:-1], edges))
    # Only an edge can be this near to another knot, where it would make a piece with no rows.
    counts = np.searchsorted(sample.spread, inner)
    inner = inner[(np.diff(counts, prepend=1) > 0) & (counts < last)]
    return np.concatenate([knots[:1], inner, knots[-1:]])


class _Pieces:
    """The likelihood of any line through some knots, as a function of how much each piece rises."""

    def __init__(self, sample: _Sample, knots: Floats, groups: NDArray[np.intp]) -> None:
        self.knots, self.widths, count = knots, np.diff(knots), len(groups)
        piece = np.searchsorted(knots[1:-1], sample.spread, "right")
        self.shares = np.bincount(piece, minlength=len(self.widths)) / count
        climbed = np.clip((sample.spread[:, None] - knots[:-1]) / self.widths, 0, 1)
        order, self.groups, self.sizes = (
            np.argsort(groups, kind="stable"),
            groups,
            np.bincount(groups),
        )
        sums = np.add.reduceat(climbed[order], np.cumsum(self.sizes) - self.sizes)
        self.deviations = climbed - (sums / self.sizes[:, None])[groups]

    def log_likelihood(self, rises: Floats) -> float:
        """For each row, up to a constant. Each group has a variance, drawn towards that of all."""
        squares = (
            np.bincount(self.groups, (self.deviations @ rises) ** 2) if (rises > 0).all() else 0
        )
        if not (pooled := np.sum(squares) / len(self.groups)) > 0:
            return -math.inf
        variances = (squares + _POOLED_ROWS * pooled) / (self.sizes + _POOLED_ROWS)
        misfit = np.sum(self.sizes * np.log(variances) + squares / variances) / len(self.groups)
        return float(self.shares @ (np.log(rises) - np.log(self.widths)) - misfit / 2)

    def best_rises(self) -> Floats:
        """By Newton's method: with one variance, fixed at 1, the problem is concave."""
        covariance = self.deviations.T @ self.deviations / len(self.groups)
        rises = np.sqrt(self.shares) + 1e-9
        ridged = covariance + np.diag(covariance.diagonal() * 1e-6 + 1e-12)
        rises /= math.sqrt(rises @ ridged @ rises)
        for _ in range(50):
            pull = self.shares / rises - ridged @ rises
            step = np.linalg.solve(ridged + np.diag(self.shares / rises**2), pull)
            rises = rises + step / max(1, (-2 * step / rises).max())
            if pull @ step < 1e-9:
                break
        return rises


def _curves(knots: Floats, spread: float) -> Iterator[Floats]:
    """The rises of powers and shifted logarithms."""
    if knots[0] > 0:
        logs = np.log(knots) - math.log(knots[len(knots) // 2])
        for power in _POWERS:
            yield np.diff(np.exp(np.clip(power * logs, -300, 300)) / power if power else logs)
    for shift in _SHIFTS:
        yield np.diff(np.log((knots - knots[0]) / spread + shift))
        yield np.diff(-np.log((knots[-1] - knots) / spread + shift))


def _best_line(sample: _Sample, groups: NDArray[np.intp]) -> Scale:
    """Its scores are not yet standardised."""
    ends = sample.spread[[0, -1]]
    fine = _Pieces(sample, _knots(sample, 1, 1), groups)
    straight = fine.widths / (ends[1] - ends[0])
    most = fine.log_likelihood(straight) + _LEAST_GAIN
    penalty = math.log(sample.observations) / sample.observations / 2
    spread = np.ptp(np.quantile(sample.spread, [0.2, 0.8])) or ends[1] - ends[0]
    candidates = [(fine, rises, 1) for rises in _curves(fine.knots, spread)]
    # The finest line bounds what the others can gain.
    if fine.log_likelihood(fine.best_rises()) - 3 * penalty > most:
        for step in 8, 4, 2, 1:
            pieces = _Pieces(sample, _knots(sample, step, _ROWS_A_PIECE), groups)
            candidates.append((pieces, pieces.best_rises(), max(len(pieces.widths) - 1, 3)))
    best = Scale(np.array([0.0, 1.0]), ends)
    for pieces, rises, parameters in candidates:
        if (found := pieces.log_likelihood(rises) - parameters * penalty) > most:
            most, best = (
                found,
                Scale(np.append(0, np.cumsum(rises)), pieces.knots, parameters=parameters),
            )
    return best


def _natural_bounds(sample: _Sample) -> tuple[float, float]:
    """Zero for a column of one sign, one for shares, and an end at which values pile up."""
    least, most = sample.values[[0, -1]].tolist()
    atoms = dict(sample.atoms)
    piled = [
        end in atoms and np.mean(sample.values == end) > 2 * _ATOM_SHARE for end in (least, most)
    ]
    low = 0.0 if least >= 0 else least if piled[0] else -math.inf
    high = 0.0 if most <= 0 else 1.0 if least >= 0 and 0.5 < most <= 1 else math.inf
    return low, most if piled[1] else high


def _tail_width(values: Floats, scores: Floats) -> float:
    """Own units for each unit of score, below the first knot. It keeps near that of the pieces in
    the lower tail, so that neither a new extreme value nor an extreme score has an absurd image."""
    pieces = max(1, int(np.searchsorted(scores, scores[0] + 1.5)))
    widths = (np.diff(values) / np.diff(scores))[:pieces]
    return float(np.clip(widths[0], np.median(widths), 3 * np.median(widths)))


def _lower_tail(
    values: Floats, scores: Floats, least: float, bound: float
) -> list[tuple[float, float]]:
    """Knots below the first, from the lowest up. `least` is the least value, outliers included."""
    width, value, score = _tail_width(values, scores), values[0], scores[0]
    knots = []
    if least < value - 2 * width:
        knots = [(least, score - 2), (value - 1.5 * width, score - 1.5)]
        value, score = knots[0]
    room = value - bound
    if score - room / width <= -_BOUND_SCORE:
        return [(value - width, score - 1)] * bool(knots or len(values) > 2) + knots
    # What would lie beyond the bound is squeezed into the last tenth of the way there.
    room = max(room, 1e-3 * width)
    near = score - 0.9 * room / width
    edge = min(near - 0.5, -_BOUND_SCORE)
    return [
        (value - room - width, edge - 1),
        (value - room, edge),
        (value - 0.9 * room, near),
        *knots,
    ]


def _with_tails(line: Scale, sample: _Sample) -> Scale:
    bounds, (least, most) = _natural_bounds(sample), sample.values[[0, -1]]
    lower = _lower_tail(line.values, line.scores, least, bounds[0])
    upper = _lower_tail(-line.values[::-1], -line.scores[::-1], -most, -bounds[1])
    knots = np.array([*lower, *line.knots[::-1].T, *(-np.array(k) for k in reversed(upper))])
    if not (np.diff(knots, axis=0) > 0).all():  # the values differ only in their last digits
        return replace(line, bounds=bounds)
    return replace(line, scores=knots[:, 1], values=knots[:, 0], bounds=bounds)


def fit_scale(
    values: Floats, weights: Floats | None, codes: NDArray[np.uint16]
) -> tuple[Scale, float]:
    """A scale with standardised scores, and how much of their variance lies within ties.

    The column must have two different values. `codes` are the categories that may explain it.
    """
    sample = _without_outliers(whole_sample := _sample(values, weights))
    line = Scale(np.array([0.0, 1.0]), sample.values[[0, -1]])
    if sample.observations >= _LEAST_ROWS:
        line = _best_line(sample, _groups(sample, codes))
    tied = line.to_scores(sample.values)
    scores = tied if line.is_linear else line.to_scores(sample.spread)
    line = replace(line, scores=(line.scores - scores.mean()) / scores.std())
    whole = bool((np.nan_to_num(values) % 1 == 0).all())
    scale = replace(_with_tails(line, whole_sample), whole=whole, atoms=sample.atoms)
    return scale, max(0.0, 1 - tied.var() / scores.var())
