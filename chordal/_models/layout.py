"""A structure as the C library takes it: nodes in their perfect order, and tables end to end."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._errors import InputError
from chordal._models.scales import Floats
from chordal._models.structure import Structure
from chordal._support import brief

_MOST_CELLS_IN_ALL = 2**27
_CELLS_AT_ONCE = 2**21

Cells = Sequence[NDArray[Any]]
"""A column for each node: numbers with NaN for a gap, or codes with a gap after the levels."""


class TooManyCellsError(InputError):
    """A graph is too wide for the levels of its nodes."""


def with_logarithms(tables: Floats) -> Floats:
    """As questions take them. Those of slopes mean nothing, and are not read."""
    both = np.stack([tables, tables])
    with np.errstate(divide="ignore", invalid="ignore"):
        np.log(tables, out=both[1])
    return both


def _cell_counts(structure: Structure, levels: Sequence[int]) -> Iterator[int]:
    for family in structure.families:
        numbers = sum(not levels[v] for v in family)
        yield math.prod(levels[v] or 1 for v in family) * (numbers + 2 if numbers else 1)


def _check_sizes(structure: Structure, levels: Sequence[int]) -> None:
    sizes = list(_cell_counts(structure, levels))
    largest = structure.names(structure.families[sizes.index(max(sizes))])
    if max(sizes) > _core.MAX_TABLE_CELLS:
        raise TooManyCellsError(
            f"the table of the clique {brief(largest, most=30)} would have {max(sizes):,} cells, "
            f"and the limit is {_core.MAX_TABLE_CELLS:,}"
        )
    if sum(sizes) > _MOST_CELLS_IN_ALL:
        raise TooManyCellsError(
            f"the tables would have {sum(sizes):,} cells in all, and the limit is "
            f"{_MOST_CELLS_IN_ALL:,}; the largest clique is {brief(largest, most=30)}"
        )


class Layout:
    """`levels` goes by position, and is 0 for a number. `csrc/model/network.h` has the tables."""

    def __init__(self, structure: Structure, levels: Sequence[int]) -> None:
        _check_sizes(structure, levels)
        self.structure, self.levels, rank = structure, levels, structure.rank
        self.network = _core.Network(
            [levels[v] for v in structure.order],
            [[rank[v] for v in family] for family in structure.families],
        )

    def split(self, tables: Floats) -> list[Floats]:
        """A flat view of each family's table."""
        return np.split(tables, self.network.table_start[1:-1])

    def rows(self, cells: Cells, width: int = 0) -> Iterator[tuple[slice, Floats]]:
        """The table a part at a time, with the nodes in order and NaN for every gap. Parts are
        smaller if each row is to get an answer of this `width`."""
        order, length = self.structure.order, len(cells[0])
        gap_codes = np.array([self.levels[v] or np.nan for v in order])
        step = max(64, _CELLS_AT_ONCE // (len(order) + width))
        for start in range(0, length, step):
            part = slice(start, min(start + step, length))
            rows = np.array([cells[v][part] for v in order]).T.astype(float, order="C")
            rows[rows >= gap_codes] = np.nan
            yield part, rows

    def score(self, tables: Floats, cells: Cells, draws: int) -> Floats:
        """Each row's log-likelihood. `tables` has its logarithms."""
        found = np.empty(len(cells[0]))
        for part, rows in self.rows(cells):
            found[part] = _core.QueryJob(self.network, tables, rows, draws=draws).score()
        return found

    def observed_moments(self, cells: Cells, weights: Floats | None) -> Floats:
        """Of each family, over the rows that have all of it."""
        total = np.zeros(self.network.moment_start[-1])
        for part, rows in self.rows(cells):
            job = _core.QueryJob(self.network, None, rows)
            total += job.moments(None if weights is None else weights[part])
        return total

    def noise(self, rows: int, rng: np.random.Generator) -> Floats:
        """What `QueryJob.draw` needs for so many rows."""
        noise, rank = np.empty((rows, len(self.levels))), self.structure.rank
        for v in (v for v, levels in enumerate(self.levels) if not levels):
            noise[:, rank[v]] = rng.standard_normal(rows)
        for v in (v for v in self.structure.order if self.levels[v]):
            noise[:, rank[v]] = rng.random(rows)
        return noise
