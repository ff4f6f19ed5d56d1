"""Reading blocks by a schema, and what they hold that the schema's own rows did not."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._support import option
from chordal._tables.later import LaterTable
from chordal._tables.limits import MAX_LEVELS
from chordal._tables.reader import UNSEEN
from chordal._tables.roles import read_weights
from chordal._tables.schema import Field, Schema
from chordal._tables.source import Source


@dataclass(frozen=True)
class Survey:
    """Arrays go by node."""

    rows: int
    observations: float
    missing: NDArray[np.int64]
    least: Floats
    most: Floats
    """Of the numbers. They are infinite where there are none."""
    new_levels: dict[Hashable, frozenset[Any]]
    notices: tuple[str, ...]

    def merged(self, other: "Survey") -> "Survey":
        new_levels = dict(self.new_levels)
        for name, levels in other.new_levels.items():
            new_levels[name] = levels | new_levels.get(name, frozenset())
            _check_levels(name, len(new_levels[name]))
        return Survey(
            self.rows + other.rows,
            self.observations + other.observations,
            self.missing + other.missing,
            np.minimum(self.least, other.least),
            np.maximum(self.most, other.most),
            new_levels,
            # Each block would word the same doubts with other examples.
            self.notices or other.notices,
        )


class CodedBlock(NamedTuple):
    cells: list[NDArray[Any]]
    """By node, as a `LaterTable` has them. A new level has a code after that of a gap."""
    weights: Floats | None
    survey: Survey


def _check_levels(name: Hashable, count: int) -> None:
    if count > MAX_LEVELS:
        raise InputError(
            f"the column {name!r} has more than {MAX_LEVELS:,} levels, which is the limit: leave "
            f"it out with {option('ignore', [name])}, or name it in continuous (--continuous)"
        )


def read_block(source: Source, schema: Schema, weights: Any = None) -> CodedBlock:
    """By default the weights are in the column that had them for the schema, if there is one."""
    said: list[str] = []
    table = LaterTable(replace(source, notices=[]), schema, UNSEEN, None, say=said.extend)
    if weights is None:
        named = (table.labels.get(c.name) for c in schema.columns.values() if c.kind == "weights")
        weights = next(named, None)
    counts = None if weights is None else read_weights(weights, source, may_be_zero=True)
    missing, ends = np.zeros(len(table.cells), np.int64), np.full((2, len(table.cells)), math.inf)
    for v, gaps in table.gaps.items():
        missing[v] = np.count_nonzero(gaps)
    for v, (field, cells) in enumerate(zip(schema.nodes, table.cells, strict=True)):
        if field.column.kind == "continuous" and missing[v] < source.rows:
            ends[:, v] = np.fmin.reduce(cells), -np.fmax.reduce(cells)
    reader = table.reader
    new_levels = {
        name: frozenset([*reader.unseen[name], *reader.between[name]])
        for name in {*reader.unseen, *reader.between}
    }
    observations = float(source.rows if counts is None else counts.sum())
    surprises = set(reader.surprises())
    doubts = tuple(notice for notice in said if notice not in surprises)
    survey = Survey(source.rows, observations, missing, ends[0], -ends[1], new_levels, doubts)
    return CodedBlock(table.cells, counts, survey)


def _as_level(field: Field, value: Any) -> Any:
    """In a file of text, a new level of a column of numbers is a numeral."""
    quantity = (
        None if field.is_text or not isinstance(value, str) else field.notation.quantity(value)
    )
    if quantity and not quantity.unit and field.column.levels:
        value = quantity.number
    has_whole_levels = all(type(level) is int for level in field.column.levels)
    return (
        int(value)
        if has_whole_levels and isinstance(value, float) and value.is_integer()
        else value
    )


def _in_order(field: Field, added: set[Any]) -> Sequence[Any]:
    """Levels that were sorted stay so. A categorical keeps its order, with the new ones last."""
    known = field.column.levels
    try:
        if list(known) == sorted(known):  # type: ignore[type-var]
            return sorted([*known, *added])
    except TypeError:
        pass
    return [*known, *sorted(added, key=lambda level: (type(level).__name__, str(level)))]


def with_new_levels(schema: Schema, survey: Survey) -> Schema:
    fields = dict(schema.fields)
    for name, values in survey.new_levels.items():
        field = fields[name]
        levels = _in_order(field, {_as_level(field, own) for own in values} - {*field.codes})
        _check_levels(name, len(levels))
        fields[name] = replace(field, column=replace(field.column, levels=tuple(levels)))
    return replace(schema, fields=fields)
