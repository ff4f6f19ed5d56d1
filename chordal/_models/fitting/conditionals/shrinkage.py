"""A ridge for each parent of a regression, from the evidence for it (MacKay 1992).

The coefficients of a block are normal about 0, and the blocks' variances lie about a common one.
So many weak parents are shrunk alike, and add up, while a strong one is hardly shrunk.
"""

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats

_POOLING = 2.0
"""The common variance counts as so many coefficients, which gives them a t distribution's tails."""
NO_RIDGE, _MOST_RIDGE = 1e-7, 1e7
"""In rows. The first only settles what the features leave open."""


class Ridges:
    def __init__(self, block_of: NDArray[np.intp], is_shrunk: bool) -> None:
        self._block_of, self._is_shrunk = block_of, is_shrunk and len(block_of) > 0
        self.values = np.full(len(block_of), 1.0 if is_shrunk else NO_RIDGE)
        self._common = 0.0

    def update(self, squares: Floats, determined: Floats) -> None:
        """By feature: its squared coefficients, and how many of them the rows determine."""
        if not self._is_shrunk:
            return
        sums = np.bincount(self._block_of, squares) + 1e-12
        counts = np.bincount(self._block_of, np.maximum(determined, 0)) + 1e-9
        self._common = self._common or float(sums.sum() / counts.sum())
        for _ in range(10):
            ridges = (counts + _POOLING) / (sums + _POOLING * self._common)
            self._common = float(counts.sum() / (counts @ ridges))
        self.values = np.clip(ridges, NO_RIDGE, _MOST_RIDGE)[self._block_of]
