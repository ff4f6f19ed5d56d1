"""All that is remembered of a table: how each column was read, and the form that it had."""

import datetime
import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from chordal._tables.cells import as_date, folded, plain, seconds_of
from chordal._tables.column import Column
from chordal._tables.notation import Notation
from chordal._tables.numerals import as_quantity
from chordal._tables.source import Known
from chordal._tables.units import DATE


def _meanings(value: Any, decimal: str = ".") -> Iterator[Hashable]:
    """What a value has in common with other spellings of it, the most telling first."""
    text = str(value)
    yield "text", text
    if text.lower() in ("true", "false"):
        yield "truth", text.lower()
    elif date := as_date(value):
        yield "date", seconds_of(date)
    elif quantity := as_quantity(text, decimal if isinstance(value, str) else "."):
        yield quantity
        yield "number", quantity.number
        if abs(quantity.number) < 1e38 and quantity.number % 1:
            yield "single precision", float(np.float32(quantity.number))


@dataclass(frozen=True)
class Field:
    """One column. The defaults are what a model from before the schema knows of it."""

    column: Column
    notation: Notation = field(default_factory=Notation)
    dtype: Any = None
    """As `dtypes.describe` gives it."""
    example: Any = None
    """A cell of a column of numbers, if its dtype does not say what they look like."""
    spellings: Mapping[Any, Any] = field(default_factory=dict)
    """The levels that the table had in another form, such as with spaces around them."""
    grid: tuple[float, float] = (0.0, 0.0)
    """A step and an offset that all its numbers kept to. A step of 0 is none."""
    reach: tuple[float, float] = (-math.inf, math.inf)
    """A number beyond this is far outside training."""
    is_ordered: bool = False
    """Whether its levels are ratings or counts, which a model takes in their order."""

    def __post_init__(self) -> None:
        """Only the type of a time is of use, and pandas' own classes would tie a pickle to it."""
        if isinstance(self.example, datetime.timedelta | datetime.datetime):
            is_duration = isinstance(self.example, datetime.timedelta)
            object.__setattr__(self, "example", datetime.timedelta() if is_duration else None)

    @property
    def name(self) -> Hashable:
        return self.column.name

    @cached_property
    def codes(self) -> dict[Hashable, int]:
        return {level: place for place, level in enumerate(self.column.levels)}

    @property
    def is_time(self) -> bool:
        """Whether its numbers are the seconds of dates or of durations."""
        return self.notation.unit == DATE or isinstance(self.example, datetime.timedelta)

    @property
    def takes_bare_numbers(self) -> bool:
        """Whether a number with no unit can mean only one thing, unlike a date or a percentage."""
        return self.notation.unit not in (DATE, "%")

    @property
    def unbinned(self) -> "Field":
        if self.column.kind != "binned":
            return self
        return replace(self, column=Column(self.name, "continuous"))

    @property
    def declared(self) -> Collection[Any]:
        """What training says of its values, to judge later gaps by: its levels, or a number."""
        return self.codes if self.column.kind == "discrete" else [0]

    @cached_property
    def is_text(self) -> bool:
        cells = self.column.levels if self.column.kind == "discrete" else [self.example]
        return any(isinstance(cell, str) for cell in cells)

    @cached_property
    def _places(self) -> dict[Hashable, int | None]:
        """None for what several levels have in common."""
        places: dict[Hashable, int | None] = {}
        for place, level in enumerate(self.column.levels):
            for meaning in [*_meanings(level), ("folded", folded(level))]:
                places[meaning] = None if meaning in places else place
        return places

    def has_level(self, value: Any) -> bool:
        """Exactly, which goes before reading the value as a range or a set."""
        try:
            return plain(value) in self.codes
        except TypeError:
            return False

    def place(self, value: Any, decimal: str = ".") -> int | None:
        """Of the level that a plain value spells. Text may stand for a level of another type."""
        if value in self.codes:
            return self.codes[value]
        meanings = list(_meanings(value, decimal))
        quantity = as_quantity(str(value), decimal)
        # A number with a unit is not the same number with another.
        if quantity and quantity.unit not in ("", self.notation.unit) and self.is_text:
            meanings = meanings[:2]
        # A CSV that was written here has an apostrophe before what could start a formula.
        meanings.append(("text", str(value).removeprefix("'")))
        return next((p for p in map(self._places.get, meanings) if p is not None), None)

    @cached_property
    def level_numbers(self) -> list[float] | None:
        """None unless every level is a number."""
        found = [self.notation.quantity(level) for level in self.column.levels]
        return [quantity.number for quantity in found if quantity] if all(found) else None

    def nearest_place(self, value: Any) -> int | None:
        """Of the level nearest to a new rating or count. One that is further from the levels than
        they are wide is more likely a code for something else."""
        numbers, quantity = self.level_numbers, self.notation.quantity(value)
        if not (self.is_ordered and numbers and quantity):
            return None
        distances = abs(np.array(numbers) - quantity.number)
        return int(distances.argmin()) if distances.min() <= np.ptp(numbers) else None

    def place_of_twin(self, value: Any) -> int | None:
        """Of the one level that differs from a text only in case or spacing."""
        return self._places.get(("folded", folded(value))) if isinstance(value, str) else None

    def as_plain(self) -> dict[str, Any]:
        return {
            **vars(self.notation),
            "dtype": self.dtype,
            "example": self.example,
            "spellings": [list(pair) for pair in self.spellings.items()],
            "grid": list(self.grid),
            "reach": list(self.reach),
            "ordered": self.is_ordered,
        }

    @staticmethod
    def restored(column: Column, stored: dict[str, Any]) -> "Field":
        notation = Notation(*(stored[name] for name in ("unit", "decimal", "date_format", "zone")))
        step, offset, low, high = map(float, [*stored["grid"], *stored["reach"]])
        form = stored["dtype"], stored["example"], dict(stored["spellings"])
        is_ordered = bool(stored.get("ordered"))  # from format 4 on
        return Field(column, notation, *form, (step, offset), (low, high), is_ordered)


@dataclass(frozen=True)
class Schema:
    fields: dict[Hashable, Field]
    """Also of the columns that are not nodes."""
    missing_values: list[Any]
    encoding: str | None = None
    constants: Mapping[Hashable, Any] = field(default_factory=dict)
    """The one value of each column that was left out for having no other."""

    @cached_property
    def columns(self) -> dict[Hashable, Column]:
        return {name: own.column for name, own in self.fields.items()}

    @cached_property
    def nodes(self) -> list[Field]:
        return [own for own in self.fields.values() if own.column.is_node]

    def with_columns(self, columns: Mapping[Hashable, Column]) -> "Schema":
        fields = {name: replace(self.fields[name], column=own) for name, own in columns.items()}
        return replace(self, fields=fields)

    def known(self, as_typed: Any = ()) -> Known:
        """For reading a file. The columns in `as_typed`, or all if it is True, keep their text."""
        numbers = [own.name for own in self.nodes if not (own.is_text or own.notation.unit)]
        levels = {v for own in self.nodes for v in own.column.levels if isinstance(v, str)}
        kept = set(map(folded, numbers if as_typed is True else as_typed))
        numbers = [name for name in numbers if folded(name) not in kept]
        worded = [own.name for own in self.nodes if own.is_text]
        return Known(list(self.fields), levels, self.encoding, numbers, worded)
