"""A category given categories: a probability for each level in each of their cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._models.fitting.conditionals.family import Conditional, FamilyRows
from chordal._models.layout import Form

NO_PARENTS = Form([], [], [])
_STRENGTHS = (0.01, 0.1, 1.0, 10.0, 100.0, 1000.0, 10_000.0)


class Estimator:
    """Fits plain conditionals of any families, in any order. `levels` is 0 for a number."""

    def __init__(self, levels: Sequence[int], families: list[list[int]]) -> None:
        # Each family's node comes once more, after all those that may be parents.
        forms = [NO_PARENTS] * len(levels) + [Form.plain(own[:-1], levels) for own in families]
        self._network = _core.Network([*levels, *(levels[own[-1]] for own in families)], forms)
        self._unused = np.zeros(self._network.moment_start[len(levels)])
        self._first, self._rounding = self._network.table_start[len(levels)], np.zeros(len(forms))

    def estimate(self, moments: Floats, smoothing: float, **options: Any) -> Floats:
        self._rounding[-1] = options.pop("rounding", 0)
        moments = np.concatenate([self._unused, moments])
        return self._network.fit_tables(moments, self._rounding, smoothing, **options)[
            self._first :
        ]

    @staticmethod
    def of(levels: Sequence[int]) -> "Estimator":
        """For the last of some nodes, given the others."""
        return Estimator(levels, [list(range(len(levels)))])


def accumulate(family: FamilyRows, parents: list[int]) -> Floats:
    levels = family.levels[family.node]
    cells = family.cells(parents) * levels + family.own
    return np.bincount(cells, family.weights, family.cell_count(parents) * levels).astype(float)


def fit(family: FamilyRows, parents: list[int], smoothing: float) -> Conditional:
    estimator = Estimator.of([family.levels[u] for u in [*parents, family.node]])
    table = estimator.estimate(accumulate(family, parents), smoothing)
    return Conditional(Form(parents, [], []), table)


def _left_out_fits(counts: Floats) -> Floats:
    """For each strength, the log-likelihood of every row given the others."""
    totals, sizes = counts.sum(axis=0), counts.sum(axis=1)
    cells, levels = np.nonzero(counts)
    seen, strengths = counts[cells, levels], np.array(_STRENGTHS)[:, None]
    prior = (np.maximum(totals[levels] - 1, 0) + 1 / len(totals)) / max(totals.sum(), 1)
    chances = (np.maximum(seen - 1, 0) + strengths * prior) / (
        np.maximum(sizes[cells] - 1, 0) + strengths
    )
    found: Floats = np.log(chances) @ seen
    return found


def strength_for_many_levels(counts: Floats, smoothing: float) -> float:
    """`counts` has a row for each cell."""
    return smoothing and (_STRENGTHS[_left_out_fits(counts).argmax()] if len(counts) > 1 else 1)


def fit_many_levels(family: FamilyRows, smoothing: float) -> Conditional:
    """Of a node with too many levels for a regression: on its one best parent, if any helps."""
    levels, fits = family.levels[family.node], {}
    for parents in [], *([u] for u in family.categories):
        if family.cell_count(parents) * levels <= _core.MAX_TABLE_CELLS // 16:
            fits[tuple(parents)] = _left_out_fits(accumulate(family, parents).reshape(-1, levels))
    best = list(max(fits, key=lambda parents: fits[parents].max() - len(parents)))
    counts = accumulate(family, best).reshape(-1, levels)
    return fit(family, best, strength_for_many_levels(counts, smoothing))
