"""Tables of categories."""

from typing import TYPE_CHECKING, Any

import numpy as np

from chordal import _core
from chordal._checks import one_of, real_number, stored_version
from chordal._errors import InputError
from chordal._families.interface import DataFamily, DataTest, own_rows_handle
from chordal._families.preparing import for_a_test
from chordal._shared_options import Unpack, spelled_out
from chordal._support import public
from chordal._tables.options import TABLE_OPTIONS, ColumnKeywords, table_options
from chordal._tables.table import Table

if TYPE_CHECKING:
    from chordal._tables.roles import ReadColumns
    from chordal._tables.values import Values


class DiscreteFamily(DataFamily):
    name = "discrete"
    gaps_for_model = "level"

    def suits(self, read: "ReadColumns") -> bool:
        return True

    def default_kind(self, values: "Values", observations: float) -> str:
        """It sets nothing aside, and bins only fractions with many values."""
        from chordal._tables import kinds

        if kinds.guess_kind(values, observations) == "continuous" and not values.first_non_number():
            numbers = values.numbers()
            if len(np.unique(numbers)) > kinds.FEW_LEVELS and (numbers > np.floor(numbers)).any():
                return "continuous"
        return "discrete"

    def numeric_kinds(self, read: "ReadColumns") -> set[str]:
        return set()

    def search_test(self, table: Table) -> DataTest:
        return DiscreteTest(table, df="calibrated")


DISCRETE = DiscreteFamily()


@public
@spelled_out(TABLE_OPTIONS)
class DiscreteTest(DataTest):
    """The G² or X² test of conditional independence, on a table of categories.

    With missing cells, each test uses the rows that have its columns. It sets no column aside, and
    bins only fractions with many values.

    Parameters
    ----------
    table : table or path
        Anything that `learn` takes.
    alpha : float, default 0.05
        `independent` is true for a p-value above this.
    statistic : {"g2", "x2"}, default "g2"
        The likelihood ratio, or Pearson's statistic. Neither has Yates' correction.
    df : {"observed", "full", "calibrated"}, default "observed"
        "observed" sums the degrees of freedom over strata, from the levels seen in each. "full"
        counts all cells. "calibrated" is as "observed", with a p-value for G² that also holds in
        sparse tables.
    cache_mb : float, default 64
        The most megabytes in which searches remember the likelihoods of sets of columns.
    discrete, continuous, ignore, bins, missing, missing_values : optional
        How to read the columns and their gaps, as for `learn`.

    Attributes
    ----------
    columns : dict
        How each column was read, as a `Column` by name.
    notices : list of str
        What was assumed or set aside, as it was also warned.
    n : float
        The number of observations.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    See Also
    --------
    MixedTest : For categories and numbers together.

    Examples
    --------
    >>> from chordal import DiscreteTest
    >>> cells = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "n": [30, 10, 10, 30]}
    >>> round(DiscreteTest(cells, weights="n").test("a", "b").statistic, 2)
    20.93
    """

    def __init__(
        self,
        table: Any,
        alpha: float = 0.05,
        statistic: str = "g2",
        df: str = "observed",
        weights: Any = None,
        *,
        cache_mb: float = 64,
        **options: Unpack[ColumnKeywords],
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        self._statistic = one_of("statistic", statistic, _core.STATISTICS)
        self._df = one_of("df", df, _core.DF_RULES)
        if df == "calibrated" and statistic != "g2":
            raise InputError("df='calibrated' is for statistic='g2'")
        self._cache_mb = real_number("cache_mb", cache_mb, most=2**20)
        self._table = ready = for_a_test(table, DISCRETE, **table_options(options, weights=weights))
        self._adopt(ready)
        if ready.skips_cells():
            self._handle = own_rows_handle(ready, self._alpha, statistic=statistic, df=df)
        else:
            self._handle = _core.discrete_oracle(
                ready.nodes,
                ready.codes,
                ready.weights,
                statistic,
                df,
                self._alpha,
                int(self._cache_mb * 2**20),
            )

    def __getstate__(self) -> tuple[Any, ...]:
        return 3, self._table.state(), self._alpha, self._statistic, self._df, self._cache_mb

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0], newest=3)
        version, table, alpha, statistic, df, cache_mb = state
        DiscreteTest.__init__(
            self,
            Table.restored(DISCRETE.name, table, version),
            alpha,
            statistic,
            df,
            cache_mb=cache_mb,
        )
