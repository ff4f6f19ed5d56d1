"""Finding the cells of categories in which a regression's residuals are not as it expects."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from chordal._models.fitting.conditionals.family import MOST_LEVELS, Family
from chordal._models.scales import Floats

MOST_ROWS = 10_000
"""That are looked at. What so many rows do not show gains next to nothing."""
_PAIRED, _MOST_AXES, _MOST_ENTRIES = 6, 4, 2**15
"""The strongest parents, which are tried together; and limits that keep the tables small."""
_CLEAR_GAIN = 3.0
"""In log-likelihood, beyond the logarithm of the number of things that were tried."""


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
    kind of score has a row, and the weights are in them."""

    def __init__(self, family: Family, rows: Any, scores: Floats, variances: Floats) -> None:
        self._family, self._rows, weights = family, rows, family.weights[rows]
        self._scores, self._variances = scores * weights, variances * weights

    def _gain(self, parents: list[int], kinds: int | None = None) -> float:
        cells = self._family.cells(parents, self._rows)
        sums = np.array([np.bincount(cells, own) for own in self._scores[:kinds]])
        variances = np.array([np.bincount(cells, own) for own in self._variances[:kinds]])
        # The 1 keeps a cell in which next to nothing is expected from deciding.
        statistics = (sums**2 / (variances + 1)).sum(axis=1)
        expected = (variances / (variances + 1)).sum(axis=1)
        each = sum(max(gain - 1, 0) for gain in map(evidence_gain, statistics, expected))
        return max(each, evidence_gain(statistics.sum(), expected.sum()))

    def unordered(self) -> list[int]:
        """The ratings whose levels depart from a line, going by the first kind of score."""
        family = self._family
        ratings = [u for u in family.categories if u in family.ordered]
        return [u for u in ratings if is_clear(self._gain([u], kinds=1), len(ratings))]

    def best_cells(self, strengths: Mapping[int, float], row_size: int) -> list[int]:
        family = self._family
        ranked = sorted(family.categories, key=lambda u: (family.levels[u] <= MOST_LEVELS, -strengths[u]))
        tried = [[u] for u in ranked[: 2 * _PAIRED]] + list(map(list, itertools.combinations(ranked[:_PAIRED], 2)))
        best, most = list[int](), 0.0
        while True:
            fitting = [own for own in tried if family.cell_count(own) * row_size <= _MOST_ENTRIES]
            gains = list(map(self._gain, fitting))
            if not gains or not is_clear(max(gains) - most, len(gains)):
                return best
            best, most = fitting[int(np.argmax(gains))], max(gains)
            others = ranked[: 2 * _PAIRED] if len(best) < _MOST_AXES else []
            tried = [[*best, u] for u in others if u not in best]
