"""What each kind of data provides: a Family, and a test that derives from DataTest."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from chordal import _core
from chordal._oracles.basic import Oracle
from chordal._support import public
from chordal._tables.column import Column
from chordal._tables.table import Table

if TYPE_CHECKING:
    from chordal._tables.roles import ReadColumns
    from chordal._tables.values import Values


@public
class Significance(NamedTuple):
    statistic: float
    df: float
    p_value: float


class DataTest(Oracle):
    """An oracle for which independent means a p-value above `alpha`.

    columns  how each column was read, as a `Column` by name
    notices  what was assumed or set aside, as it was also warned
    n        the number of observations
    """

    _handle: _core.DataHandle
    _alpha: float
    columns: dict[Hashable, Column]
    notices: list[str]
    n: float

    @property
    def alpha(self) -> float:
        return self._alpha

    def test(self, x: Hashable, y: Hashable, given: Iterable[Hashable] = ()) -> Significance:
        """The statistic, degrees of freedom and p-value for x against y given some columns."""
        statistic, df, p_value = self._handle.test(x, y, given)
        return Significance(statistic, int(df) if df.is_integer() else df, p_value)

    def _adopt(self, table: Table) -> None:
        self.columns, self.notices, self.n = table.columns, table.notices, table.observations

    def _strength(self, u: Hashable, v: Hashable, statistic: float) -> float:
        """A pair's dependence from 0 to 1. For a likelihood ratio it is Linfoot's (1957)
        counterpart of a correlation."""
        return math.sqrt(-math.expm1(-statistic / self.n))

    def _check_searchable(self) -> None:
        """Refuses data on which no search can run."""


class Family(ABC):
    """A kind of data: which tables are of it, how they are encoded, and their test."""

    name: str
    gap_treatment: str
    """Completes the sentence "every row is kept, and"."""

    @abstractmethod
    def suits(self, read: "ReadColumns") -> bool:
        """Whether a table is of this kind, when the user has not said which it is."""

    @abstractmethod
    def default_kind(self, values: "Values", observations: float) -> str:
        """How the family's own test reads a column that the options do not name."""

    @abstractmethod
    def is_numeric(self, kind: str) -> bool:
        """Whether a "discrete" or "continuous" column is held as numbers, and not as codes."""

    @abstractmethod
    def search_test(self, table: Table) -> DataTest:
        """The test that a search on the table uses."""

    def search_notices(self, table: Table) -> Iterable[str]:
        return ()
