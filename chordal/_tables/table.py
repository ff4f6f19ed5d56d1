"""A table as the C library takes it."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Flags, Floats
from chordal._support import cached
from chordal._tables.column import Column
from chordal._tables.schema import Schema


def weighted_sum(of_rows: Floats, weights: Floats | None) -> float:
    """A row of no weight may have any value."""
    return float(of_rows.sum() if weights is None else of_rows[weights > 0] @ weights[weights > 0])


def is_gap(column: Column, cells: NDArray[Any]) -> Flags:
    """Of a node's row of `codes` or of `numbers`."""
    found: Flags = np.isnan(cells) if cells.dtype.kind == "f" else cells == len(column.levels)
    return found


@dataclass(frozen=True)
class Table:
    """Each node's cells are one row of `codes` or of `numbers`, in the order of the nodes."""

    family: str
    """The name of the kind of data that it was encoded for."""
    columns: dict[Hashable, Column]
    """Also those that are not nodes."""
    numeric: list[bool]
    """For each node, whether it is in `numbers`."""
    codes: NDArray[np.uint16]
    """A missing cell has the code after its column's levels."""
    numbers: Floats
    """A missing cell is NaN."""
    weights: Floats | None
    notices: list[str]
    gaps: str
    """How a test treats missing cells. "skip": it uses the rows that have its columns. "level": in
    codes they are a level of their own. "em", in old pickles: covariances are estimated by EM."""
    bin_means: dict[Hashable, Floats] = field(default_factory=dict)
    """Of the binned columns."""
    orders: dict[Hashable, str] = field(default_factory=dict)
    """The categories that were not tried as scales, though their levels have an order."""
    is_canonical: bool = False
    """Whether the rows are in their final order, which their contents decide."""
    schema: Schema | None = None
    """As the table was read, before any screening. A test's pickle does not keep it."""

    @cached
    def _nodes(self) -> dict[Hashable, Column]:
        return {name: column for name, column in self.columns.items() if column.is_node}

    @property
    def nodes(self) -> list[Hashable]:
        return list(self._nodes)

    @property
    def length(self) -> int:
        """The number of rows."""
        return int(self.codes.shape[1])

    @property
    def observations(self) -> float:
        return float(self.length if self.weights is None else self.weights.sum())

    def has_counts(self) -> bool:
        """Whether each row stands for a whole number of observations."""
        return self.weights is None or bool((self.weights == np.floor(self.weights)).all())

    def weighted_sum(self, of_rows: Floats) -> float:
        return weighted_sum(of_rows, self.weights)

    def cells(self) -> Iterator[tuple[Column, NDArray[Any]]]:
        """Each node's column, and a view of its cells."""
        blocks = iter(self.codes), iter(self.numbers)
        views = map(next, map(blocks.__getitem__, self.numeric))
        return zip(self._nodes.values(), views, strict=True)

    def skips_cells(self) -> bool:
        """Whether tests differ in their rows. A column with no values at all is merely constant."""
        if not any(column.missing or column.outliers for column in self._nodes.values()):
            return False
        for (column, cells), numeric in zip(self.cells(), self.numeric, strict=True):
            is_skipped = numeric or (self.gaps == "skip" and column.levels)
            if is_skipped and (column.missing or column.outliers) and is_gap(column, cells).any():
                return True
        return False

    def with_columns(self, changed: Iterable[Column]) -> "Table":
        return replace(self, columns=self.columns | {column.name: column for column in changed})

    def incomplete_rows(self) -> Flags:
        found = np.zeros(self.length, bool)
        for column, cells in self.cells():
            found |= is_gap(column, cells)
        return found

    def rows(self, chosen: NDArray[Any]) -> "Table":
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return replace(
            self,
            codes=self.codes.take(chosen, axis=1),
            numbers=self.numbers.take(chosen, axis=1),
            weights=None if self.weights is None else self.weights[chosen],
            notices=[],
        )

    def without(self, nodes: list[Hashable]) -> "Table":
        kept, numeric = np.array([node not in nodes for node in self.nodes]), np.array(self.numeric)
        return replace(
            self,
            columns=self.columns | {node: Column(node, "ignored") for node in nodes},
            numeric=numeric[kept].tolist(),
            codes=self.codes[kept[~numeric]],
            numbers=self.numbers[kept[numeric]],
        )

    def only(self, nodes: list[Hashable]) -> "Table":
        """With these nodes, in this order."""
        is_numeric = dict(zip(self.nodes, self.numeric, strict=True))
        places = np.where(self.numeric, np.cumsum(self.numeric), np.cumsum(~np.array(self.numeric)))
        place_of = dict(zip(self.nodes, places - 1, strict=True))
        return replace(
            self,
            columns={node: self.columns[node] for node in nodes},
            numeric=[is_numeric[node] for node in nodes],
            codes=self.codes[[place_of[node] for node in nodes if not is_numeric[node]]],
            numbers=self.numbers[[place_of[node] for node in nodes if is_numeric[node]]],
        )

    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles of version 3."""
        columns = [tuple(vars(column).values()) for column in self.columns.values()]
        return (
            columns,
            self.numeric,
            self.codes,
            self.numbers,
            self.weights,
            self.notices,
            self.gaps,
        )

    @staticmethod
    def restored(family: str, state: tuple[Any, ...], version: int) -> "Table":
        """Its rows stay as they were stored, so that a test gives the very answers that it gave."""
        columns = {fields[0]: Column(*fields) for fields in state[0]}
        if version >= 3:
            return replace(Table(family, columns, *state[1:]), is_canonical=True)
        # Until then a table had one block of cells, and no test skipped the missing ones.
        _, cells, weights, notices = state
        numeric, none = cells.dtype.kind == "f", cells[:0]
        blocks = (none.astype(np.uint16), cells) if numeric else (cells, none.astype(float))
        gaps = "em" if numeric else "level"
        kinds = [numeric] * len(cells)
        return Table(family, columns, kinds, *blocks, weights, notices, gaps, is_canonical=True)
