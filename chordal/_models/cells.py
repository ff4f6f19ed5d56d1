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

UNSEEN = 1e-6
"""The probability that `fit` leaves, in each category, for levels that it has not seen."""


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


def quantity_of(value: Any) -> float | None:
    """Of a plain value, which may be a date or have a unit."""
    quantity = as_quantity(value) if isinstance(value, str) else None
    return number_of(quantity.number if quantity else as_date(value) or value)


def unseen_notices(found: dict[Hashable, list[Any]], chance: float) -> Iterator[str]:
    if found:
        shown = [f"{brief(levels, most=3)} in {name!r}" for name, levels in found.items()]
        more = f"; and in {len(shown) - 8:,} more columns" * (len(shown) > 8)
        yield (
            f"unseen levels, each given the probability {chance:g} and otherwise taken as missing: "
            f"{'; '.join(shown[:8])}{more}"
        )


class Coder:
    """Reads the values of one column, wherever they come from.

    Text may stand for a level of another type, as in a file, unless it could stand for two.
    With `takes_unseen`, a level that the model does not know gets the code after a gap's.
    """

    def __init__(self, column: Column, takes_unseen: bool = False) -> None:
        self.column, self.unseen_code = column, len(column.levels) + 1 if takes_unseen else None
        self.codes = {level: place for place, level in enumerate(column.levels)}
        self._places: dict[Hashable, int | None] = {}
        for place, level in enumerate(column.levels):
            for meaning in _meanings(level):
                self._places[meaning] = None if meaning in self._places else place

    def _place(self, value: Any) -> int | None:
        if isinstance(value, Hashable) and value in self.codes:
            return self.codes[value]
        meanings = list(_meanings(value))
        # A number with a unit is not the same number with another.
        if (quantity := as_quantity(str(value))) and quantity.unit and self._has_text():
            meanings = meanings[:-1]
        return next((p for p in map(self._places.get, meanings) if p is not None), None)

    def is_level(self, value: Any) -> bool:
        """Whether it is one exactly, which goes before reading it as a range or a set."""
        try:
            return plain(value) in self.codes
        except TypeError:
            return False

    def _has_text(self) -> bool:
        return any(isinstance(level, str) for level in self.column.levels)

    def code(self, value: Any, gaps: Gaps) -> Any:
        """A level's place, or a continuous column's number; None if the value is missing."""
        column, value = self.column, plain(value)
        if value is None or gaps.is_named(value):
            return None
        if (place := self._place(value)) is not None or value in gaps:
            return place
        if column.kind == "discrete" and self.unseen_code is not None:
            return self.unseen_code
        if column.kind == "discrete":
            raise InputError(
                f"the column {column.name!r} has the unseen level {value!r}; the model knows "
                f"{brief(column.levels)}. Fit it with unseen={UNSEEN:g} to allow for new levels"
            )
        number = quantity_of(value)
        if number is None or not math.isfinite(number):
            raise InputError(f"the column {column.name!r} takes finite numbers, not {value!r}")
        return bisect.bisect_left(column.cuts, number) if column.kind == "binned" else number
