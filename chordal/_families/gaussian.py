"""Tables of jointly normal numbers."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal import _core
from chordal._checks import real_number, stored_version
from chordal._errors import InputError
from chordal._families.covariances_by_em import estimate_covariances
from chordal._families.interface import DataFamily, DataTest, own_rows_handle
from chordal._families.preparing import for_a_test
from chordal._matrices import labelled_square, require_symmetric
from chordal._shared_options import Unpack, spelled_out
from chordal._support import brief, public
from chordal._tables.column import Column
from chordal._tables.options import TABLE_OPTIONS, ColumnKeywords, table_options
from chordal._tables.table import Table

if TYPE_CHECKING:
    from chordal._tables.roles import ReadColumns
    from chordal._tables.values import Values


class GaussianFamily(DataFamily):
    name = "gaussian"

    def suits(self, read: "ReadColumns") -> bool:
        """Constant columns go either way. One that is mostly missing is better binned."""
        numbers = [v for name, v in read.values.items() if read.kinds[name] == "continuous"]
        others = (v for name, v in read.values.items() if read.kinds[name] == "discrete")
        return (
            bool(numbers)
            and all(len(values.levels) <= 1 for values in others)
            and all(2 * values.gap_count <= len(values) for values in numbers)
        )

    def default_kind(self, values: "Values", observations: float) -> str:
        return "continuous"

    def numeric_kinds(self, read: "ReadColumns") -> set[str]:
        return {"discrete", "continuous"}

    def search_test(self, table: Table) -> DataTest:
        return GaussianTest(table)


GAUSSIAN = GaussianFamily()


@public
@spelled_out(TABLE_OPTIONS)
class GaussianTest(DataTest):
    """The t test of partial correlation, on a table of jointly normal numbers.

    The statistic is the partial correlation, and has ``n - 2 - len(given)`` degrees of freedom.
    With missing cells, each test uses the rows that have its columns. Values are taken as they are.

    Parameters
    ----------
    table : table or path
        Anything that `learn` takes. Every column is read as a number.
    alpha : float, default 0.05
        `independent` is true for a p-value above this.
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
        If a column is not numeric. When a question is asked, if its columns are linearly dependent
        or the rows are too few.

    See Also
    --------
    MixedTest : Allows for skew, outliers and categories.

    Examples
    --------
    >>> import numpy as np
    >>> from chordal import GaussianTest
    >>> walk = np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1)
    >>> test = GaussianTest(walk)
    >>> test.independent(0, 2), test.independent(0, 2, given=[1])
    (False, True)
    """

    def __init__(
        self,
        table: Any,
        alpha: float = 0.05,
        weights: Any = None,
        **options: Unpack[ColumnKeywords],
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        ready = for_a_test(table, GAUSSIAN, **table_options(options, weights=weights))
        self._adopt(ready)
        self._source: tuple[str, Any] = "rows", ready.state()
        has_gaps = ready.skips_cells()
        if has_gaps and ready.gaps == "em":
            covariance, self.n = estimate_covariances(ready)
            self._handle = _core.covariance_oracle(ready.nodes, covariance, self.n, self._alpha)
        elif has_gaps:
            self._handle = own_rows_handle(ready, self._alpha, textbook=True)
        else:
            self._handle = _core.gaussian_oracle(
                ready.nodes, ready.numbers, ready.weights, self._alpha
            )

    @classmethod
    def from_covariance(
        cls, covariance: Any, n: float, nodes: Iterable[Hashable] | None = None, alpha: float = 0.05
    ) -> "GaussianTest":
        """Make the test from a covariance or correlation matrix, without the rows.

        Parameters
        ----------
        covariance : array-like of shape (n_nodes, n_nodes)
            A symmetric matrix. Likelihoods take it to have been divided by n.
        n : float
            The number of observations behind it.
        nodes : iterable of hashable, optional
            The names of its rows. By default they are a DataFrame's own, or 0, 1, ...
        alpha : float, default 0.05
            `independent` is true for a p-value above this.

        Returns
        -------
        GaussianTest
            The test, which `learn` and every learner take.

        Raises
        ------
        InputError
            If the matrix is not symmetric, or has a negative variance or a correlation beyond 1.

        Examples
        --------
        >>> from chordal import GaussianTest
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

    def _check_searchable(self) -> None:
        if self.n < 3 and len(self.nodes) > 1:
            raise InputError(
                f"there are too few rows for the columns {brief(self.nodes)}: "
                f"a Gaussian test needs at least 3"
            )

    def __getstate__(self) -> tuple[Any, ...]:
        return 3, *self._source, self._alpha

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0], newest=3)
        version, kind, source, alpha = state
        if kind == "rows":
            GaussianTest.__init__(self, Table.restored(GAUSSIAN.name, source, version), alpha)
        else:
            matrix, n, labels = source
            self._use_covariance(matrix, n, labels, alpha)
