"""What the user says is known: values, ranges, and sets or likelihoods of levels."""

import itertools
import math
import os
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from chordal._errors import InputError, warn
from chordal._models.parameters import Model
from chordal._support import brief
from chordal._tables.cells import plain
from chordal._tables.reader import Reader, UnreadableError
from chordal._tables.schema import Field, Schema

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

    def has(self, numbers: Any) -> Any:
        above = numbers >= self.low if self.has_low else numbers > self.low
        return above & (numbers <= self.high if self.has_high else numbers < self.high)

    @property
    def is_empty(self) -> bool:
        return self.low > self.high or (
            self.low == self.high and not (self.has_low and self.has_high)
        )

    def __repr__(self) -> str:
        return f"{'(['[self.has_low]}{self.low:g}, {self.high:g}{')]'[self.has_high]}"


def as_range(value: Any, own: Field, reader: Reader, takes_pair: bool = False) -> Range | None:
    """Of text such as "<5", a slice, a pandas Interval, or a pair of ends."""

    def end(given: Any, endless: float) -> float:
        if given is None or (given := plain(given)) in (-math.inf, math.inf):
            return given or endless
        anywhere = replace(own, reach=(-math.inf, math.inf))  # an end may lie far outside training
        try:
            return float(reader.numbers(anywhere, [given])[0])
        except UnreadableError as error:
            raise InputError(
                f"the end of a range must be a number, not {given!r}: {error}"
            ) from None

    def between(low: Any, high: Any, has_low: bool = True, has_high: bool = True) -> Range:
        return Range(end(low, -math.inf), end(high, math.inf), has_low, has_high)

    if isinstance(value, str) and (found := _COMPARISON.fullmatch(value)):
        sign, closed, text = found.groups()
        if sign == "<":
            return between(None, text, has_high=bool(closed))
        return between(text, None, has_low=bool(closed))
    if isinstance(value, slice):
        return between(value.start, value.stop, has_high=False)
    if type(value).__name__ == "Interval":
        return between(value.left, value.right, value.closed_left, value.closed_right)
    if takes_pair and isinstance(value, tuple) and len(value) == 2:
        return between(*value)
    return value if isinstance(value, Range) else None


@dataclass
class Evidence:
    """By the positions of the nodes."""

    values: dict[int, Any] = field(default_factory=dict)
    """Codes, and numbers in own units."""
    ranges: dict[int, Range] = field(default_factory=dict)
    levels: dict[int, list[float]] = field(default_factory=dict)
    """The likelihood of each. It is 1 or 0 for a set."""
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


def _levels_in(own: Field, within: Range) -> list[float]:
    column = own.column
    if column.kind == "binned":
        edges = [-math.inf, *column.cuts, math.inf]
        bins = [Range(low, high, has_low=False) for low, high in itertools.pairwise(edges)]
        flags = [not (each & within).is_empty for each in bins]
        if not {within.low, within.high} <= set(edges):
            chosen = brief(name for name, flag in zip(column.levels, flags, strict=True) if flag)
            warn([f"{column.name!r} is binned, so the range {within} was widened to {chosen}"])
        return list(map(float, flags))
    if (numbers := own.level_numbers) is None:
        raise InputError(
            f"the levels of {column.name!r} are not numbers, so it takes a set of them and no "
            f"range: {brief(column.levels)}"
        )
    return [float(within.has(number)) for number in numbers]


def _cells(reader: Reader, own: Field, given: list[Any], is_single: bool = False) -> list[Any]:
    """The codes or numbers of those values that are neither missing nor unseen. A single new rating
    or count stands for the nearest level."""
    values = list(map(plain, given))
    for odd in (value for value in values if not isinstance(value, Hashable)):
        raise InputError(f"{odd!r} is no value of {own.name!r}")
    gaps = reader.gaps(own).among(values, own.declared)
    cells = reader.cells(own, [value for value in values if value not in gaps]).tolist()
    if not (count := len(own.column.levels)):
        return list(cells)
    nearest = [cell - count - 2 for cell in cells if cell >= count + 2]
    return [cell for cell in cells if cell < count] or (nearest if is_single else [])


