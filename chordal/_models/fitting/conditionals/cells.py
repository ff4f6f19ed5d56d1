"""Finding the cells of categories in which a regression's residuals are not as it expects."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.conditionals.family import MOST_LEVELS, FamilyRows

MOST_ROWS = 10_000
"""That are looked at. What so many rows do not show gains next to nothing."""
_PAIRED, _MOST_PAIRS, _MOST_AXES, _MOST_ENTRIES = 10, 4, 4, 2**14
"""The strongest parents, which are tried together; and limits that keep the tables small."""
_CELLS_OF_A_TRIPLE = 8
_CLEAR_GAIN = 3.0
"""In log-likelihood, beyond the logarithm of the number of things that were tried."""
_LIKELY_GAIN = 2.0
"""Less will do for effects that get a ridge of their own, as they do no harm if they are chance."""


def evidence_gain(statistic: float, expected: float) -> float:
    """What effects of the best common variance would add to the log-likelihood, given a chi-squared
    statistic for them and its mean if there are none."""
    if not statistic > expected > 0:
        return 0.0
    return (statistic - expected - expected * math.log(statistic / expected)) / 2


def is_clear(gain: float, tried: int = 1) -> bool:
    return gain > _CLEAR_GAIN + math.log(max(tried, 1))


class Residuals:
    """Scores that sum to about 0 in any cell if the regression is right, and their variances. Each
    kind of score has a row. The first `means` kinds are those that the regression has fitted."""

    def __init__(
        self,
        family: FamilyRows,
        rows: Any,
        scores: Floats,
        variances: Floats,
        means: int,
        strengths: Mapping[int, float],
    ) -> None:
        self._family, self._rows, self._means, weights = family, rows, means, family.weights[rows]
        self._scores, self._variances = scores * weights, variances * weights
        # A parent with too many levels for the regression has had no say yet.
        self._ranked = sorted(
            family.categories, key=lambda u: (family.levels[u] <= MOST_LEVELS, -strengths[u])
        )
        self._pairs = list(itertools.combinations(self._ranked[:_PAIRED], 2))
        self._gains = cache(self._gains_in)

    def _gains_in(self, parents: tuple[int, ...]) -> tuple[float, float]:
        """By the means alone, and by all kinds."""
        family, cells = self._family, self._family.cells(parents, self._rows)
        sums = np.array([np.bincount(cells, own) for own in self._scores])
        variances = np.array([np.bincount(cells, own) for own in self._variances])
        # The 1 keeps a cell in which next to nothing is expected from deciding.
        statistics = (sums**2 / (variances + 1)).sum(axis=1)
        expected = (variances / (variances + 1)).sum(axis=1)
        small = [u for u in parents if family.levels[u] <= MOST_LEVELS]
        fitted = 1 + sum(1 if family.has_order(u) else family.levels[u] - 1 for u in small)
        # A ridge leaves some of what the parents' own effects would fit.
        means, others = slice(self._means), slice(self._means, None)
        expected[means] = np.maximum(
            expected[means] - 0.7 * fitted, np.maximum(expected[means] / 3, 1)
        )
        of_means = evidence_gain(statistics[means].sum(), expected[means].sum())
        rest = map(evidence_gain, statistics[others], expected[others])
        return of_means, of_means + sum(max(gain - 1, 0) for gain in rest)

    def further_features(self, row_size: int) -> list[tuple[int, ...]]:
        """The ratings whose levels depart from a line, and the sets that depart from a sum."""
        family = self._family
        ratings = [
            (u,) for u in self._ranked if u in family.ordered and family.levels[u] <= MOST_LEVELS
        ]
        found: list[tuple[int, ...]] = [
            own for own in ratings if is_clear(self._gains(own)[0], len(ratings))
        ]
        triples = itertools.combinations(self._ranked[:_PAIRED], 3)
        sets: list[tuple[int, ...]] = [
            own for own in self._pairs if family.cell_count(own) <= MOST_LEVELS
        ]
        sets += [own for own in triples if family.cell_count(own) <= _CELLS_OF_A_TRIPLE]

        def added(own: tuple[int, ...]) -> float:
            smaller = itertools.combinations(own, len(own) - 1)
            return self._gains(own)[0] - max(self._gains(part)[0] for part in smaller)

        joined = set[int]()
        for own in sorted(sets, key=added, reverse=True)[:_MOST_PAIRS]:
            is_small = family.cell_count([*joined.union(own)]) * row_size <= _MOST_ENTRIES / 8
            if added(own) > _LIKELY_GAIN and is_small:
                found.append(own)
                joined.update(own)
        return found

    def best_cells(self, row_size: int, further: Sequence[tuple[int, ...]]) -> list[int]:
        """The table is to have the cells of the `further` sets too."""
        joined = {u for own in further if len(own) > 1 for u in own}
        tried, best, most = [*((u,) for u in self._ranked[: 2 * _PAIRED]), *self._pairs], (), 0.0
        while True:
            fitting = [
                own
                for own in tried
                if self._family.cell_count([*joined.union(own)]) * row_size <= _MOST_ENTRIES
            ]
            gains = [self._gains(own)[1] for own in fitting]
            if not gains or not is_clear(max(gains) - most, len(gains)):
                return list(best)
            best, most = fitting[int(np.argmax(gains))], max(gains)  # type: ignore[assignment]
            others = self._ranked[: 2 * _PAIRED] if len(best) < _MOST_AXES else []
            tried = [(*best, u) for u in others if u not in best]
