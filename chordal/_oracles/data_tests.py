"""Tests of conditional independence on data."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from chordal import _core
from chordal._checks import one_of, real_number, stored_version
from chordal._errors import InputError, warn
from chordal._matrices import labelled_square, require_symmetric
from chordal._oracles.basic import Oracle
from chordal._support import brief, public
from chordal._tables.column import Column
from chordal._tables.moments import estimate_moments
from chordal._tables.table import Table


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


def prepared(table: Any, family: str | None, **options: Any) -> Table:
    """Reads a table, and warns of what was assumed unless that has been done."""
    from chordal._tables.preparing import prepare

    ready = prepare(table, family, **options)
    if ready is not table:
        warn(ready.notices)
    return ready


@public
class DiscreteTest(DataTest):
    """The G² or X² test on a table of categories.

    statistic  "g2", the likelihood ratio, or "x2", Pearson's. Neither has Yates' correction.
    df         "observed" sums over strata, from the levels seen in each; "full" counts all cells
    weights    the name of a column of counts, or a count for each row
    cache_mb   the cap on the marginal likelihoods that searches remember

    It also takes the options of `learn` that say how to read a table.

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
        **table_options: Any,
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        self._statistic = one_of("statistic", statistic, ["g2", "x2"])
        self._df = one_of("df", df, ["observed", "full"])
        self._cache_mb = real_number("cache_mb", cache_mb, most=2**20)
        self._table = ready = prepared(table, "discrete", weights=weights, **table_options)
        self.columns, self.notices, self.n = ready.columns, ready.notices, ready.observations
        self._handle = _core.discrete_oracle(
            ready.nodes,
            ready.cells,
            ready.weights,
            statistic == "x2",
            df == "full",
            self._alpha,
            int(self._cache_mb * 2**20),
        )

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, self._table.state(), self._alpha, self._statistic, self._df, self._cache_mb

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0])
        _, table, alpha, statistic, df, cache_mb = state
        DiscreteTest.__init__(self, Table.restored(table), alpha, statistic, df, cache_mb=cache_mb)


@public
class GaussianTest(DataTest):
    """The t test of partial correlation, on n - 2 - len(given) degrees of freedom.

    The statistic is the partial correlation. It also takes the options of `learn` that say how to
    read a table. `GaussianTest.from_covariance` needs no rows.
    """

    def __init__(
        self, table: Any, alpha: float = 0.05, weights: Any = None, **table_options: Any
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        ready = prepared(table, "gaussian", weights=weights, **table_options)
        self.columns, self.notices, self.n = ready.columns, ready.notices, ready.observations
        self._source: tuple[str, Any] = "rows", ready.state()
        if any(column.missing for column in ready.columns.values()) and np.isnan(ready.cells).any():
            _, covariance, self.n = estimate_moments(ready)
            self._handle = _core.covariance_oracle(ready.nodes, covariance, self.n, self._alpha)
        else:
            self._handle = _core.gaussian_oracle(
                ready.nodes, ready.cells, ready.weights, self._alpha
            )

    @classmethod
    def from_covariance(
        cls, covariance: Any, n: float, nodes: Iterable[Hashable] | None = None, alpha: float = 0.05
    ) -> "GaussianTest":
        """From the covariance or correlation matrix of n observations.

        >>> chain = [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]]
        >>> GaussianTest.from_covariance(chain, 100, "abc").test("a", "c", ["b"])
        Significance(statistic=0.0, df=97, p_value=1.0)
        """
        test = cls.__new__(cls)
        test._use_covariance(covariance, n, nodes, alpha)
        return test

    def _use_covariance(self, covariance: Any, n: float, nodes: Any, alpha: float) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        self.n = real_number("n", n, most=_core.MAX_WEIGHT)
        given, labels = labelled_square(covariance, nodes, _core.MAX_COLUMNS)
        matrix = np.array(given, float, order="C")
        if negative := [
            v for v, variance in zip(labels, matrix.diagonal(), strict=True) if variance < 0
        ]:
            raise InputError(f"the variance of {brief(negative)} is negative")
        bound = np.outer(*[np.sqrt(matrix.diagonal())] * 2)
        require_symmetric(matrix, labels, np.abs(matrix - matrix.T) <= 1e-6 * bound)
        for u, v in np.argwhere(np.abs(matrix) > bound * (1 + 5e-7)):
            raise InputError(f"the correlation of {labels[u]!r} and {labels[v]!r} is beyond 1")
        self.columns, self.notices = {v: Column(v, "continuous") for v in labels}, []
        self._source = "covariance", (matrix, self.n, labels)
        self._handle = _core.covariance_oracle(labels, matrix, self.n, self._alpha)

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, *self._source, self._alpha

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0])
        _, kind, source, alpha = state
        if kind == "rows":
            GaussianTest.__init__(self, Table.restored(source), alpha)
        else:
            matrix, n, labels = source
            self._use_covariance(matrix, n, labels, alpha)


def suited_test(table: Table) -> DataTest:
    """The test whose degrees of freedom are those that a search counts."""
    return GaussianTest(table) if table.is_gaussian else DiscreteTest(table, df="full")
