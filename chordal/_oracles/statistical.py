"""Oracles that have p-values."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from chordal import _core
from chordal._oracles.basic import Oracle
from chordal._support import public


@public
class Significance(NamedTuple):
    """The outcome of one test of conditional independence.

    Attributes
    ----------
    statistic, df : float
        The test statistic and its degrees of freedom; NaN where a test gives only its p-value.
    p_value : float
        The chance of so extreme a statistic, were the pair independent.

    Examples
    --------
    >>> from chordal import DiscreteTest, example_path
    >>> statistic, df, p_value = DiscreteTest(example_path("garden")).test("rain", "umbrellas")
    >>> df, p_value < 0.001
    (1, True)
    """

    statistic: float
    df: float
    p_value: float


def as_significance(figures: tuple[float, float, float]) -> Significance:
    statistic, df, p_value = figures
    return Significance(statistic, int(df) if df.is_integer() else df, p_value)


class StatisticalTest(Oracle):
    """An oracle for which independent means a p-value above `alpha`."""

    _handle: _core.TestHandle
    _alpha: float

    @property
    def alpha(self) -> float:
        """The level of each test, as `independent` applies it.

        Examples
        --------
        >>> from chordal import DiscreteTest, example_path
        >>> DiscreteTest(example_path("garden"), alpha=0.01).alpha
        0.01
        """
        return self._alpha

    def test(self, x: Hashable, y: Hashable, given: Iterable[Hashable] = ()) -> Significance:
        """Test whether x and y are independent given some other nodes.

        Parameters
        ----------
        x, y : hashable
            Two different nodes.
        given : iterable of hashable, default ()
            The nodes to condition on.

        Returns
        -------
        Significance
            The statistic, the degrees of freedom and the p-value.

        Raises
        ------
        InputError
            If a node is unknown or is named in two roles, or the test cannot be computed.

        Examples
        --------
        >>> from chordal import DiscreteTest, example_path
        >>> test = DiscreteTest(example_path("garden"))
        >>> test.test("rain", "growth", given=["soil"]).p_value > 0.05
        True
        """
        return as_significance(self._handle.test(x, y, given))
