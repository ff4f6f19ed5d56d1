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
        """The level of each test, as `independent` applies it."""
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
        """
        return as_significance(self._handle.test(x, y, given))
