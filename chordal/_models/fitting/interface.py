"""What fits each family of models."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from chordal._core import Graph
from chordal._families.choice import search_test
from chordal._families.interface import DataTest
from chordal._models.layout import Cells
from chordal._models.parameters import Model
from chordal._tables.column import Column
from chordal._tables.table import Table

Criterion = str | float
Search = Callable[[DataTest, Criterion, float], Graph]
"""The last argument is the share of the user's effort to spend."""

QUICK_TRIAL = 0.1
"""Enough for a graph that serves only to compare penalties or to fill gaps in. With no effort at
all, strict penalties stick in poor optima, and so seem worse than they are."""
Scorer = Callable[[float], float]
"""From a smoothing to the log-likelihood of held-out rows."""


def cells_of(table: Table) -> Cells:
    return [cells for _, cells in table.cells()]


@dataclass
class Trainer(ABC):
    """Holds what serves all the graphs that are tried on some training rows."""

    table: Table
    seed: int
    search: Search | None
    """None if the graph is given."""

    @property
    def columns(self) -> list[Column]:
        return [self.table.columns[node] for node in self.table.nodes]

    @cached_property
    def test(self) -> DataTest:
        """What the search for a graph uses."""
        return search_test(self.table)

    def on_fold(self, rows: Table) -> "Trainer":
        """For some of the rows of `table`."""
        return replace(self, table=rows)

    @abstractmethod
    def held_out(self, graph: Graph, rows: Table) -> Scorer:
        """Every graph must be scored on the same cells."""

    @abstractmethod
    def fit(self, graph: Graph, smoothing: float) -> Model: ...
