"""The columns of a table as the standardised features on which a graph is searched for."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from chordal._arrays import Floats, evenly, standardised
from chordal._models.fitting.conditionals.cells import evidence_gain, is_clear
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.scales import Scale
from chordal._tables.threads import in_order, workers_for

_MOST_INDICATORS, _ROWS_AN_INDICATOR = 24, 5
"""The commonest levels get a feature each, and the rest none."""
_ROWS_AT_ONCE, _ROWS_SCREENED = 8192, 2000
_TAIL = 0.015
"""Numbers are held within a third of their range beyond these quantiles: 3.6 if they are normal."""
_RIDGES = {"gaussian": 1e-8, "any": 1e-4}
"""They let the search go on past features that others determine."""


class Features:
    """Standardised: a number's coordinate, a rating's level, or a 0 or 1 for most other levels.

    With `seen_only` they are 0 in the gaps. A pair's likelihood ratio is then that of the rows that
    have both, where draws from each column apart would hide most of it.
    """

    def __init__(
        self, rows: Rows, recipe: Recipe, scales: Mapping[int, Scale], seen_only: bool = False
    ) -> None:
        self._left_out = rows.gaps if seen_only else {}
        self.rows, self._scales, self.ridge = rows, scales, _RIDGES[recipe.choice]
        self._codings = {
            v: self._coding(v, v in recipe.ordered) for v, own in enumerate(rows.levels) if own
        }
        self._centres = {v: self._centring(v, recipe.choice == "any") for v in scales}
        for v in list(self._falsely_ordered(recipe)):
            self._codings[v] = self._coding(v, False)
        self.sizes = list(map(self._size, range(len(rows.levels))))

    def _size(self, v: int) -> int:
        return len(self._codings[v]) if self.rows.levels[v] else 1

    def _centring(self, v: int, is_robust: bool) -> tuple[Any, float, float]:
        """The limits, mean and spread of a number. Far cells would decide its correlations."""
        own = self._scales[v].to_coordinates(self.rows.cells[v])
        low, high = np.quantile(own[evenly(len(own), _ROWS_AT_ONCE)], [_TAIL, 1 - _TAIL])
        room = (high - low) / 3 if is_robust and high > low else math.inf
        limits = low - room, high + room
        return limits, *standardised(np.clip(own, *limits), self.rows.weights)[1:]

    def _coding(self, v: int, is_ordered: bool) -> Floats:
        levels = self.rows.levels[v]
        counts = np.bincount(self.rows.cells[v], self.rows.weights, levels)
        common = np.argsort(-counts, kind="stable")[: _MOST_INDICATORS + 1]
        common = common[(counts[common] >= _ROWS_AN_INDICATOR) | (np.arange(len(common)) < 2)]
        coding = np.arange(levels)[None] if is_ordered else common[1:, None] == np.arange(levels)
        if not is_ordered and len(common) < np.count_nonzero(counts) > _MOST_INDICATORS:
            coding = common[:-1, None] == np.arange(levels)
        coding = coding[coding[:, counts > 0].std(axis=1) > 0].astype(float)
        return np.array([standardised(own, counts.astype(float))[0] for own in coding]).reshape(
            -1, levels
        )

    def _falsely_ordered(self, recipe: Recipe) -> Iterator[int]:
        """Numbered levels, such as months, whose effect on something is far from a line."""
        some = evenly(len(self.rows), _ROWS_SCREENED)
        features = self.of(range(len(self.rows.levels)), some) if recipe.ordered else np.empty(0)
        for v in recipe.ordered:
            cells = self.rows.cells[v][some]
            start = sum(map(self._size, range(v)))
            indicators = np.unique(cells)[:, None] == cells
            own = (cells - cells.mean()) / (cells.std() or 1)
            sums = indicators @ features.T - np.outer(indicators.sum(axis=1), features.mean(axis=1))
            linear = (features @ own) ** 2 / len(own)
            bent = (sums**2 / indicators.sum(axis=1)[:, None]).sum(axis=0) - linear
            linear[start : start + len(self._codings[v])] = 0
            gain = evidence_gain(bent.max(), max(len(indicators) - 2, 0))
            if is_clear(gain, len(bent) ** 2) and bent.max() > linear.max() / 4:
                yield v

    def of(self, nodes: Any, rows: Any) -> Floats:
        found = []
        for v in nodes:
            if self.rows.levels[v]:
                found.append(self._codings[v][:, self.rows.cells[v][rows]])
            else:
                limits, mean, spread = self._centres[v]
                own = self._scales[v].to_coordinates(self.rows.cells[v][rows])
                found.append((np.clip(own, *limits) - mean) / spread)
            if v in self._left_out:
                seen = max(1 - self.rows.gap_shares[v], 1e-9)
                found[-1] = found[-1] * ~self._left_out[v][rows] / math.sqrt(seen)
        return np.vstack([np.empty((0, len(self.rows.weights[rows]))), *found])

    def accumulate(self, nodes: Any, weights: Floats) -> Floats:
        """The weighted products of the features and 1, which comes last."""
        kept = np.flatnonzero(weights)
        total = np.zeros((sum(self.sizes[v] for v in nodes) + 1,) * 2)

        def products(start: int) -> Floats:
            some = kept[start : start + _ROWS_AT_ONCE]
            block = np.vstack([self.of(nodes, some), np.ones(len(some))]) * np.sqrt(weights[some])
            found: Floats = block @ block.T
            return found

        for own in in_order(products, range(0, len(kept), _ROWS_AT_ONCE), workers_for(len(kept))):
            total += own
        return total
