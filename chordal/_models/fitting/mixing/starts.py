"""Where EM starts: latent classes, within which all columns are independent."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats, evenly
from chordal._models.fitting.rows import Rows

_BANDS, _COMMONEST = 6, 12
"""A number is cut into so many bands, and a category's rarer levels are taken as one."""
_MOST_CELLS = 20_000_000
"""Of the indicators. Rows beyond those are not looked at until the classes are found."""
_ROUNDS, _ROWS_AT_ONCE = 15, 8192
_PRIOR_ROWS = 1.0
_Found = tuple[Floats, NDArray[np.float32], Floats]


def responsibilities(log_joints: Floats) -> tuple[Floats, Floats]:
    """From a row for each class: its share in each of the table's rows, and their scores."""
    top = np.maximum(log_joints.max(axis=0), -1e30)
    shares = np.exp(np.maximum(log_joints - top, -60))
    totals = shares.sum(axis=0)
    return shares / totals, top + np.log(totals)


def _coarse(cells: NDArray[Any], levels: int, weights: Floats) -> NDArray[np.uint8]:
    """Codes from 0, which is the commonest, with none unused."""
    if not levels:
        cuts = np.quantile(cells[evenly(len(cells), 4000)], np.arange(1, _BANDS) / _BANDS)
        cells = np.searchsorted(np.unique(cuts), cells)
    places = np.argsort(np.argsort(-np.bincount(cells, weights), kind="stable"))
    return np.asarray(np.minimum(places, _COMMONEST)[cells], np.uint8)


class LatentClasses:
    """Each column has an indicator for every code but its commonest."""

    def __init__(self, rows: Rows) -> None:
        each = zip(rows.cells, rows.levels, strict=True)
        self._codes = np.array([_coarse(cells, levels, rows.weights) for cells, levels in each])
        sizes = self._codes.max(axis=1)
        self._column = np.repeat(np.arange(len(sizes)), sizes)
        self._code = np.concatenate([np.arange(1, own + 1, dtype=np.uint8) for own in sizes])
        self._firsts = np.flatnonzero(self._code == 1)
        self._some = evenly(len(rows), max(_MOST_CELLS // max(len(self._code), 1), 1000))
        self._indicators = self._of(self._some)

    def _of(self, rows: NDArray[np.intp] | slice) -> NDArray[np.float32]:
        found = self._codes[:, rows][self._column] == self._code[:, None]
        return np.asarray(found, np.float32)

    def _lines(self, weights: Floats, overall: Floats) -> tuple[NDArray[np.float32], Floats]:
        """The log-likelihood in each class is linear in the indicators."""
        totals = weights.sum(axis=1, keepdims=True) + _PRIOR_ROWS
        chances = (weights.astype(np.float32) @ self._indicators.T + _PRIOR_ROWS * overall) / totals
        rest = np.log(np.maximum(1 - np.add.reduceat(chances, self._firsts, axis=1), 1e-9))
        slopes = np.log(chances) - rest[:, np.cumsum(self._code == 1) - 1]
        return slopes.astype(np.float32), rest.sum(axis=1, keepdims=True) + np.log(totals)

    def _run(self, shares: Floats, own: Floats) -> tuple[float, _Found]:
        """The log-likelihood that some rounds of EM reach, with their shares and lines."""
        overall = (self._indicators @ own.astype(np.float32) + 0.1) / (own.sum() + 2)
        for _ in range(_ROUNDS):
            slopes, intercepts = self._lines(shares * own, overall)
            shares, scores = responsibilities(slopes @ self._indicators + intercepts)
        return float(scores @ own), (shares, slopes, intercepts)

    def found(self, count: int, weights: Floats, rng: np.random.Generator, tries: int) -> Floats:
        """The share of each class in each row. The likeliest of several tries is run again, as a
        small class parts from its neighbour late."""
        own = weights[self._some]
        runs = (self._run(rng.dirichlet(np.ones(count), len(own)).T, own) for _ in range(tries))
        shares, slopes, intercepts = max(runs, key=lambda run: run[0])[1]
        if tries > 1:
            shares, slopes, intercepts = self._run(shares, own)[1]
        if len(own) == len(weights):
            return shares
        starts = range(0, len(weights), _ROWS_AT_ONCE)
        parts = [slopes @ self._of(slice(at, at + _ROWS_AT_ONCE)) for at in starts]
        return responsibilities(np.hstack(parts) + intercepts)[0]
