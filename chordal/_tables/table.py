"""A table as the C library takes it."""

from collections.abc import Hashable, Iterator
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._tables.column import Column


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
    numbers: NDArray[np.float64]
    """A missing cell is NaN."""
    weights: NDArray[np.float64] | None
    notices: list[str]

    @property
    def nodes(self) -> list[Hashable]:
        return [name for name, column in self.columns.items() if column.is_node]

    @property
    def length(self) -> int:
        """The number of rows."""
        return int(self.codes.shape[1])

    @property
    def observations(self) -> float:
        return float(self.length if self.weights is None else self.weights.sum())

    @property
    def block(self) -> NDArray[Any]:
        """All the cells, of a table that has only codes or only numbers."""
        return self.numbers if len(self.numbers) else self.codes

    def cells(self) -> Iterator[tuple[Column, NDArray[Any]]]:
        """Each node's column, and a view of its cells."""
        blocks = iter(self.codes), iter(self.numbers)
        for node, numeric in zip(self.nodes, self.numeric, strict=True):
            yield self.columns[node], next(blocks[numeric])

    def incomplete_rows(self) -> NDArray[np.bool_]:
        found = np.zeros(self.length, bool)
        for (column, cells), numeric in zip(self.cells(), self.numeric, strict=True):
            found |= np.isnan(cells) if numeric else cells == len(column.levels)
        return found

    def rows(self, chosen: NDArray[Any]) -> "Table":
        return replace(
            self,
            codes=np.ascontiguousarray(self.codes[:, chosen]),
            numbers=np.ascontiguousarray(self.numbers[:, chosen]),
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

    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        return [astuple(c) for c in self.columns.values()], self.block, self.weights, self.notices

    @staticmethod
    def restored(family: str, state: tuple[Any, ...]) -> "Table":
        fields, cells, weights, notices = state
        numeric, none = cells.dtype.kind == "f", cells[:0]
        blocks = (none.astype(np.uint16), cells) if numeric else (cells, none.astype(float))
        columns = {own[0]: Column(*own) for own in fields}
        return Table(family, columns, [numeric] * len(cells), *blocks, weights, notices)
