"""Newton's steps for one regression, from sums that merge.

All rows give the gradient and the diagonal of the curvature. The rest of the curvature comes from
some rows in hand (Jordan, Lee and Yang 2019), so a step misses by a few percent of its length, and
by more in what few of those rows bear on.
"""

from collections.abc import Callable

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._models.updating.regressions import Regression, Seen

_RIDGE_OF_ODDS, _RIDGE_ROWS, _VARIANCE_ROWS = 0.5, 2.0, 6.0
"""They hold what few rows bear on near where it was: log-odds, a mean, and a cell's variance."""
_DOUBTED_ROWS = 2.0
"""The curvature in any direction may be off by about so many of the rows in hand."""
_OVERSHOOT = 1.5
"""A step that proves so many times too long is shortened, and later ones are damped the more."""
_MOST_ITERATIONS, _SOLVED, _MOST_HALVINGS = 60, 1e-4, 12


def _solved(times_matrix: Callable[[Floats], Floats], target: Floats, diagonal: Floats) -> Floats:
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


def _longest_share(gain_at: Callable[[float], float], least: float) -> tuple[float, float]:
    """Of a step, with its gain, which is to be at least that share of `least`."""
    for halvings in range(_MOST_HALVINGS):
        if (gain := gain_at(share := 0.5**halvings)) >= share * least:
            return share, float(gain)
    return 0.0, 0.0


class Climb:
    """From the `first` table of a node."""

    def __init__(self, first: Floats, is_shrunk: bool) -> None:
        self._first, self._shrinkage, self._damping = first, 1 if is_shrunk else 1e-4, 1.0
        self._moved = np.zeros(1)
        self._last: tuple[Floats, Floats] | None = None
        """A step, and the gradient before it, for each unit of the curvature of a row."""

    def _shortening(self, gradient: Floats) -> tuple[Floats, Floats]:
        """The way back along the last step, if it went too far, and the gradient there."""
        if self._last is None or not (slope := self._last[0] @ self._last[1]) > 0:
            return 0 * gradient, gradient
        step, before = self._last
        if (excess := 1 - step @ gradient / slope) < _OVERSHOOT:
            return 0 * gradient, gradient
        self._damping *= float(excess)
        return (1 / excess - 1) * step, before + (gradient - before) / excess

    def _direction(
        self,
        of: Regression,
        seen: Seen,
        gradient: Floats,
        diagonal: Floats,
        ridge: float,
        stands_for: float,
    ) -> tuple[Floats, Floats]:
        """With the part of the curvature that is not in the rows in hand."""
        features, curvatures, rows = of.features(seen), of.curvatures(seen), len(seen.own)
        in_hand = of.summed(features, *curvatures, 2)
        counts = of.summed(
            [(places, None) for places, _ in features], np.ones(rows), np.ones_like(curvatures[1])
        )
        doubt = (
            diagonal
            * np.minimum(_DOUBTED_ROWS / np.maximum(counts, 1), 1)
            * max(1 - 1 / stands_for, 0)
        )
        if not of.scale:
            # The odds of a level that is far commoner than expected grow by just that ratio.
            ratios = abs(gradient) / (diagonal + ridge) + 1e-12
            diagonal = (diagonal + ridge) * ratios / np.log1p(ratios) - ridge
        further = self._damping * (np.maximum(diagonal - 2 * in_hand, 0) + doubt) + ridge

        def times_curvature(direction: Floats) -> Floats:
            added = of.added(features, direction, rows)
            if of.scale:
                pulls = curvatures[1] * added
            else:
                pulls = (added - (seen.outputs * added).sum(axis=0)) * seen.outputs * seen.weights
            return of.summed(features, of.steps @ pulls, pulls) + further * direction

        return _solved(times_curvature, gradient, in_hand + further), further

    def _variance_changes(self, of: Regression, sums: Floats, explained: float) -> Floats:
        """The logarithm of each cell's ratio. One with few rows keeps in step with the others."""
        weights, squares = of.split_sums(sums)[2:]
        now, first = of.variances(of.table), of.variances(self._first)
        squares = squares * now * max(1 - explained / max(squares.sum(), 1e-300), 0.5)
        found = first * (squares / first).sum() / weights.sum()
        if of.differs[0]:
            found = (squares + _VARIANCE_ROWS * found) / (weights + _VARIANCE_ROWS)
        changes: Floats = np.log(
            np.maximum(found, np.minimum(first, 100 * _core.LEAST_VARIANCE)) / now
        )
        return changes

    def step(
        self, of: Regression, sums: Floats, seen: Seen, stands_for: float
    ) -> tuple[Floats, float]:
        """The next table, and about its gain. `seen` stands for all rows."""
        gradient, diagonal, weights, _ = of.split_sums(sums)
        if not diagonal.any():
            return of.table, 0.0
        unit = diagonal[0] / weights.sum() if of.scale else 1.0
        ridge = self._shrinkage * (_RIDGE_ROWS * unit if of.scale else _RIDGE_OF_ODDS)
        there = gradient - ridge * self._moved
        back, gradient = self._shortening(there / unit)
        gradient, regained = gradient * unit, float(back @ there) / 2
        step, further = self._direction(of, seen, gradient, diagonal, ridge, stands_for)
        added, slope = of.added(of.features(seen), step, len(seen.own)), float(gradient @ step)
        changes = np.zeros(len(weights))
        if not of.scale:
            share, gain = _share_for_odds(seen, added, slope, float(further @ step**2))
        else:
            if not regained:
                changes = self._variance_changes(of, sums, slope)
            share, gain = 1.0, slope / 2 + float(weights @ changes**2) / 4
            if of.scale.noise is not None:
                share = _share_for_noise(of, seen, sums, step, added[0], changes)
                gain *= share
        self._last, self._moved = (share * step, gradient / unit), self._moved + back + share * step
        table = of.moved_table(back + share * step)
        if of.scale:
            of.variances(table)[:] *= np.exp(share * changes)
        return table, gain + regained


def _share_for_odds(seen: Seen, added: Floats, slope: float, further: float) -> tuple[float, float]:
    """Far from the optimum the curvature of log-odds changes along a step, which may then lose."""
    logits = np.log(np.maximum(seen.outputs, 1e-300))
    added = added - (seen.outputs * added).sum(axis=0)

    def gain_at(share: float) -> float:
        moved = logits + share * added
        top = moved.max(axis=0)
        bend = seen.weights @ (top + np.log(np.exp(moved - top).sum(axis=0)))
        return float(share * slope - bend - further * share**2 / 2)

    return _longest_share(gain_at, slope / 4)


def _share_for_noise(
    of: Regression, seen: Seen, sums: Floats, step: Floats, added: Floats, changes: Floats
) -> float:
    """The steps are those of normal noise. Noise with narrow peaks loses by a far shorter one."""
    gradient, _, weights, squares = of.split_sums(sums - of.sums(seen))
    beyond_hand = gradient @ step + (squares - weights) @ changes / 2
    (means, deviations), spreads = seen.outputs, changes[of.cells_of(seen)] / 2
    before = of.log_densities(seen)

    def gain_at(share: float) -> float:
        outputs = np.array([means + share * added, deviations * np.exp(share * spreads)])
        gains = of.log_densities(seen._replace(outputs=outputs)) - before
        return float(seen.weights @ gains + share * beyond_hand)

    return _longest_share(gain_at, 0)[0]
