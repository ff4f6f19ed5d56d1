"""Between users' values and a fitted model's codes."""

import bisect
import math
from collections.abc import Hashable, Iterator
from typing import Any

from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.cells import Gaps, as_date, number_of, plain
from chordal._tables.column import Column
from chordal._tables.numerals import as_quantity


def _meanings(value: Any) -> Iterator[Hashable]:
    """What a value has in common with other spellings of it, the most telling first."""
    text = str(value)
    yield "text", text
    if text.lower() in ("true", "false"):
        yield "truth", text.lower()
    elif date := as_date(value):
        yield "date", date
    elif quantity := as_quantity(text):
        yield quantity
        yield "number", quantity.number


class Coder:
    """Reads the values of one column, wherever they come from.

    Text may stand for a level of another type, as in a file, unless it could stand for two.
    """

    def __init__(self, column: Column) -> None:
        self.column = column
        self._levels = {level: place for place, level in enumerate(column.levels)}
        self._places: dict[Hashable, int | None] = {}
        for place, level in enumerate(column.levels):
            for meaning in _meanings(level):
                self._places[meaning] = None if meaning in self._places else place

    def _place(self, value: Any) -> int | None:
        if isinstance(value, Hashable) and value in self._levels:
            return self._levels[value]
        meanings = list(_meanings(value))
        # A number with a unit is not the same number with another.
        if (quantity := as_quantity(str(value))) and quantity.unit and self._has_text():
            meanings = meanings[:-1]
        return next((p for p in map(self._places.get, meanings) if p is not None), None)

    def _has_text(self) -> bool:
        return any(isinstance(level, str) for level in self.column.levels)

    def code(self, value: Any, gaps: Gaps) -> Any:
        """A level's place, or a continuous column's number; None if the value is missing."""
        column, value = self.column, plain(value)
        if value is None or gaps.is_named(value):
            return None
        if (place := self._place(value)) is not None or value in gaps:
            return place
        if column.kind == "discrete":
            raise InputError(
                f"the column {column.name!r} has the unseen level {value!r}; the model knows "
                f"{brief(column.levels)}"
            )
        quantity = as_quantity(value) if isinstance(value, str) else None
        number = number_of(quantity.number if quantity else as_date(value) or value)
        if number is None or not math.isfinite(number):
            raise InputError(f"the column {column.name!r} takes finite numbers, not {value!r}")
        return bisect.bisect_left(column.cuts, number) if column.kind == "binned" else number