def _is_usual(own: Field, value: Any) -> bool:
    """Whether it is a level or a number that needs no reading."""
    if own.column.kind != "continuous":
        return own.column.kind == "discrete" and type(value) in (str, int) and value in own.codes
    is_bare = type(value) in (int, float) and own.takes_bare_numbers
    return is_bare and own.reach[0] < value < own.reach[1] and abs(value) < 1e300


def _is_a_span(own: Field, values: tuple[Any, ...]) -> bool:
    """Whether a tuple for a category is two ends, as it would be were there more levels."""
    if len(values) != 2 or own.is_text or own.level_numbers is None:
        return False
    low, high = (own.notation.quantity(plain(value)) for value in values)
    return low is None or high is None or low.number <= high.number


def _is_soft(own: Field, value: Any) -> bool:
    """A Series of levels is a set of them, and one of numbers by level has their likelihoods."""
    if not (own.column.levels and hasattr(value, "items")):
        return False
    if isinstance(value, Mapping):
        return True
    if value.dtype.kind not in "iuf" or any(own.place(plain(key)) is None for key in value.index):
        return value.dtype.kind == "f" and own.is_text
    if type(value.index).__name__ == "RangeIndex" and all(map(own.has_level, value)):
        warn(
            [f"the Series for {own.name!r} was taken for a set of levels; likelihoods go in a dict"]
        )
        return False
    return True


def _likelihoods(reader: Reader, own: Field, given: Any) -> list[float]:
    """A level that is not named has none."""
    found = [0.0] * len(own.column.levels)
    for level, likelihood in given.items():
        if not isinstance(likelihood, Real) or not 0 <= float(likelihood) < math.inf:
            raise InputError(
                f"the likelihood of {level!r} in {own.name!r} must be a finite number of at "
                f"least 0, not {likelihood!r}"
            )
        for code in _cells(reader, own, [level]):
            found[code] += float(likelihood)
    return found


def _add(found: Evidence, reader: Reader, v: int, own: Field, value: Any) -> None:
    kind = own.column.kind
    if _is_usual(own, value) and not reader.gaps(own).is_named(value):
        found.values[v] = float(value) if kind == "continuous" else own.codes[value]
        return
    value = value[()] if isinstance(value, np.ndarray) else value
    is_level = own.has_level(value)
    takes_pair = kind != "discrete" or (isinstance(value, tuple) and _is_a_span(own, value))
    if _is_soft(own, value):
        found.levels[v] = _likelihoods(reader, own, value)
    elif not is_level and (within := as_range(value, own, reader, takes_pair)):
        if kind != "continuous":
            found.levels[v] = _levels_in(own, within)
        elif within.low == within.high and not within.is_empty:
            found.values[v] = within.low
        else:
            found.ranges[v] = within
    elif is_level or not isinstance(value, Iterable) or isinstance(value, str | bytes):
        found.values.update(zip([v], _cells(reader, own, [value], True), strict=False))
    elif kind == "continuous":
        raise InputError(
            f"{own.name!r} is a number, so it takes one value or a range such as '<5' or (2, 5), "
            f"not {list(value)!r}"
        )
    elif (codes := _cells(reader, own, listed := list(value))) or not listed:
        found.levels[v] = [float(code in codes) for code in range(len(own.column.levels))]


def is_table(given: Any) -> bool:
    """Whether it has conditions row by row, unlike a mapping or one row as a Series."""
    has_columns = hasattr(type(given), "columns") or getattr(given, "ndim", 0) == 2
    return has_columns or isinstance(given, str | os.PathLike)


def read_evidence(model: Model, schema: Schema, given: Mapping[Any, Any] | None) -> Evidence:
    if given is not None and not hasattr(given, "items"):
        raise InputError(f"evidence must map nodes to their values, not {given!r}")
    found, reader = Evidence(), Reader(schema, model.unseen)
    for node, value in () if given is None else given.items():
        _add(found, reader, v := model.structure.position(node), schema.nodes[v], value)
    warn(reader.notices())
    unseen = reader.unseen.keys() | reader.between.keys()
    found.unseen = len(unseen - {schema.nodes[v].name for v in found.levels})
    return found
