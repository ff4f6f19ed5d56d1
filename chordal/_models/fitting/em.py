"""Tables from rows with gaps, by EM with SQUAREM's longer steps (Varadhan and Roland 2008).

Counting only the rows that have all of a family would be simpler, but where gaps are not purely
random it makes the other cells of their rows all but impossible. It is only the start.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.fitting.interface import cells_of
from chordal._models.layout import Layout, with_logarithms
from chordal._models.scales import Floats
from chordal._tables.table import Table, weighted_sum

DRAWS = 32
"""For a row that cannot be solved exactly. Errors average out over the rows."""
MOST_CYCLES = 50
_SETTLED, _LEAST_SETTLED, _SETTLED_BY_DRAWS = 2e-10, 3e-4, 1e-3
"""Changes in a row's log-likelihood. The first is multiplied by the square of the number of table
entries, as a larger model's own sampling error is larger."""
_FIRST_SMOOTHING = 0.5
"""A cell that starts at probability 0 would stay there."""


@dataclass(frozen=True)
class _Expectation:
    moments: Floats
    log_likelihood: float
    exact: bool


class EM:
    """`certain` are the moments of the complete rows, and `gapped` are the other rows."""

    def __init__(
        self, layout: Layout, certain: Floats, gapped: Table, rounding: Floats, seed: int
    ) -> None:
        self.layout, self.certain, self.gapped = layout, certain, gapped
        self.rounding, self.seed = rounding[layout.structure.order], seed

    def tables(self, moments: Floats, smoothing: float) -> Floats:
        return self.layout.network.fit_tables(moments, self.rounding, smoothing)

    def _expect(self, moments: Floats, smoothing: float) -> _Expectation:
        tables = with_logarithms(self.tables(moments, smoothing))
        expected, total, exact = self.certain.copy(), 0.0, True
        for part, rows in self.layout.rows(cells_of(self.gapped)):
            weights = (
                np.ones(len(rows)) if self.gapped.weights is None else self.gapped.weights[part]
            )
            job = _core.QueryJob(self.layout.network, tables, rows, draws=DRAWS, seed=self.seed)
            expected += job.moments(weights)
            total += weighted_sum(job.verdicts[:, 0], weights)
            exact &= not job.verdicts[:, 1].any()
        return _Expectation(expected, total, exact)

    def _cell_weights(self) -> NDArray[Any]:
        """The places in the moments that must not be negative."""
        starts, levels = self.layout.network.moment_start, self.layout.levels
        numbers = (sum(not levels[v] for v in family) for family in self.layout.structure.families)
        sizes = (math.comb(count + 2, 2) for count in numbers)
        return np.concatenate(list(map(np.arange, starts, starts[1:], sizes)))

    def moments(self, smoothing: float, cycles: int = MOST_CYCLES) -> Floats:
        """Those to expect under the tables that they give."""
        if not self.gapped.length:
            return self.certain
        start = self.certain + self.layout.observed_moments(
            cells_of(self.gapped), self.gapped.weights
        )
        start = self._expect(start, max(smoothing, _FIRST_SMOOTHING)).moments
        cell_weights, longest = self._cell_weights(), 4.0
        settled = min(_SETTLED * float(self.layout.network.table_start[-1]) ** 2, _LEAST_SETTLED)
        for _ in range(cycles):
            first = self._expect(start, smoothing)
            second = self._expect(first.moments, smoothing)
            rise = first.moments - start
            bend = second.moments - first.moments - rise
            step = min(math.sqrt(np.vdot(rise, rise) / (np.vdot(bend, bend) + 1e-300)), longest)
            longest *= 4 if step == longest else 1
            leap, last = start, second
            if step > 1:
                leap = start + 2 * step * rise + step**2 * bend
                floor = second.moments[cell_weights] / 10
                leap[cell_weights] = np.maximum(leap[cell_weights], floor)
                last = self._expect(leap, smoothing)
                # Only the rows with gaps are scored, so a fair leap may lose a little.
                loss = second.log_likelihood - last.log_likelihood
                if not loss <= 1 + 2 * step * abs(second.log_likelihood - first.log_likelihood):
                    last, longest = second, 4.0
            start = last.moments
            change = abs(last.log_likelihood - first.log_likelihood)
            if not change > self.gapped.observations * (
                settled if first.exact else _SETTLED_BY_DRAWS
            ):
                break
        return start
