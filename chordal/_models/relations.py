"""Columns that others determine, and keeping to that in the rows that a model writes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._models.scales import Floats
from chordal._tables.column import Column

KINDS = ("sum", "product", "table", "band")

Flags = NDArray[np.bool_]


def level_values(column: Column) -> Floats:
    """What the levels count for in a sum: any two are 0 and 1."""
    return np.array(range(2) if len(column.levels) == 2 else column.levels, float)


def _chosen(codes: NDArray[Any], choices: Floats) -> Floats:
    """NaN for a code that is no level's."""
    codes = np.nan_to_num(codes, nan=len(choices)).astype(np.intp)
    return np.array(np.append(choices, np.nan)[np.minimum(codes, len(choices))])


def as_term(kind: str, column: Column, cells: NDArray[Any]) -> Floats:
    """A column as it enters a sum, or the logarithm of a product."""
    if column.levels:
        return _chosen(cells, level_values(column))
    return np.log(np.where(cells > 0, cells, np.nan)) if kind == "product" else cells


@dataclass(frozen=True, eq=False)
class Relation:
    """Nodes go by position. By `kind`, the `terms` are:

    sum       an intercept, and a coefficient for each cause
    product   the same, for the logarithms
    table     the node's level in each cell of the causes, or -1 if that was never seen
    band      the level of each band of the one cause, and then the cuts between the bands
    """

    kind: str
    node: int
    causes: list[int]
    terms: Floats

    @property
    def members(self) -> list[int]:
        return [self.node, *self.causes]

    @property
    def is_linear(self) -> bool:
        return self.kind in ("sum", "product")

    @property
    def bands(self) -> tuple[Floats, Floats]:
        """Their levels, and the cuts."""
        return self.terms[: len(self.terms) // 2 + 1], self.terms[len(self.terms) // 2 + 1 :]

    def _looked_up(self, columns: Sequence[Column], cells: Any) -> Floats:
        if self.kind == "band":
            (levels, cuts), numbers = self.bands, cells[self.causes[0]]
            return np.where(np.isnan(numbers), np.nan, levels[np.searchsorted(cuts, numbers)])
        cell: Any = 0
        for u in self.causes:
            count = len(columns[u].levels)
            cell = cell * count + _chosen(cells[u], np.arange(count, dtype=float))
        return _chosen(cell, np.where(self.terms < 0, np.nan, self.terms))

    def _within_band(self, cells: Any) -> Floats:
        """The cause, moved just inside the node's band if it is not there."""
        (levels, cuts), numbers = self.bands, cells[self.causes[0]]
        is_own, inset = cells[self.node][:, None] == levels, 1e-9 * (abs(cuts).max() or 1)
        at, ends = is_own.argmax(axis=1), np.concatenate([[-np.inf], cuts, [np.inf]])
        return np.where(
            is_own.any(axis=1), np.clip(numbers, ends[at] + inset, ends[at + 1] - inset), np.nan
        )

    def solved(self, v: int, columns: Sequence[Column], cells: Any) -> Floats:
        """The cells of the node, or of a cause that is a number, as the other members settle them.
        They are NaN where those do not."""
        if not self.is_linear:
            return self._looked_up(columns, cells) if v == self.node else self._within_band(cells)
        factors = dict(zip(self.members, [-1, *self.terms[1:]], strict=True))
        own = factors.pop(v)
        others = sum(f * as_term(self.kind, columns[u], cells[u]) for u, f in factors.items())
        found: Floats = (self.terms[0] + others) / -own
        if not columns[v].levels:
            return np.exp(found) if self.kind == "product" else found
        matches = np.isclose(found[:, None], level_values(columns[v]), atol=1e-6)
        return np.where(matches.any(axis=1), matches.argmax(axis=1), np.nan)


def obey(
    relations: Sequence[Relation],
    columns: Sequence[Column],
    cells: list[NDArray[Any]],
    free: Mapping[int, Flags],
    rounded: Callable[[int, Floats], Floats] = lambda _, numbers: numbers,
) -> None:
    """In each row, solves each relation for one of its `free` cells, the node's if it can. A model
    keeps to its relations only nearly, as its numbers are rounded one by one."""
    settled: dict[int, Any] = {}
    for relation in relations:
        solvable = [u for u in relation.causes if not columns[u].levels]
        is_open = np.ones(len(cells[0]), bool)
        for v in (v for v in [relation.node, *solvable] if v in free):
            found = relation.solved(v, columns, cells)
            chosen = is_open & free[v] & ~np.isnan(found) & ~settled.get(v, np.False_)
            cells[v] = cells[v].copy()
            cells[v][chosen] = found[chosen] if columns[v].levels else rounded(v, found[chosen])
            is_open &= ~chosen
        # A later relation must not undo this one.
        settled |= dict.fromkeys(relation.members if relation.is_linear else [], np.True_)
