"""What the screening of a sample set aside, as a rule for the other rows of its table."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Flags, Floats
from chordal._tables.screening.groups import wild_levels
from chordal._tables.screening.outliers import Distance, Fence
from chordal._tables.steps import cuts_for
from chordal._tables.table import Table

_SCORES = np.linspace(-5, 5, _core.CUT_COUNT)
"""A sample's normal scores are within these."""

Cells = Mapping[Hashable, NDArray[Any]]


def _score_cuts(values: Floats, weights: Floats | None) -> Floats:
    steps = np.searchsorted(_SCORES[:-1], _core.normal_scores(values, weights))
    return cuts_for(values, steps.astype(np.uint16))


@dataclass
class WildRule:
    """Its dicts go by the names of the columns."""

    cells: dict[Hashable, Fence] = field(default_factory=dict)
    """Cells beyond these are set aside."""
    counted: dict[Hashable, Fence] = field(default_factory=dict)
    least: float = math.inf
    """A row with so many cells beyond the `counted` fences is set aside."""
    distance: Distance | None = None
    scored: dict[Hashable, Floats] = field(default_factory=dict)
    """The cuts that give the normal scores for that distance."""
    spared: dict[Hashable, NDArray[np.intp]] = field(default_factory=dict)
    """The levels whose rows are a finding, and no error."""

    def learn_rows(self, table: Table, scored: list[Hashable]) -> None:
        """Completes the rule for rows, from a table that still has them."""
        cells = {column.name: own for column, own in table.cells()}
        self.scored = {name: _score_cuts(cells[name], table.weights) for name in scored}
        coded = (name for name, own in zip(table.nodes, table.numeric, strict=True) if not own)
        levels = wild_levels(table, self.rows(cells, table.length))
        self.spared = {name: own for name, own in zip(coded, levels, strict=False) if len(own)}

    def rows(self, cells: Cells, length: int) -> Flags:
        counts = sum(
            (fence.keeps_out(cells[name]) for name, fence in self.counted.items()),
            np.zeros(length, int),
        )
        wild: Flags = counts >= self.least
        if self.distance is not None:
            scores = np.empty((len(self.scored), length))
            for out, (name, cuts) in zip(scores, self.scored.items(), strict=True):
                steps = _core.cut_numbers(np.ascontiguousarray(cells[name], float), cuts)
                np.append(_SCORES, np.nan).take(steps, out=out, mode="clip")
            wild |= self.distance.is_far(scores)
        for name, levels in self.spared.items():
            wild &= ~np.isin(cells[name], levels)
        return wild
