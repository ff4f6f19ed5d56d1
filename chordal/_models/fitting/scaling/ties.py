"""Values that many rows share, and the sample of a column on which its scale is chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats

_MOST_ROWS, _ROWS_FOR_A_SHAPE = 3000, 12
"""More rows would not change the shape that is chosen, and fewer show none."""
_COMMON_SHARE, _COMMON_ROWS, _PILE = 0.05, 5, 2.0
"""Of a value that many rows share; and how many times its neighbours' rows a mass has."""
_NEAR = 10
_RARER = 4
"""Counts or gaps that differ by less than this factor are of one kind."""

Masses = tuple[tuple[float, float], ...]
"""Values, each with the half-width of the interval that it stands for."""


def find_masses(values: Floats, weights: Floats) -> Masses:
    """A floor or a ceiling needs only a few rows, if they pile up there."""
    distinct, at = np.unique(values, return_inverse=True)
    gaps, sizes = np.diff(distinct / 2), np.bincount(at, weights)
    if len(distinct) < 3 or (usual := np.median(gaps)) <= 0:
        return ()
    # A value that differs from another in its last digits is the same value.
    groups = np.append(0, (gaps > 1e-6 * usual).cumsum())
    if np.bincount(groups, sizes).max() < _COMMON_ROWS:
        return ()
    distinct = distinct[np.lexsort((-sizes, groups))[np.searchsorted(groups, np.unique(groups))]]
    gaps, sizes = np.diff(distinct / 2), np.bincount(groups, sizes)
    # Round numbers are all common, so a value inside has to stand out from several on each side.
    near = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, _NEAR), 2 * _NEAR + 1)
    around = np.delete(near, _NEAR, axis=1).max(axis=1)
    is_many = sizes >= _COMMON_SHARE * sizes.sum()
    around[[0, -1]], is_many[[0, -1]] = (sizes[1:4].mean(), sizes[-4:-1].mean()), True
    halves = np.minimum(
        np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps)), np.median(gaps)
    )
    # Any of many values may stand out by chance, but only two are ends.
    deviations = np.r_[2.5, np.full(len(sizes) - 2, 4.0), 2.5]
    least = np.maximum(_PILE * around, around + deviations * np.sqrt(around + 0.5))
    chosen = is_many & (sizes >= _COMMON_ROWS) & (sizes > least)
    return tuple(zip(distinct[chosen].tolist(), (0.999 * halves[chosen]).tolist(), strict=True))


def _rounding_reach(distinct: Floats, sizes: NDArray[Any]) -> Floats:
    """How far below and above each value lay what was rounded to it: half way to the next value
    that is about as common, as a few values between the steps do not make the steps finer."""
    reach = np.full((2, len(distinct)), np.inf)
    least = 2.0 ** np.floor(np.log2(sizes / _RARER))
    for size in np.unique(least):
        fellows = np.flatnonzero(sizes >= size)
        gaps, own = np.diff(distinct[fellows] / 2), least[fellows] == size
        reach[:, fellows[own]] = np.append(np.inf, gaps)[own], np.append(gaps, np.inf)[own]
    gaps = np.diff(distinct / 2)
    nearest = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf)) if len(gaps) else 0
    reach = np.where(np.isinf(reach).all(axis=0), nearest, reach)
    # A gap on one side alone is a real one.
    return np.where(reach > _RARER * reach.min(axis=0), reach.min(axis=0), reach)


@dataclass(frozen=True)
class Sample:
    """Rows in the order of their values, each as often as its weight says."""

    rows: NDArray[np.intp]
    values: Floats
    spread: Floats
    """The values, with equal ones spread over the interval that they were rounded from."""
    observations: float
    atoms: Masses
    """The masses, and the other values that many rows share."""
    masses: Masses

    @staticmethod
    def of(values: Floats, weights: Floats, masses: Masses = ()) -> "Sample":
        for value, half_width in masses:
            values = np.where(abs(values - value) <= half_width, value, values)
        rows = np.random.default_rng(0).permutation(len(values))  # so that ties are in no order
        if len(rows) > 4 * _MOST_ROWS:
            rows = np.append(rows[: 4 * _MOST_ROWS], [values.argmin(), values.argmax()])
        rows = rows[np.argsort(values[rows], kind="stable")]
        below = np.cumsum(weights[rows])
        count = int(min(max(below[-1], min(len(rows), _ROWS_FOR_A_SHAPE)) + 1e-6, _MOST_ROWS))
        chosen = np.searchsorted(below, (np.arange(count) + 0.5) * below[-1] / count)
        chosen[[0, -1]] = 0, len(rows) - 1
        kept = values[rows := rows[chosen]]
        distinct, first, sizes = np.unique(kept, return_index=True, return_counts=True)
        reach = _rounding_reach(distinct, sizes)
        masses = tuple(m for m in masses if m[0] in distinct)
        is_mass = np.isin(distinct, [value for value, _ in masses])
        reach[:, is_mass] = [half_width for _, half_width in masses]
        common = is_mass | (sizes >= max(_COMMON_SHARE * count, _COMMON_ROWS))
        atoms = tuple(
            zip(distinct[common].tolist(), reach.min(axis=0)[common].tolist(), strict=True)
        )
        within = (np.arange(count) - np.repeat(first, sizes) + 0.5) / np.repeat(sizes, sizes)
        lower, upper = np.repeat(reach * (sizes > 1), sizes, axis=1)
        spread = kept - lower + within * (lower + upper)
        for value, half_width in masses:
            is_near = (kept != value) & (abs(spread - value) <= half_width)
            spread[is_near] = kept[is_near]
        return Sample(rows, kept, spread, min(below[-1], count), atoms, masses)

    @property
    def has_shape(self) -> bool:
        """Whether there are enough rows, that differ in more than their last digits."""
        is_apart = np.ptp(self.values) > 1e-9 * abs(self.values).max()
        return bool(self.observations >= _ROWS_FOR_A_SHAPE and is_apart)
