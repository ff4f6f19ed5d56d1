"""What a query returns."""

import contextlib
import datetime
import itertools
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._models.scales import Scale
from chordal._support import printable, public
from chordal._tables.units import DATE, DAY, convert

if TYPE_CHECKING:
    import pandas as pd

_EPOCH, _LONG_SECONDS = datetime.datetime(1970, 1, 1), 7200


@public
@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Mapping[Any, float]):
    """The answer about categories: a mapping to probabilities.

    Its keys are levels for one node, and tuples of levels for several.

    Attributes
    ----------
    nodes : tuple
        The nodes that were asked about.
    levels : tuple of tuple
        The levels of each.
    probabilities : numpy.ndarray
        With an axis for each node.
    log_evidence : float
        The logarithm of the evidence's probability, or of its density if it has numbers. It is an
        estimate if any unknown nodes needed sampling.
    exact : bool
        False if the answer needed sampling or a grid.
    error : float
        The largest standard error of a probability, from independent repeats; 0 if it is exact.

    Examples
    --------
    >>> from chordal import DecomposableModel
    >>> rows = {"rain": ["no"] * 6 + ["yes"] * 2, "wet": [0, 0, 0, 0, 0, 1, 1, 1]}
    >>> answer = DecomposableModel(smoothing=0).fit(rows).query("rain")
    >>> round(answer["yes"], 2), list(answer), answer.exact
    (0.25, ['no', 'yes'], True)
    """

    nodes: tuple[Hashable, ...]
    levels: tuple[tuple[Hashable, ...], ...]
    probabilities: Floats
    log_evidence: float
    exact: bool = True
    error: float = 0.0

    def __getitem__(self, key: Any) -> float:
        cell = (key,) if len(self.nodes) == 1 and key in self.levels[0] else key
        try:
            index = tuple(levels.index(at) for levels, at in zip(self.levels, cell, strict=True))
        except (TypeError, ValueError):
            raise KeyError(key) from None
        return float(self.probabilities[index])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.levels[0]) if len(self.nodes) == 1 else itertools.product(*self.levels)

    def __len__(self) -> int:
        return self.probabilities.size

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.probabilities, dtype)

    def to_pandas(self) -> "pd.Series[float]":
        """Give the probabilities as a Series.

        Returns
        -------
        pandas.Series
            Indexed by the levels, with a MultiIndex for several nodes.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> fit(example_path("garden")).query(["rain", "soil"]).to_pandas().index.names
        FrozenList(['rain', 'soil'])
        """
        import pandas as pd

        index = pd.MultiIndex.from_product(self.levels, names=self.nodes)
        flat = index.get_level_values(0) if len(self.nodes) == 1 else index
        return pd.Series(self.probabilities.ravel(), flat, name="probability")

    def __repr__(self) -> str:
        cells = itertools.islice(itertools.product(*self.levels), 200)
        lines = [
            f"{chance:.4f}  "
            + ", ".join(
                printable(f"{node}={level}") for node, level in zip(self.nodes, cell, strict=True)
            )
            for cell, chance in zip(cells, self.probabilities.flat, strict=False)
        ]
        if len(self) > len(lines):
            lines.append(f"... and {len(self) - len(lines):,} more")
        if not self.exact:
            lines.append(f"approximate: standard errors are {self.error:.2g} at most")
        return "\n".join(lines)


def _chances(chance: Any) -> Floats:
    try:
        chances = np.asarray(chance, float)
    except (TypeError, ValueError):
        chances = np.array(np.nan)
    if not ((chances > 0) & (chances < 1)).all():
        raise InputError(f"a quantile takes numbers above 0 and below 1, not {chance!r}")
    return chances


def _shown(number: float, unit: str) -> str:
    """Dates and durations are held as seconds, which nobody reads."""
    with contextlib.suppress(OverflowError):
        if unit == DATE:
            return f"{_EPOCH + datetime.timedelta(seconds=number):%Y-%m-%d %H:%M}"
    if unit == "s" and abs(number) >= _LONG_SECONDS:
        unit = "days" if abs(number) >= 2 * DAY else "h"
        number = convert(number, "s", unit)
    return f"{number:.6g} {unit}".rstrip()


def _units(answer: "Normal | Density") -> tuple[str, ...]:
    return answer._units or ("",) * len(answer.nodes)


def _summary(answer: "Normal | Density") -> list[str]:
    rows = zip(answer.nodes, answer.mean, answer.std, _units(answer), strict=True)
    return [
        f"{printable(node)}: mean {_shown(mean, unit)}, "
        f"standard deviation {_shown(std, unit.replace(DATE, 's'))}"
        for node, mean, std, unit in rows
    ]


