"""Columns that others determine, and keeping to that in the rows that a model writes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Flags, Floats
from chordal._tables.column import Column

KINDS = _core.RELATION_KINDS


def level_values(column: Column) -> Floats:
    """What the levels count for in a sum: any two are 0 and 1."""
    return np.array(range(2) if len(column.levels) == 2 else column.levels, float)


def as_term(kind: str, column: Column, cells: NDArray[Any]) -> Floats:
    """A column as it enters a sum, or the logarithm of a product."""
    if count := len(column.levels):
        codes = np.minimum(np.nan_to_num(cells, nan=count), count).astype(np.intp)
        return np.array(np.append(level_values(column), np.nan)[codes])
    return np.log(np.where(cells > 0, cells, np.nan)) if kind == "product" else cells


@dataclass(frozen=True, eq=False)
class Relation:
    """Nodes go by position. `csrc/model/relations.h` has the `terms` of each `kind`."""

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

    def solved(self, columns: Sequence[Column], cells: Any) -> Floats:
        """The cells of the node as its causes settle them, or NaN where those do not."""
        return _core.Relations([_compiled(self, columns)], cells).solved()


def _compiled(relation: Relation, columns: Sequence[Column]) -> tuple[Any, ...]:
    members = [
        (v, len(columns[v].levels), level_values(columns[v]) if relation.is_linear else None)
        for v in relation.members
    ]
    return relation.kind, members, relation.terms


def obey(
    relations: Sequence[Relation],
    columns: Sequence[Column],
    cells: list[NDArray[Any]],
    free: Mapping[int, Flags],
    rounded: Callable[[int, Floats], Floats],
) -> None:
    """In each row, solves each relation for one of its `free` cells, the node's if it can."""
    if not relations:
        return
    related = _core.Relations([_compiled(own, columns) for own in relations], cells)
    related.obey(free, rounded)
    for v in related.cells.keys() & free.keys():
        cells[v] = related.cells[v].astype(cells[v].dtype)
