"""Gaps that another column explains, such as those of a question that was not asked."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from chordal._arrays import Floats
from chordal._models.fitting.rows import Rows
from chordal._support import brief, first_few
from chordal._tables.column import Column

_ROWS_LOOKED_AT = 2000
_SLIPS = 0.02
"""So many of those who were not to be asked may have answered."""
_LEAST_SURPRISE = 15.0
"""The logarithm of the odds against so many gaps in a row, were they at random."""


def _never_seen(rows: Rows, u: int, gaps: Floats) -> Floats:
    """For each column of gaps, the weight of the levels or the end of `u` that has only gaps."""
    weights, cells = rows.weights * (~rows.gaps[u] if u in rows.gaps else 1), rows.cells[u]
    if rows.levels[u]:
        indicators = (np.unique(cells)[:, None] == cells) * weights
        sizes, missing = indicators.sum(axis=1), gaps @ indicators.T
        # Chance alone empties some rare levels.
        is_telling = sizes * -np.log(gaps.mean(axis=1, keepdims=True)) > math.log(len(sizes)) + 2
        return np.array((missing * (is_telling & (missing >= (1 - _SLIPS) * sizes))).sum(axis=1))
    order = np.argsort(cells)[: np.count_nonzero(~np.isnan(cells))]
    is_seen, below = gaps[:, order] == 0, np.append(0, weights[order].cumsum())
    if not len(order):
        return np.zeros(len(gaps))
    least, most = (
        cells[own][is_seen[:, ::step].argmax(axis=1)]
        for own, step in [(order, 1), (order[::-1], -1)]
    )
    ends = np.searchsorted(cells[order], least), np.searchsorted(cells[order], most, "right")
    return np.array(np.maximum(below[ends[0]], below[-1] - below[ends[1]]))


def explain_gaps(rows: Rows) -> dict[int, int]:
    """For a node, the one that accounts for most of its gaps, if that is half of them or more."""
    rows = rows.thinned(_ROWS_LOOKED_AT)
    gapped = [v for v in rows.gaps if _SLIPS < rows.gap_shares[v] < 1]
    if not gapped:
        return {}
    gaps, shares = np.array([rows.gaps[v] for v in gapped], float), rows.gap_shares[gapped]
    covered = np.array([_never_seen(rows, u, gaps) for u in range(len(rows.levels))])
    most = covered.max(axis=0)
    is_explained = (2 * most >= shares * rows.total) & (-most * np.log(shares) > _LEAST_SURPRISE)
    return {gapped[at]: int(covered[:, at].argmax()) for at in np.flatnonzero(is_explained)}


def explained_gap_notices(explained: Mapping[int, int], columns: Sequence[Column]) -> Iterator[str]:
    by_cause: dict[int, list[object]] = {}
    for v, u in explained.items():
        by_cause.setdefault(u, []).append(columns[v].name)
    phrases = (f"{brief(names)} by {columns[u].name!r}" for u, names in by_cause.items())
    if shown := first_few(phrases, 4, "and those of {:,} more"):
        yield (
            f"some gaps are explained by another column, as when a question was not asked: "
            f"{shown}. No row shows what would be there, so the model only "
            "extrapolates; if there is nothing to find, give those cells a value of their own, "
            "such as 0 or 'none'"
        )
