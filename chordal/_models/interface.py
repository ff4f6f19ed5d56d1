"""What each kind of fitted model provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._models.answers import Distribution, Floats, Normal
from chordal._models.structure import Structure
from chordal._tables.column import Column
from chordal._tables.table import Table


def require(holds: Any, what: str) -> None:
    """For checks on a stored model."""
    if not holds:
        raise InputError(f"the model is damaged: {what}")


class Model(ABC):
    """`tables` has, for each family of the structure, its last node given the others."""

    kind: str
    """The name of its kind of data, as in `Table.family`."""
    structure: Structure
    columns: list[Column]
    tables: list[Floats]
    mean: Floats | None = None

    @staticmethod
    @abstractmethod
    def has_distribution(column: Column, cells: NDArray[Any]) -> bool:
        """Whether a column can be modelled at all."""

    @staticmethod
    def for_smoothing(table: Table) -> Table:
        """The training table, with whatever smoothing should leave room for."""
        return table

    @staticmethod
    @abstractmethod
    def fit(table: Table, structure: Structure, smoothing: float, seed: int) -> "Model": ...

    @staticmethod
    @abstractmethod
    def held_out(
        train: Table, test: Table, structure: Structure, smoothings: Sequence[float]
    ) -> Floats:
        """The log-likelihood of `test` under each smoothing."""

    @staticmethod
    @abstractmethod
    def restored(
        structure: Structure, columns: list[Column], tables: list[Floats], mean: Any
    ) -> "Model":
        """From what was stored, which it checks. The tables are flat."""

    @property
    @abstractmethod
    def n_parameters(self) -> int: ...

    @abstractmethod
    def log_likelihoods(self, cells: NDArray[Any]) -> Floats:
        """`cells` has a row for each node, as a Table's codes or numbers do."""

    @abstractmethod
    def sample(self, rows: int, rng: np.random.Generator) -> NDArray[Any]: ...

    @abstractmethod
    def query(self, asked: list[int], evidence: dict[int, Any]) -> Distribution | Normal: ...
