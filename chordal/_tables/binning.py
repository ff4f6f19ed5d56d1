"""Cutting a continuous column into bins of about equal weight."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats, tally


def default_bins(observations: float) -> int:
    return 3 if observations < 1_000 else 4 if observations < 10_000 else 5


def find_cuts(numbers: Floats, weights: Floats | None, bins: int) -> tuple[float, ...]:
    counted = slice(None) if weights is None else weights > 0
    distinct, totals = tally(numbers[counted], None if weights is None else weights[counted])
    below = np.cumsum(totals)
    cuts: list[float] = []
    start, used = 0, 0.0
    # Each bin takes its share of what is left, so that one very common value costs only one bin.
    while len(cuts) < bins - 1 and start < len(distinct) - 1:
        wanted = used + (below[-1] - used) / (bins - len(cuts))
        last = start + int(np.abs(below[start:-1] - wanted).argmin())
        cuts.append(float(distinct[last]))
        start, used = last + 1, below[last]
    return tuple(cuts)


def bin_names(cuts: tuple[float, ...], are_dates: bool) -> tuple[str, ...]:
    ends = [f"{cut:.6g}" for cut in cuts]
    if are_dates:
        ends = np.datetime_as_string(np.array(cuts).astype("M8[s]"), "auto").tolist()
    if len(set(ends)) < len(ends):
        ends = [repr(cut) for cut in cuts]
    return tuple(f"({low}, {high}]" for low, high in itertools.pairwise(["-inf", *ends, "inf"]))


def bin_codes(numbers: Floats, cuts: tuple[float, ...]) -> NDArray[Any]:
    """A missing cell gets the code after the last bin's."""
    return np.where(np.isnan(numbers), len(cuts) + 1, np.searchsorted(cuts, numbers))


def bin_middles(cuts: tuple[float, ...]) -> Floats:
    """A value for each bin, from the cuts alone. An outer bin is taken as wide as its neighbour."""
    widths = np.diff(cuts) if len(cuts) > 1 else [max(abs(cut), 1) * 1e-6 for cut in cuts]
    edges = np.array([cuts[0] - widths[0], *cuts, cuts[-1] + widths[-1]] if cuts else [0, 0], float)
    return np.array((edges[:-1] + edges[1:]) / 2)


def bin_means(
    numbers: Floats, codes: NDArray[Any], weights: Floats | None, cuts: tuple[float, ...]
) -> Floats:
    count = len(cuts) + 1
    totals = np.bincount(codes, weights, count)[:count]
    shares = (1 if weights is None else weights) / np.append(np.maximum(totals, 1e-300), 1)[codes]
    means = np.bincount(codes, numbers * shares, count)[:count]
    return np.where(totals > 0, means, bin_middles(cuts))
