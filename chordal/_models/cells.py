"""Between users' values and a fitted model's codes."""

import bisect
import math
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np

from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.cells import MISSING_TEXTS, as_number, tidy
from chordal._tables.column import Column


def is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return tidy(value) in MISSING_TEXTS
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _number(value: Any) -> float | None:
    if isinstance(value, str):
        return as_number(tidy(value))
    return float(value) if isinstance(value, numbers.Real) else None


class Coder:
    """Reads the values of one column. Text may stand for a level of another type, as in a file."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self._places: dict[Hashable, int] = {}
        for place, level in enumerate(column.levels):
            self._places[str(level)] = place
            if isinstance(level, bool):
                self._places |= dict.fromkeys([str(level).lower(), str(level).upper()], place)
        self._places |= {level: place for place, level in enumerate(column.levels)}

    def code(self, value: Any) -> Any:
        """A level's place, or a continuous column's number; None if the value is missing."""
        column = self.column
        if isinstance(value, Hashable) and value in self._places:
            return self._places[value]
        if is_missing(value):
            return None
        number = _number(value)
        if column.kind == "discrete":
            for spelling in tidy(str(value)), number:
                if spelling in self._places:
                    return self._places[spelling]
            raise InputError(
                f"the column {column.name!r} has the unseen level {value!r}; the model knows "
                f"{brief(column.levels)}"
            )
        if number is None or not math.isfinite(number):
            raise InputError(f"the column {column.name!r} takes finite numbers, not {value!r}")
        return bisect.bisect_left(column.cuts, number) if column.kind == "binned" else number
