"""A decomposable model of measurements."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._errors import InputError
from chordal._families.moments import estimate_moments
from chordal._models.answers import Floats, Normal
from chordal._models.interface import Model, require
from chordal._models.structure import Structure
from chordal._support import brief
from chordal._tables.column import Column
from chordal._tables.table import Table

_LOG_TWO_PI = math.log(2 * math.pi)

_Sparse = dict[int, dict[int, float]]


def _moments(table: Table, families: list[list[int]]) -> tuple[Floats, list[Floats]]:
    """The means, and each family's covariances. Only gaps make it take those of all pairs."""
    if table.incomplete_rows().any():
        mean, covariance, _ = estimate_moments(table)
        return mean, [covariance[np.ix_(family, family)] for family in families]
    mean, blocks = np.zeros(len(table.numbers)), []
    for family in families:
        mean[family], block = _core.covariances(table.numbers, table.weights, family)
        blocks.append(block)
    return mean, blocks


def _residuals(deviations: Floats, family: list[int], table: Floats) -> Floats:
    residuals: Floats = deviations[family[-1]] - table[:-1] @ deviations[family[:-1]]
    return residuals


def _log_density(residuals: Floats, variance: float) -> Floats:
    return -(_LOG_TWO_PI + math.log(variance) + residuals**2 / variance) / 2


