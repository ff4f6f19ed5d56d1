"""A structure as the C library takes it: nodes in their perfect order, and tables end to end."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._models.scales import Scale
from chordal._models.structure import Structure
from chordal._support import brief

_MOST_CELLS_IN_ALL = 2**27
CELLS_AT_ONCE = 2**21

Cells = Sequence[NDArray[Any]]
"""A column for each node: numbers with NaN for a gap, or codes. After the levels come those of a
gap, of an unseen level, and of an unseen number that is nearest to each level."""


class Form(NamedTuple):
    """How a node's conditional takes its parents, which go by position. It may leave some out."""

    cells: list[int]
    effects: list[int]
    slopes: list[int]
    width: int = 0
    """Of each effect: 1 for a number or for levels in an order, and else the number of levels."""
    splits: Sequence[int] = ()
    """The parents that its trees use."""
    forests: Sequence[tuple[int, int]] = ()
    """The number and the depth of the trees for its mean or odds, and of those for its spread."""

    @staticmethod
    def plain(parents: list[int], levels: Sequence[int]) -> "Form":
        return Form([u for u in parents if levels[u]], [], [u for u in parents if not levels[u]])

    @property
    def parts(self) -> tuple[Sequence[int], ...]:
        return self.cells, self.effects, self.slopes, self.splits

    def renumbered(self, places: Sequence[int]) -> "Form":
        cells, effects, slopes, splits = ([places[u] for u in part] for part in self.parts)
        return Form(cells, effects, slopes, self.width, splits, self.forests)

    def trees_in(self, table: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The splits and the leaves of each forest, a row for each tree. They end the table."""
        for at, (trees, depth) in reversed(list(enumerate(self.forests))):
            size = 3 * depth + ((1 if at else self.width or 1) << depth)
            table, own = np.split(table, [len(table) - trees * size])
            splits, leaves = np.hsplit(own.reshape(trees, size), [3 * depth])
            yield splits.reshape(trees, depth, 3), leaves


class Draws(NamedTuple):
    """For a part of a row that cannot be solved exactly. A plain network makes them all."""

    most: int
    enough: int
    """Effective ones."""


class TooManyCellsError(InputError):
    """A graph is too wide for the levels of its nodes."""


def with_logarithms(tables: Floats) -> Floats:
    """As questions take them. Those of slopes mean nothing, and are not read."""
    both = np.stack([tables, tables])
    with np.errstate(divide="ignore", invalid="ignore"):
        np.log(tables, out=both[1])
    return both


def in_parts(cells: Cells, width: int = 0) -> Iterator[tuple[slice, Floats]]:
    """The table a part at a time. Parts are smaller if each row is to get an answer this wide."""
    length, step = len(cells[0]), max(64, CELLS_AT_ONCE // (len(cells) + width))
    for start in range(0, length, step):
        part = slice(start, min(start + step, length))
        yield part, np.array([column[part] for column in cells], float)


def check_sizes(structure: Structure, levels: Sequence[int], forms: list[Form]) -> None:
    sizes = []
    for v, form in zip(structure.order, forms, strict=True):
        numbers = len(form.slopes) + (not levels[v])
        cells = math.prod(levels[u] or 1 for u in [*form.cells, v])
        sizes.append(cells * (numbers + 2 if numbers else 1))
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


def plain_forms(structure: Structure, levels: Sequence[int]) -> list[Form]:
    return [Form.plain(family[:-1], levels) for family in structure.families]


class Layout:
    """`levels` goes by position, and is 0 for a number. `forms` go as the families do, and are
    plain if not given. `csrc/model/network.h` has the tables."""

    def __init__(
        self,
        structure: Structure,
        levels: Sequence[int],
        forms: list[Form] | None = None,
        scales: Mapping[int, Scale] | None = None,
    ) -> None:
        self.structure, self.levels, rank = structure, levels, structure.rank
        self.forms = forms or plain_forms(structure, levels)
        check_sizes(structure, levels, self.forms)
        ranked = {rank[v]: scale for v, scale in (scales or {}).items()}
        self.network = _core.Network(
            [levels[v] for v in structure.order],
            [form.renumbered(rank) for form in self.forms],
            {at: knots for at, scale in ranked.items() if (knots := scale.departure) is not None},
            {at: scale.noise for at, scale in ranked.items() if scale.noise is not None},
        )

    def split(self, tables: Floats) -> list[Floats]:
        """A flat view of each family's table."""
        return np.split(tables, self.network.table_start[1:-1])

    def rows(self, cells: Cells, width: int = 0) -> Iterator[tuple[slice, Floats]]:
        """As `in_parts`, but row by row, with the nodes in order and NaN for every gap."""
        for part, block in in_parts([cells[v] for v in self.structure.order], width):
            yield part, self.network.rows(block)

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
