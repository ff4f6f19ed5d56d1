"""What the user says is known: values, sets of levels, and ranges."""

import itertools
import math
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chordal._errors import InputError, warn
from chordal._models.cells import Coder, quantity_of, unseen_notices
from chordal._models.parameters import Model
from chordal._models.scales import Scale
from chordal._support import brief
from chordal._tables.cells import Gaps, plain

_COMPARISON = re.compile(r"\s*([<>])(=?)\s*(.+)")


@dataclass(frozen=True)
class Range:
    low: float = -math.inf
    high: float = math.inf
    has_low: bool = True
    has_high: bool = True

    def __and__(self, other: "Range") -> "Range":
        low, open_low = max((r.low, not r.has_low) for r in (self, other))
        high, has_high = min((r.high, r.has_high) for r in (self, other))
        return Range(low, high, not open_low, has_high)

    def __contains__(self, number: float) -> bool:
        at_an_end = (self.has_low and number == self.low) or (self.has_high and number == self.high)
        return self.low < number < self.high or (at_an_end and not self.is_empty)

    @property
    def is_empty(self) -> bool:
        return self.low > self.high or (
            self.low == self.high and not (self.has_low and self.has_high)
        )

    def edges(self, scale: Scale) -> tuple[float, float]:
        """Where values are rounded, the ends move to take in or leave out the whole of each."""
        return (
            scale.edge(self.low, above=not self.has_low) if self.low > -math.inf else self.low,
            scale.edge(self.high, above=self.has_high) if self.high < math.inf else self.high,
        )

    def __repr__(self) -> str:
        return f"{'(['[self.has_low]}{self.low:g}, {self.high:g}{')]'[self.has_high]}"


def _end(value: Any, default: float) -> float:
    number = default if value is None else quantity_of(plain(value))
    if number is None or math.isnan(number):
        raise InputError(f"the end of a range must be a number, not {value!r}")
    return number


def _between(low: Any, high: Any, has_low: bool = True, has_high: bool = True) -> Range:
    return Range(_end(low, -math.inf), _end(high, math.inf), has_low, has_high)


def as_range(value: Any, takes_pair: bool = False) -> Range | None:
    """Of text such as "<5", a slice, a pandas Interval, or a pair of ends."""
    if isinstance(value, str) and (found := _COMPARISON.fullmatch(value)):
        sign, closed, end = found.groups()
        if sign == "<":
            return _between(None, end, has_high=bool(closed))
        return _between(end, None, has_low=bool(closed))
    if isinstance(value, slice):
        return _between(value.start, value.stop, has_high=False)
    if type(value).__name__ == "Interval":
        return _between(value.left, value.right, value.closed_left, value.closed_right)
    if takes_pair and isinstance(value, tuple) and len(value) == 2:
        return _between(*value)
    return value if isinstance(value, Range) else None


@dataclass
class Evidence:
    """By the positions of the nodes."""

    values: dict[int, Any] = field(default_factory=dict)
    """Codes, and numbers in own units."""
    ranges: dict[int, Range] = field(default_factory=dict)
    levels: dict[int, list[bool]] = field(default_factory=dict)
    unseen: int = 0
    """How many categories have a level that the model does not know."""

    @property
    def nodes(self) -> list[int]:
        return [*self.values, *self.ranges, *self.levels]

    def without(self, v: int) -> "Evidence":
        parts: list[dict[int, Any]] = [self.values, self.ranges, self.levels]
        values, ranges, levels = ({u: part[u] for u in part if u != v} for part in parts)
        return Evidence(values, ranges, levels)

    def in_words(self, model: Model) -> dict[Hashable, Any]:
        said: dict[int, Any] = dict(self.ranges)
        for v, value in self.values.items():
            said[v] = value if v in model.scales else model.columns[v].levels[value]
        for v, flags in self.levels.items():
            said[v] = [
                level for level, flag in zip(model.columns[v].levels, flags, strict=True) if flag
            ]
        return {model.columns[v].name: said[v] for v in self.nodes}


def _levels_in(coder: Coder, within: Range) -> list[bool]:
    column = coder.column
    if column.kind == "binned":
        edges = [-math.inf, *column.cuts, math.inf]
        bins = [Range(low, high, has_low=False) for low, high in itertools.pairwise(edges)]
        flags = [not (each & within).is_empty for each in bins]
        if not {within.low, within.high} <= set(edges):
            chosen = brief(name for name, flag in zip(column.levels, flags, strict=True) if flag)
            warn([f"{column.name!r} is binned, so the range {within} was widened to {chosen}"])
        return flags
    numbers = [quantity_of(level) for level in column.levels]
    if None in numbers:
        raise InputError(
            f"the levels of {column.name!r} are not numbers, so it takes a set of them and no "
            f"range: {brief(column.levels)}"
        )
    return [number in within for number in numbers if number is not None]


class _Reader:
    def __init__(self, gaps: Gaps) -> None:
        self.gaps, self.found = gaps, Evidence()
        self.unseen: dict[Hashable, list[Any]] = {}

    def _code(self, coder: Coder, value: Any) -> Any:
        """None if the value is missing or unseen."""
        code = coder.code(value, self.gaps)
        if coder.column.kind != "discrete" or code is None or code != coder.unseen_code:
            return code
        self.unseen.setdefault(coder.column.name, []).append(value)
        return None

    def _add_set(self, v: int, coder: Coder, values: list[Any]) -> None:
        column = coder.column
        if column.kind == "continuous":
            raise InputError(
                f"{column.name!r} is a number, so it takes one value or a range such as '<5' or "
                f"(2, 5), not {values!r}"
            )
        codes = {self._code(coder, value) for value in values}
        if codes != {None}:
            self.found.levels[v] = [code in codes for code in range(len(column.levels))]

    def add(self, v: int, coder: Coder, value: Any) -> None:
        if (
            type(value) in (str, int)
            and (code := coder.codes.get(value)) is not None
            and not self.gaps.is_named(value)
        ):
            self.found.values[v] = code  # the usual case, which needs none of the rest
            return
        kind = coder.column.kind
        value = value[()] if isinstance(value, np.ndarray) else value
        is_plain = isinstance(value, int | float) or coder.is_level(value)
        if not is_plain and (within := as_range(value, takes_pair=kind != "discrete")):
            if kind != "continuous":
                self.found.levels[v] = _levels_in(coder, within)
            elif within.low == within.high and not within.is_empty:
                self.add(v, coder, within.low)
            else:
                self.found.ranges[v] = within
        elif not is_plain and isinstance(value, Iterable) and not isinstance(value, str | bytes):
            self._add_set(v, coder, list(value))
        elif (code := self._code(coder, value)) is not None:
            self.found.values[v] = code


def read_evidence(
    model: Model, coders: list[Coder], gaps: Gaps, given: Mapping[Any, Any] | None
) -> Evidence:
    if given is not None and not hasattr(given, "items"):
        raise InputError(f"evidence must map nodes to their values, not {given!r}")
    reader = _Reader(gaps)
    for node, value in () if given is None else given.items():
        reader.add(v := model.structure.position(node), coders[v], value)
    if reader.unseen:
        warn(unseen_notices(reader.unseen, model.unseen))
        known = {model.columns[v].name for v in reader.found.levels}
        reader.found.unseen = len(reader.unseen.keys() - known)
    return reader.found
