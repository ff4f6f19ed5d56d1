"""A user's table as it arrives, and what a model can tell the reader of a file."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

Columns = dict[Hashable, Any]
"""By name: numpy arrays or pandas Series, all of one length."""


@dataclass(frozen=True)
class Source:
    columns: Columns
    index: Any = None
    """The pandas index of its rows, if it has one."""
    has_names: bool = True
    """False for an array, a list of rows or a file without a header, whose columns are numbered."""
    notices: list[str] = field(default_factory=list)
    literal: frozenset[str] = frozenset()
    """Texts such as "NA" that are levels here: by `not_missing`, or since the file has types."""
    is_text: bool = False
    """Whether it is a file of delimited text."""
    encoding: str | None = None
    """The code page of a file that is not Unicode."""
    decimal: str | None = None
    """The mark that was given, or the only one that the file's columns are sure of."""
    is_decimal_given: bool = False
    units: Mapping[Hashable, str] = field(default_factory=dict)
    """The signs such as "$" that the reader took off the numbers of these columns."""
    decimals: Mapping[Hashable, str] = field(default_factory=dict)
    """The mark by which the reader read each of these columns."""
    exact_types: Mapping[Hashable, Any] = field(default_factory=dict)
    """In a block of a file of text, the dtype that holds all of each column without loss, or
    None if only text does."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))


class Gatherable(ABC):
    """A table that is kept elsewhere."""

    @abstractmethod
    def gathered(self) -> Source:
        """All of it in memory, for work that cannot go block by block."""


class HandedOver(Gatherable):
    """Lets go of its table once that is read, or a large one would be held twice."""

    def __init__(self, source: Source) -> None:
        self._held = [source]

    def gathered(self) -> Source:
        return self._held.pop()


IN_MEMORY = Source({})
"""Stands for the source of values that come by themselves."""


@dataclass(frozen=True)
class Known:
    """With this, the reader finds the header, sheet and code page by what the model knows, and
    leaves text as it is spelled, for the schema to read."""

    names: Collection[Hashable]
    levels: Collection[str]
    encoding: str | None
    numbers: Collection[Hashable]
    """The columns that may come as numbers, where their spelling cannot matter."""
    worded: Collection[Hashable] | None = None
    """The columns whose levels are text. In Stata and SPSS files these are read by their labels."""
