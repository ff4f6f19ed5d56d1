"""Training rows with their gaps drawn, which is what every conditional is fitted on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Flags, Floats, evenly, is_unknown
from chordal._models.layout import Cells, Draws
from chordal._models.parameters import Model
from chordal._models.structure import Structure

_FOLDS = 5
_ENOUGH_HELD_OUT = 200_000
"""Cells. With so many, the noise of a score is far below the differences that matter."""
_ROWS_DRAWN, _MOST_COPIES = 2000, 8
"""A few incomplete rows are drawn several times, to lessen the noise of the draws."""
_CELLS_KEPT = 50
DRAWS = Draws(most=32, enough=8)
"""For a row that cannot be solved exactly. Errors average out over the rows."""


@dataclass(frozen=True)
class Rows:
    """Lists go by node, and numbers are in their own units."""

    levels: list[int]
    cells: list[NDArray[Any]]
    gaps: dict[int, Flags]
    """Of the nodes that have any: the cells that were not seen."""
    weights: Floats
    origin: NDArray[np.intp]
    """The training row that each is a copy of."""

    @staticmethod
    def of(levels: list[int], cells: Cells, weights: Floats | None) -> "Rows":
        """The gaps are not yet drawn."""
        missing = map(is_unknown, cells, levels)
        gaps = {v: own for v, own in enumerate(missing) if own.any()}
        weights = np.ones(len(cells[0])) if weights is None else weights
        rows = Rows(levels, list(cells), gaps, weights, np.arange(len(weights)))
        return rows if weights.all() else rows.only(np.flatnonzero(weights))

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def total(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def gap_shares(self) -> Floats:
        shares = np.zeros(len(self.levels))
        shares[list(self.gaps)] = [self.weights @ own / self.total for own in self.gaps.values()]
        return shares

    @cached_property
    def is_incomplete(self) -> Flags:
        return np.array(sum(self.gaps.values(), np.zeros(len(self), bool)), bool)

    def only(self, chosen: NDArray[np.intp]) -> "Rows":
        cells, gaps = [c[chosen] for c in self.cells], {v: g[chosen] for v, g in self.gaps.items()}
        return Rows(self.levels, cells, gaps, self.weights[chosen], self.origin[chosen])

    def weighted(self, weights: Floats) -> "Rows":
        found = replace(self, weights=weights)
        return found if weights.all() else found.only(np.flatnonzero(weights))

    def thinned(self, most: int) -> "Rows":
        """Evenly, as tables are often sorted."""
        return self if len(self) <= most else self.only(evenly(len(self), most))

    def thinned_with_cells_of_all(self, most: int) -> "Rows":
        """A column that is nearly all gaps keeps some of its cells."""
        seen = [np.flatnonzero(~gaps) for gaps in self.gaps.values()]
        few = [
            own[evenly(len(own), _CELLS_KEPT)]
            for own in seen
            if len(own) * most < _CELLS_KEPT * len(self)
        ]
        spaced = evenly(len(self), most)
        unseen = [
            own[:1]
            for own, gaps in zip(seen, self.gaps.values(), strict=True)
            if gaps[spaced].all()
        ]
        return self.only(np.unique(np.concatenate([spaced, *few, *unseen])))

    def informed(self, structure: Structure) -> dict[int, Flags]:
        """For the nodes with gaps, the rows that have the node or a descendant. In any other, its
        draw could only repeat what the last model said."""
        found = {v: ~own for v, own in self.gaps.items()}
        for *parents, v in reversed(structure.families):
            for u in (u for u in parents if u in found):
                found[u] |= found.get(v, True)
        return found

    def held_out(self, seed: int) -> Iterator[Floats]:
        """The weights of as many of five folds as it takes to hold out enough cells."""
        rng, cells = np.random.default_rng(seed), self.total * len(self.levels)
        counts = np.bincount(self.origin, self.weights)
        if abs(counts - counts.round()).max() < 1e-9 and counts.max() > 1.5:
            # A row that counts many observations is itself split.
            split = rng.multinomial(counts.round().astype(np.int64), [1 / _FOLDS] * _FOLDS)
            shares = split.T / np.maximum(counts.round(), 1)
        else:
            shares = rng.permutation(len(counts)) % _FOLDS == np.arange(_FOLDS)[:, None]
        for held in shares[: math.ceil(_ENOUGH_HELD_OUT * _FOLDS / cells)]:
            yield self.weights * held[self.origin]

    def with_copies(self) -> "Rows":
        incomplete = int(np.count_nonzero(self.is_incomplete))
        if (copies := min(_ROWS_DRAWN // max(incomplete, 1), _MOST_COPIES)) < 2 or not incomplete:
            return self
        each = np.where(self.is_incomplete, copies, 1)
        return replace(self, weights=self.weights / each).only(
            np.repeat(np.arange(len(self)), each)
        )

    def drawn_apart(self, rng: np.random.Generator) -> "Rows":
        """Each gap from its own column's cells, to start with."""
        cells = list(self.cells)
        for v, gaps in self.gaps.items():
            chances = np.where(gaps, 0, self.weights)
            cells[v] = cells[v].copy()
            cells[v][gaps] = rng.choice(cells[v], gaps.sum(), p=chances / chances.sum())
        return replace(self, cells=cells)

    def with_gaps(self) -> list[NDArray[Any]]:
        cells = list(self.cells)
        for v, gaps in self.gaps.items():
            cells[v] = cells[v].copy()
            cells[v][gaps] = self.levels[v] or np.nan
        return cells

    def with_gaps_as_levels(self) -> "Rows":
        levels = [own + (v in self.gaps) for v, own in enumerate(self.levels)]
        return replace(self, levels=levels, cells=self.with_gaps(), gaps={})

    def drawn_from(self, model: Model, rng: np.random.Generator) -> "Rows":
        """The gaps of each row together, given its other cells."""
        incomplete = np.flatnonzero(self.is_incomplete)
        scores, _ = model.drawn_scores(self.only(incomplete).with_gaps(), DRAWS, rng)
        cells = list(self.cells)
        for v, gaps in self.gaps.items():
            own = scores[v][gaps[incomplete]]
            cells[v] = cells[v].copy()
            cells[v][gaps] = model.scales[v].to_values(own) if v in model.scales else own
        return replace(self, cells=cells)


def is_clearly_positive(gains: Floats, weights: Floats, margin: float) -> bool:
    """Whether their mean passes the margin, and two standard errors."""
    mean = np.average(gains, weights=weights)
    error = np.sqrt(np.average((gains - mean) ** 2, weights=weights) / weights.sum())
    return bool(mean > max(margin, 2 * error))
