"""Finding a total at the head or foot of a file that is read in blocks."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chordal._tables.formats import strays
from chordal._tables.source import Source

END_ROWS = 30
"""Looked at closely, at each end of a block."""
_ENDS = [0, 1, -2, -1]
"""Where a total may be, with an average beside it."""
_STANDING_OUT = 1.5
_SHARES = 4
"""So many rows stand for the rest. A single one would itself pass for the total."""


def may_have_summary(columns: list[Any]) -> bool:
    """By the ends of a block. The sums that settle it take a pass, which most files are spared."""
    if strays.ends_in_a_summary(columns):
        return True
    sizes = np.array([abs(own.to_numpy(float)) for own in columns if own.dtype.kind in "iuf"])
    if not len(sizes) or sizes.shape[1] < len(_ENDS):
        return False
    second = np.sort(np.nan_to_num(sizes))[:, [-2]]
    standing_out = (sizes[:, _ENDS] > _STANDING_OUT * second).sum(axis=0)
    # A total shows in half of the cells that its row has, or in two.
    return bool((2 * standing_out >= np.isfinite(sizes[:, _ENDS]).sum(axis=0).clip(1, 4)).any())


class Digest(NamedTuple):
    """Of neighbouring blocks: their first and last rows, and the sums of all."""

    head: Any
    foot: Any
    rows: int
    sums: Any
    counts: Any

    @staticmethod
    def of(source: Source, span: Any) -> "Digest":
        """Rows are labelled by their `span` and their place in it."""
        frame = pd.DataFrame(dict(enumerate(source.columns.values())))
        head, foot = frame[:END_ROWS], frame[-END_ROWS:]
        numbers = frame.select_dtypes("number").astype(float)
        ends = (own.set_axis([f"{span} {row}" for row in own.index]) for own in (head, foot))
        return Digest(next(ends), next(ends), len(frame), numbers.sum(), numbers.count())

    def merged(self, other: "Digest") -> "Digest":
        if not (self.rows and other.rows):
            return self if self.rows else other
        sums, counts = self.sums + other.sums, self.counts + other.counts
        return Digest(self.head, other.foot, self.rows + other.rows, sums, counts)

    def table(self) -> tuple[list[Any], list[Any], list[int]]:
        """Its columns, the labels of its rows, and the numbers of each column that it hides."""
        foot = self.foot[~self.foot.index.isin(self.head.index)]
        shown = pd.concat([self.head, foot][: 1 + bool(len(foot))])
        if len(shown) == self.rows:
            return [own for _, own in shown.items()], list(shown.index), []
        numbers = shown[self.sums.index].astype(float)
        rest = pd.DataFrame([(self.sums - numbers.sum()) / _SHARES] * _SHARES)
        frame = pd.concat([self.head[:-1], rest, shown[len(self.head) - 1 :]])[shown.columns]
        unseen = (self.counts - numbers.count() - _SHARES).reindex(shown.columns, fill_value=0)
        return [own for _, own in frame.items()], list(frame.index), unseen.tolist()
