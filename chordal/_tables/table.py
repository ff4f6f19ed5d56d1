"""A table as the C library takes it."""

from collections.abc import Hashable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._tables.column import Column


@dataclass(frozen=True)
class Table:
    columns: dict[Hashable, Column]
    """Also those that are not nodes."""
    cells: NDArray[Any]
    """A row for each node: uint16 codes, with the one after a column's levels for a missing cell;
    or for Gaussian data floats, with NaN."""
    weights: NDArray[np.float64] | None
    notices: list[str]

    @property
    def nodes(self) -> list[Hashable]:
        return [name for name, column in self.columns.items() if column.is_node]

    @property
    def is_gaussian(self) -> bool:
        return self.cells.dtype.kind == "f"

    @property
    def observations(self) -> float:
        return float(self.cells.shape[1] if self.weights is None else self.weights.sum())

    def rows(self, chosen: NDArray[Any]) -> "Table":
        weights = None if self.weights is None else self.weights[chosen]
        return Table(self.columns, np.ascontiguousarray(self.cells[:, chosen]), weights, [])

    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        return [astuple(c) for c in self.columns.values()], self.cells, self.weights, self.notices

    @staticmethod
    def restored(state: tuple[Any, ...]) -> "Table":
        return Table({fields[0]: Column(*fields) for fields in state[0]}, *state[1:])
