"""Counting the edges of a bootstrap's resamples."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal._plot.scene import Link


class Learned(NamedTuple):
    """The edges of one resample, by `pair_index`."""

    model: NDArray[np.intp]
    direct: NDArray[np.intp]
    strengths: NDArray[np.float64]
    signs: NDArray[np.float64]


class DirectShares(NamedTuple):
    """What a bootstrap found of the direct edges, by `pair_index`."""

    shares: NDArray[np.float64]
    strengths: NDArray[np.float64]
    """The mean over the resamples in which the pair was direct, with its sign; NaN if in none."""
    signs: NDArray[np.int8]

    def link(self, at: int, in_model: float, is_direct: bool) -> Link:
        """How to draw a pair, as a direct edge or as fill."""
        share = float(self.shares[at])
        note = f"direct in {share:.0%} of the resamples, and in the model in {in_model:.0%}"
        if not is_direct:
            return Link(0.0, confidence=float(in_model), set_apart=True, note=note)
        return Link(abs(float(self.strengths[at])), int(self.signs[at]), share, note=note)


class Tally:
    """Sums over the resamples, for each pair."""

    def __init__(self, pairs: int) -> None:
        self.count = 0
        self.model, self.direct, self.strengths, self.signs = np.zeros((4, pairs))

    def add(self, learned: Learned) -> None:
        self.count += 1
        self.model[learned.model] += 1
        self.direct[learned.direct] += 1
        self.strengths[learned.direct] += learned.strengths
        self.signs[learned.direct] += learned.signs

    def shares(self, counts: NDArray[np.float64]) -> NDArray[np.float64]:
        return counts / self.count if self.count else counts * np.nan

    def direct_shares(self) -> DirectShares:
        """A pair keeps a sign only if its mean over the finds is beyond one half."""
        found = np.where(self.direct > 0, self.direct, np.nan)
        signs = np.where(2 * abs(self.signs) > self.direct, np.sign(self.signs), 0).astype(np.int8)
        strengths = np.where(signs < 0, -1, 1) * self.strengths / found
        return DirectShares(self.shares(self.direct), strengths, signs)
