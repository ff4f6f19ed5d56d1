"""A decomposable model of categories."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._errors import InputError
from chordal._models.answers import Distribution, Floats
from chordal._models.counting import count_families, expected_counts
from chordal._models.interface import Model, require
from chordal._models.smoothing import backoff_chain, conditional_table
from chordal._models.structure import Structure
from chordal._support import brief
from chordal._tables.column import Column
from chordal._tables.table import Table

_MOST_CELLS_IN_ALL = 2**27
_CELLS_AT_ONCE = 2**22


class TooManyCellsError(InputError):
    """A graph is too wide for the levels of its nodes."""


def _check_sizes(structure: Structure, levels: list[int]) -> None:
    sizes = [math.prod(levels[v] for v in family) for family in structure.families]
    largest = structure.names(structure.families[sizes.index(max(sizes))])
    if max(sizes) > _core.MAX_TABLE_CELLS:
        raise TooManyCellsError(
            f"the table of the clique {brief(largest, most=30)} would have {max(sizes):,} cells, "
            f"and the limit is {_core.MAX_TABLE_CELLS:,}"
        )
    if sum(sizes) > _MOST_CELLS_IN_ALL:
        raise TooManyCellsError(
            f"the tables would have {sum(sizes):,} cells in all, and the limit is "
            f"{_MOST_CELLS_IN_ALL:,}; the largest clique is {brief(largest, most=30)}"
        )


class DiscreteModel(Model):
    """`tables` has P(last | the others) for each family, a row for each case of the others."""

    kind = "discrete"

    def __init__(self, structure: Structure, columns: list[Column], tables: list[Floats]) -> None:
        self.structure, self.columns, self.tables = structure, columns, tables
        self.levels = [len(column.levels) for column in columns]
        rank = structure.rank
        with np.errstate(divide="ignore"):
            self._network = _core.Network(
                [self.levels[v] for v in structure.order],
                [[rank[v] for v in family] for family in structure.families],
                [np.log(table) for table in tables],
            )

    @staticmethod
    def has_distribution(column: Column, cells: NDArray[Any]) -> bool:
        return bool(column.levels)

    @staticmethod
    def for_smoothing(table: Table) -> Table:
        """A rare event may well be absent from the training rows, and still turn up later."""
        columns, cells = dict(table.columns), table.codes
        for at, node in enumerate(table.nodes):
            if columns[node].kind == "discrete" and columns[node].levels in [(0,), (1,)]:
                (level,) = columns[node].levels
                both = (False, True) if isinstance(level, bool) else (0, 1)
                columns[node] = replace(columns[node], levels=both)
                cells = cells.copy() if cells is table.codes else cells
                cells[at] = np.where(cells[at] == 0, both.index(bool(level)), 2)
        return replace(table, columns=columns, codes=cells)

    @staticmethod
    def restored(
        structure: Structure, columns: list[Column], tables: list[Floats], mean: Any
    ) -> "DiscreteModel":
        tables = [
            t.reshape(-1, len(columns[v].levels))
            for t, v in zip(tables, structure.order, strict=True)
        ]
        for table in tables:
            sums_to_one = np.allclose(table.sum(axis=1), 1)
            require((table >= 0).all() and sums_to_one, "probabilities do not sum to one")
        return DiscreteModel(structure, columns, tables)

    @staticmethod
    def fit(table: Table, structure: Structure, smoothing: float, seed: int) -> "DiscreteModel":
        levels = [len(table.columns[node].levels) for node in table.nodes]
        _check_sizes(structure, levels)
        chains = map(
            backoff_chain, expected_counts(table, structure.families, levels, smoothing, seed)
        )
        tables = [conditional_table(c, smoothing).reshape(-1, c[0].shape[-1]) for c in chains]
        return DiscreteModel(structure, [table.columns[node] for node in table.nodes], tables)

    @staticmethod
    def held_out(
        train: Table, test: Table, structure: Structure, smoothings: Sequence[float]
    ) -> Floats:
        """As in a model's search, missing is a level."""
        levels = [len(c.levels) + bool(c.missing) for c in train.columns.values() if c.is_node]
        sums = np.zeros(len(smoothings))
        _check_sizes(structure, levels)
        counted = (count_families(rows, structure.families, levels) for rows in (train, test))
        for counts, wanted in zip(*counted, strict=True):
            chain = backoff_chain(counts)
            seen = np.nonzero(wanted)
            for at, smoothing in enumerate(smoothings):
                # With no smoothing, one row that cannot happen would leave nothing to compare.
                sums[at] += wanted[seen] @ np.log(
                    np.maximum(conditional_table(chain, smoothing)[seen], 1e-12)
                )
        return sums

    @property
    def n_parameters(self) -> int:
        return sum(table.size - len(table) for table in self.tables)

    def log_likelihoods(self, cells: NDArray[Any]) -> Floats:
        order, step = self.structure.order, 1 + _CELLS_AT_ONCE // len(cells)
        levels, found = np.array(self.levels)[order], [np.zeros(0)]
        for start in range(0, cells.shape[1], step):
            rows = cells[order, start : start + step].T.astype(np.intc, order="C")
            rows[rows == levels] = -1
            found.append(self._network.log_likelihoods(rows))
        return np.concatenate(found)

    def sample(self, rows: int, rng: np.random.Generator) -> NDArray[Any]:
        cells = np.zeros((len(self.levels), rows), np.uint16)
        for (*parents, v), table in zip(self.structure.families, self.tables, strict=True):
            case = np.zeros(rows, np.int64)
            for parent in parents:
                case = case * self.levels[parent] + cells[parent]
            below = table.cumsum(axis=1)
            below /= below[:, -1:]
            # A binary search in each row's own line of the table.
            chance, low, high = (
                rng.random(rows),
                np.zeros(rows, int),
                np.full(rows, self.levels[v] - 1),
            )
            for _ in range((self.levels[v] - 1).bit_length()):
                middle = (low + high) // 2
                beyond = chance >= below[case, middle]
                low, high = np.where(beyond, middle + 1, low), np.where(beyond, high, middle)
            cells[v] = low
        return cells

    def query(self, asked: list[int], evidence: dict[int, Any]) -> Distribution:
        """`evidence` gives the places of levels."""
        rank, names = self.structure.rank, tuple(self.structure.names(asked))
        try:
            table, log_evidence = self._network.posterior(
                [rank[v] for v in asked if v not in evidence],
                {rank[v]: level for v, level in evidence.items()},
            )
        except OverflowError:
            raise InputError(
                f"the query on {brief(names)} needs a table of more than "
                f"{_core.MAX_TABLE_CELLS:,} cells, which is the limit: ask about fewer nodes"
            ) from None
        if log_evidence == -math.inf:
            raise InputError(
                f"the evidence is impossible: {self._impossible_part(evidence)} has probability 0"
            )
        shape = [self.levels[v] for v in asked]
        if not evidence.keys().isdisjoint(asked):
            whole = np.zeros(shape)
            part = whole[
                tuple(
                    slice(evidence[v], evidence[v] + 1) if v in evidence else slice(None)
                    for v in asked
                )
            ]
            part[...] = table.reshape(part.shape)
            table = whole
        levels = tuple([self.columns[v].levels for v in asked])
        return Distribution(names, levels, table.reshape(shape), log_evidence)

    def _impossible_part(self, evidence: dict[int, int]) -> dict[Hashable, Hashable]:
        """Some of the evidence that is impossible, and would not be with any less."""
        kept, rank = dict(evidence), self.structure.rank
        for v in evidence:
            rest = {rank[u]: level for u, level in kept.items() if u != v}
            if self._network.posterior([], rest)[1] == -math.inf:
                del kept[v]
        return {self.columns[v].name: self.columns[v].levels[level] for v, level in kept.items()}