@public
@dataclass(frozen=True, eq=False, repr=False)
class Normal:
    """The answer about numbers in a Gaussian model: their joint normal distribution.

    Attributes
    ----------
    nodes : tuple
        The nodes that were asked about. The arrays are in their order.
    mean, std : numpy.ndarray
        The means and standard deviations, of shape (n_nodes,).
    covariance : numpy.ndarray
        Of shape (n_nodes, n_nodes).
    log_evidence : float
        The logarithm of the evidence's density.
    exact : bool
        Always true, and `error` is always 0. They are there to match `Density`.

    Examples
    --------
    >>> from chordal import DecomposableModel, Graph
    >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
    >>> model = DecomposableModel(Graph([("x", "y")]), smoothing=0).fit(rows)
    >>> model.query("y", {"x": 4})
    y: mean 3.4, standard deviation 0.67082
    """

    nodes: tuple[Hashable, ...]
    mean: Floats
    covariance: Floats
    _units: tuple[str, ...] = ()
    """For printing, if any node has one."""
    log_evidence: float = math.nan

    @property
    def std(self) -> Floats:
        """The standard deviation of each node.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.query(["x", "y"]).std.round(2)
        array([1.12, 1.12])
        """
        return np.sqrt(self.covariance.diagonal())

    @property
    def exact(self) -> bool:
        """True, as nothing was approximated.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.query("y").exact
        True
        """
        return True

    @property
    def error(self) -> Floats:
        """The standard error of each mean, which is 0.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.query("y").error
        array([0.])
        """
        return np.zeros(len(self.nodes))

    def quantile(self, chance: Any) -> Floats:
        """Find the value below which each node lies with a given probability.

        Parameters
        ----------
        chance : float or array-like
            Above 0 and below 1.

        Returns
        -------
        numpy.ndarray
            Of the shape of `chance`, with a last axis for the nodes.

        Raises
        ------
        InputError
            If a chance is not between 0 and 1.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.query("y", {"x": 4}).quantile([0.05, 0.95]).round(1).ravel()
        array([2.3, 4.5])
        """
        scores = np.vectorize(NormalDist().inv_cdf, [float])(_chances(chance))
        found: Floats = self.mean + scores[..., None] * self.std
        return found

    def __repr__(self) -> str:
        return "\n".join(_summary(self))


@public
@dataclass(frozen=True, eq=False, repr=False)
class Density:
    """The answer about numbers in a mixed model: the distribution of each, of whatever shape.

    For their joint distribution, use `DecomposableModel.sample` with the same evidence.

    Attributes
    ----------
    nodes : tuple
        The nodes that were asked about. The arrays are in their order.
    mean, std : numpy.ndarray
        The means and standard deviations in the data's own units, of shape (n_nodes,).
    log_evidence : float
        The logarithm of the evidence's probability, or of its density if it has numbers. It is an
        estimate if any unknown nodes needed sampling.
    exact : bool
        False if the answer needed sampling or a grid.
    error : numpy.ndarray
        The standard error of each mean, from independent repeats; 0 if the answer is exact.

    Examples
    --------
    >>> from chordal import example_path, fit
    >>> model = fit(example_path("commute"))
    >>> answer = model.query("minutes", {"mode": "bus", "distance_km": 10})
    >>> answer.mean.round(-1), answer.quantile([0.05, 0.95]).round(-1).ravel(), answer.exact
    (array([50.]), array([30., 70.]), True)
    """

    nodes: tuple[Hashable, ...]
    mean: Floats
    std: Floats
    log_evidence: float
    exact: bool
    error: Floats
    _terms: tuple[Floats, ...]
    """For each node, rows of a weight and the mean and variance of a normal on its scale."""
    _scales: tuple[dict[str, Any], ...]
    """As plain values, with the bounds narrowed to the evidence."""
    _units: tuple[str, ...] = ()
    """For printing, if any node has one."""

    def quantile(self, chance: Any) -> Floats:
        """Find the value below which each node lies with a given probability.

        Parameters
        ----------
        chance : float or array-like
            Above 0 and below 1.

        Returns
        -------
        numpy.ndarray
            Of the shape of `chance`, with a last axis for the nodes.

        Raises
        ------
        InputError
            If a chance is not between 0 and 1.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> model = fit(example_path("commute"))
        >>> answer = model.query("minutes", {"mode": "bus", "distance_km": 10})
        >>> answer.quantile(0.5).round(-1)
        array([50.])
        """
        chances = _chances(chance)
        found = [
            Scale.restored(scale).to_values(
                np.array([_core.mixture_quantile(terms, each) for each in chances.flat])
            )
            for terms, scale in zip(self._terms, self._scales, strict=True)
        ]
        return np.stack(found, axis=-1).reshape(*chances.shape, len(found))

    def __repr__(self) -> str:
        lines, quantiles = _summary(self), self.quantile([0.05, 0.5, 0.95]).T
        for at, unit in enumerate(_units(self)):
            low, median, high = (_shown(number, unit) for number in quantiles[at])
            lines[at] += f", median {median}, 90% from {low} to {high}"
            if not self.exact:
                lines[at] += f" (approximate: the mean's standard error is {self.error[at]:.2g})"
        return "\n".join(lines)