class GaussianModel(Model):
    """`tables` has for each family the last node's coefficients, and then its variance, given the
    others. Coefficients act on deviations from `mean`."""

    kind = "gaussian"
    mean: Floats

    def __init__(
        self, structure: Structure, columns: list[Column], tables: list[Floats], mean: Floats
    ) -> None:
        self.structure, self.columns, self.tables, self.mean = structure, columns, tables, mean

    @staticmethod
    def has_distribution(column: Column, cells: NDArray[Any]) -> bool:
        seen = cells[~np.isnan(cells)]
        return bool(len(seen)) and seen.min() < seen.max()

    @staticmethod
    def restored(
        structure: Structure, columns: list[Column], tables: list[Floats], mean: Any
    ) -> "GaussianModel":
        for family, table in zip(structure.families, tables, strict=True):
            require(table.shape == (len(family),) and table[-1] > 0, "a regression is wrong")
        return GaussianModel(
            structure, columns, tables, np.array(mean, float).reshape(len(columns))
        )

    @staticmethod
    def fit(table: Table, structure: Structure, smoothing: float, seed: int) -> "GaussianModel":
        """Smoothing adds that many pseudo-observations in which the columns are uncorrelated."""
        mean, blocks = _moments(table, structure.families)
        kept = table.observations / (table.observations + smoothing)
        tables = [_core.regress(block, kept) for block in blocks]
        for family, found in zip(structure.families, tables, strict=True):
            if not found[-1] > 0:
                names = brief(structure.names(family), most=20)
                raise InputError(
                    f"the data is singular: the columns {names} are "
                    "linearly dependent, or have too few rows; leave one out, or use smoothing"
                )
        return GaussianModel(structure, [table.columns[node] for node in table.nodes], tables, mean)

    @staticmethod
    def held_out(
        train: Table, test: Table, structure: Structure, smoothings: Sequence[float]
    ) -> Floats:
        mean, blocks = _moments(train, structure.families)
        deviations, sums = test.numbers - mean[:, None], np.zeros(len(smoothings))
        weights = 1 if test.weights is None else test.weights
        # A column that varies only in the held-out rows has no say.
        varying = [
            (f, b) for f, b in zip(structure.families, blocks, strict=True) if b.diagonal().all()
        ]
        for at, smoothing in enumerate(smoothings):
            for family, block in varying:
                table = _core.regress(block, train.observations / (train.observations + smoothing))
                residuals = _residuals(deviations, family, table)
                sums[at] += (
                    np.nansum(weights * _log_density(residuals, table[-1]))
                    if table[-1]
                    else -np.inf
                )
        return sums

    @property
    def n_parameters(self) -> int:
        return sum(len(family) + 1 for family in self.structure.families)

    @cached_property
    def _precision(self) -> _Sparse:
        entries: _Sparse = {v: {} for v in range(len(self.mean))}
        for family, table in zip(self.structure.families, self.tables, strict=True):
            contrast = np.append(-table[:-1], 1)
            for u, row in zip(
                family, (np.outer(contrast, contrast) / table[-1]).tolist(), strict=True
            ):
                for v, entry in zip(family, row, strict=True):
                    entries[u][v] = entries[u].get(v, 0) + entry
        return entries

    def precision(self) -> Floats:
        matrix = np.zeros((len(self.mean), len(self.mean)))
        for v, row in self._precision.items():
            matrix[v, list(row)] = list(row.values())
        return matrix

    def _integrate(
        self, hidden: list[int], kept: list[int], deviations: Floats
    ) -> tuple[Any, _Sparse, dict[int, Any]]:
        """Integrates nodes out from the last back, which passes messages up the junction tree.

        `deviations` is 0 but for the observed nodes. Returns what that adds to the log-density
        there, and the precision and potential of the kept nodes.
        """
        free = {*hidden, *kept}
        precision = {v: {u: k for u, k in self._precision[v].items() if u in free} for v in free}
        potential = {
            v: -sum(k * deviations[u] for u, k in self._precision[v].items()) for v in free
        }
        added: Any = 0
        for v in sorted(hidden, key=self.structure.rank.__getitem__, reverse=True):
            row, own = precision.pop(v), potential.pop(v)
            pivot = row.pop(v)
            added += (_LOG_TWO_PI - math.log(pivot) + own**2 / pivot) / 2
            for a, with_a in row.items():
                del precision[a][v]
                potential[a] = potential[a] - with_a / pivot * own
                for b, with_b in row.items():
                    precision[a][b] = precision[a].get(b, 0) - with_a * with_b / pivot
        return added, precision, potential

    def log_likelihoods(self, cells: NDArray[Any]) -> Floats:
        gaps = np.isnan(cells)
        deviations = np.where(gaps, 0, cells - self.mean[:, None])
        found = np.zeros(cells.shape[1])
        for family, table in zip(self.structure.families, self.tables, strict=True):
            found += _log_density(_residuals(deviations, family, table), table[-1])
        alike: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(gaps.any(axis=0)).tolist():
            alike.setdefault(gaps[:, row].tobytes(), []).append(row)
        for rows in alike.values():
            hidden = np.flatnonzero(gaps[:, rows[0]]).tolist()
            found[rows] += self._integrate(
                hidden, [], deviations[:, rows if rows[1:] else rows[0]]
            )[0]
        return found

    def sample(self, rows: int, rng: np.random.Generator) -> NDArray[Any]:
        deviations = rng.standard_normal((len(self.mean), rows))
        for (*parents, v), table in zip(self.structure.families, self.tables, strict=True):
            deviations[v] = math.sqrt(table[-1]) * deviations[v] + table[:-1] @ deviations[parents]
        return deviations + self.mean[:, None]

    def query(self, asked: list[int], evidence: dict[int, Any]) -> Normal:
        if len(asked) ** 2 > _core.MAX_TABLE_CELLS:
            raise InputError(f"a query takes at most {math.isqrt(_core.MAX_TABLE_CELLS):,} nodes")
        deviations = np.zeros(len(self.mean))
        deviations[list(evidence)] = np.array(list(evidence.values())) - self.mean[list(evidence)]
        kept = [v for v in asked if v not in evidence]
        hidden = list(set(range(len(self.mean))).difference(evidence, asked))
        _, precision, potential = self._integrate(hidden, kept, deviations)
        block = np.array([[precision[u].get(v, 0) for v in kept] for u in kept])
        spread = np.linalg.inv(block.reshape(len(kept), len(kept)))
        deviations[kept] = spread @ np.array([potential[v] for v in kept])
        covariance, free = np.zeros((len(asked), len(asked))), np.isin(asked, kept)
        covariance[np.ix_(free, free)] = spread
        return Normal(
            tuple(self.structure.names(asked)), (self.mean + deviations)[asked], covariance
        )
