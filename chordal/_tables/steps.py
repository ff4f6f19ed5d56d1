"""Carrying a rising function of a sample's numbers over to other numbers."""

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._core import CUT_COUNT


def cuts_for(values: Floats, steps: NDArray[np.uint16]) -> Floats:
    """With these `cut_numbers` gives each value its step, a number between two values a step
    between theirs, and one beyond them all the first or the last. NaN has no say."""
    seen = ~np.isnan(values)
    values, steps = np.sort(values[seen]), np.sort(steps[seen])
    if not len(values):
        return np.full(CUT_COUNT, np.inf)
    wanted = np.arange(1, CUT_COUNT + 1)
    above = np.searchsorted(steps, wanted).clip(max=len(steps) - 1)
    below = (above - 1).clip(0)
    share = (wanted - 0.5 - steps[below]) / (steps[above] - steps[below]).clip(1)
    between = (1 - share.clip(0, 1)) * values[below] + share.clip(0, 1) * values[above]
    cuts: Floats = between.clip(np.nextafter(values[below], np.inf), values[above])
    cuts[wanted <= steps[0]], cuts[wanted > steps[-1]] = -np.inf, np.inf
    return cuts
