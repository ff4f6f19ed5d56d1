"""What each kind of data provides: a DataFamily, and a test that derives from DataTest."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal import _core
from chordal._oracles.statistical import StatisticalTest
from chordal._tables.column import Column
from chordal._tables.table import Table
from chordal._tables.threads import reading_workers

if TYPE_CHECKING:
    from chordal._tables.roles import ReadColumns
    from chordal._tables.values import Values


class DataTest(StatisticalTest):
    """A built-in test on a table, which also has the likelihoods that a search needs."""

    _handle: _core.DataHandle
    columns: dict[Hashable, Column]
    notices: list[str]
    n: float

    def _adopt(self, table: Table) -> None:
        self.columns, self.notices, self.n = table.columns, table.notices, table.observations

    def _strength(self, u: Hashable, v: Hashable, statistic: float) -> float:
        """A pair's dependence from 0 to 1. For a likelihood ratio it is Linfoot's (1957)
        counterpart of a correlation."""
        if self._are_numbers(u, v):
            return abs(statistic)
        return math.sqrt(-math.expm1(-statistic / self.n))

    def _sign(self, u: Hashable, v: Hashable, statistic: float) -> int:
        """Between two numbers the statistic is a partial correlation. Other pairs have no sign."""
        return int(np.sign(statistic)) * self._are_numbers(u, v)

    def _are_numbers(self, u: Hashable, v: Hashable) -> bool:
        return all(self.columns[end].kind in ("continuous", "ordinal") for end in (u, v))

    def _check_searchable(self) -> None:
        """Refuses data on which no search can run."""


class DataFamily(ABC):
    """A kind of data: which tables are of it, how they are encoded, and their test."""

    name: str
    gaps_for_model = "skip"
    """As in `Table.gaps`, for the command's search on a table that was read for a model."""
    screening_options: tuple[str, ...] = ()

    @abstractmethod
    def suits(self, read: "ReadColumns") -> bool:
        """Whether a table is of this kind, when the user has not said which it is."""

    @abstractmethod
    def default_kind(self, values: "Values", observations: float) -> str:
        """How the family's own test reads a column that the options do not name."""

    @abstractmethod
    def numeric_kinds(self, read: "ReadColumns") -> set[str]:
        """Which of "discrete" and "continuous" are held as numbers, and not as codes."""

    @abstractmethod
    def search_test(self, table: Table) -> DataTest:
        """The test that a search on the table uses."""

    def screen(self, table: Table, read: "ReadColumns", row_numbers: Any, **options: Any) -> Table:
        """Changes what would mislead the test, and adds notices that say so."""
        return table


def own_rows_handle(table: Table, alpha: float, **options: Any) -> _core.DataHandle:
    """The test in C for any table, which answers from the rows that have a question's columns."""
    columns, ranked = [], []
    for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True):
        if not numeric and column.missing and table.gaps == "skip":
            cells = np.where(cells == len(column.levels), np.uint16(_core.MISSING_CODE), cells)
        columns.append(cells)
        ranked.append(column.ranked or column.kind == "ordinal")
    return _core.mixed_oracle(
        table.nodes, columns, ranked, table.weights, alpha, workers=reading_workers(), **options
    )
