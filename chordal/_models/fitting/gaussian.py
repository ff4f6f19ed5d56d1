"""Fitting a model of jointly normal numbers."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError
from chordal._families.moments import estimate_moments
from chordal._models.fitting.interface import Scorer, Trainer
from chordal._models.layout import Layout, with_logarithms
from chordal._models.parameters import Model
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._support import brief
from chordal._tables.table import Table

_MOST_DENSE_COLUMNS = 1000
_WEIGHT = 1024
"""Moments are given this total weight, whatever that of the rows."""


@cache
def _triangle(size: int) -> NDArray[Any]:
    return np.array(np.tril_indices(size))


def _moment_pairs(structure: Structure) -> NDArray[Any]:
    """The two nodes of each moment. The constant 1 is node -1."""
    members = ([-1, *family] for family in structure.families)
    return np.concatenate([np.array(each)[_triangle(len(each))] for each in members], axis=1)


def _deviations(variances: Floats) -> Floats:
    """A column may be constant in the rows of one fold."""
    return np.sqrt(np.where(variances > 0, variances, 1))


class GaussianTrainer(Trainer):
    """Smoothing adds that many pseudo-observations in which the columns are uncorrelated."""

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, Floats | None]:
        """Means, standard deviations, and all correlations unless they would take much memory."""
        table, columns = self.table, range(len(self.table.numbers))
        if table.incomplete_rows().any():
            mean, covariance, _ = estimate_moments(table)
        elif len(columns) <= _MOST_DENSE_COLUMNS:
            mean, covariance = _core.covariances(table.numbers, table.weights, columns)
        else:
            each = (_core.covariances(table.numbers, table.weights, [v]) for v in columns)
            mean, variances = np.array([(m.item(), c.item()) for m, c in each]).T
            return mean, _deviations(variances), None
        deviation = _deviations(covariance.diagonal())
        correlation = np.pad(covariance / deviation / deviation[:, None], (0, 1))
        correlation[-1, -1] = 1
        return mean, deviation, correlation

    def _standardised(self, rows: Table) -> list[Floats]:
        mean, deviation, _ = self._moments
        return list((rows.numbers - mean[:, None]) / deviation[:, None])

    def _estimator(self, graph: Graph) -> tuple[Layout, Callable[[float], Floats]]:
        layout = Layout(Structure.of(graph), [0] * len(graph.nodes))
        u, v = _moment_pairs(layout.structure)
        observations, correlation = self.table.observations, self._moments[2]
        if correlation is None:
            cells = self._standardised(self.table)
            moments = layout.observed_moments(cells, self.table.weights) / observations
        else:
            moments = correlation[u, v]

        def tables(smoothing: float) -> Floats:
            kept = np.where(u == v, 1, observations / (observations + smoothing))
            return layout.network.fit_tables(
                _WEIGHT * moments * kept, np.zeros(len(graph.nodes)), 0
            )

        return layout, tables

    def held_out(self, graph: Graph, rows: Table) -> Scorer:
        """Missing cells are integrated out. A column that varies only in these rows has no say."""
        layout, tables = self._estimator(graph)
        cells, numbers = self._standardised(rows), self.table.numbers
        flat = np.nanmin(numbers, axis=1) == np.nanmax(numbers, axis=1)
        for v in np.flatnonzero(flat):
            cells[v] = np.zeros(rows.length)
        variances = layout.network.table_start[:-1][~flat[layout.structure.order]]

        def score(smoothing: float) -> float:
            found = tables(smoothing)
            if (found[variances] <= _core.LEAST_VARIANCE).any():
                return -math.inf
            return rows.weighted_sum(layout.score(with_logarithms(found), cells, 1))

        return score

    def fit(self, graph: Graph, smoothing: float) -> Model:
        layout, tables = self._estimator(graph)
        found, structure = tables(smoothing), layout.structure
        for at in np.flatnonzero(found[layout.network.table_start[:-1]] <= _core.LEAST_VARIANCE):
            names = brief(structure.names(structure.families[at]), most=20)
            raise InputError(
                f"the data is singular: the columns {names} are "
                "linearly dependent, or have too few rows; leave one out, or use smoothing"
            )
        scales = map(Scale.linear, *self._moments[:2])
        return Model(layout, self.columns, found, dict(enumerate(scales)))
