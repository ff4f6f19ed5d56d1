"""Putting answers into the gaps of a later table, each written as its column writes the rest."""

import contextlib
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._tables import dtypes, writer
from chordal._tables.cells import as_date, may_be_gap, plain, tidy
from chordal._tables.formats.columns import typed_if_exact
from chordal._tables.later import LaterTable
from chordal._tables.notation import zone_of
from chordal._tables.schema import Field
from chordal._tables.source import Source
from chordal._tables.units import DATE, DAY, convert
from chordal._tables.writer import Series


def _numbers_for(table: LaterTable, field: Field, column: Series, numbers: NDArray[Any]) -> Series:
    """A column with no cell to go by takes the form of training."""
    example, dtype = table.values(field, column).example, column.dtype
    notation, unit = table.reader.notation_of(field)
    numbers, places = writer.on_grid(field, numbers), writer.places_of(field)
    if table.source.is_text:
        has_days = notation.unit == DATE and field.grid[0] >= DAY
        plainest = writer.ISO_DAY if has_days else ""
        example = example or (field.example if field.is_text else plainest)
    elif column.isna().all() and (field.example is not None or notation.unit == DATE):
        example, dtype = field.example, dtypes.restore(field.dtype)
    if (converted := convert(numbers, unit, notation.unit)) is not None:
        numbers = converted
    if example is None and dtype is not None and dtype.kind in "iuf" and not notation.date_format:
        notation = replace(notation, unit="")  # dates that came as seconds
    if date := as_date(plain(example)):
        notation = replace(notation, zone=zone_of(date), date_format=None)
    if notation.unit != DATE:
        numbers = writer.within(dtype, numbers)
    return writer.number_cells(numbers, notation, example, dtype, places)


def _as_text(level: Any, decimal: str | None, example: str) -> str:
    if isinstance(level, bool) and example.isalpha() and not example.istitle():
        return str(level).upper() if example.isupper() else str(level).lower()
    if isinstance(level, float):
        return str(level).replace(".", decimal or ".")
    return str(level).removesuffix(" 00:00:00") if isinstance(level, pd.Timestamp) else str(level)


def _levels_for(
    table: LaterTable, field: Field, column: Series, own: NDArray[Any], codes: NDArray[Any]
) -> Series:
    """`own` has the codes of the column's cells, which show how it spells the levels."""
    levels = writer.as_in_training(field, np.arange(len(field.column.levels))).tolist()
    if table.source.is_text:
        example = next(iter(column[own < len(levels)]), "True")
        levels = [_as_text(level, table.source.decimal, str(example)) for level in levels]
    present, first = np.unique(own, return_index=True)
    for code, cell in zip(present, column.iloc[first], strict=True):
        if code < len(levels):
            levels[code] = cell
    return writer.held_in(column.dtype, pd.Series([levels[code] for code in codes]))


def _with_categories(field: Field, column: Series, new: Series) -> Series:
    """An ordered categorical stays ordered only if training says where the new ones belong."""
    known = column.cat.categories
    column = column.cat.add_categories([cell for cell in new.unique() if cell not in known])
    if not column.cat.ordered or len(column.cat.categories) == len(known):
        return column
    places = {cell: field.place(plain(cell)) for cell in column.cat.categories}
    if None not in places.values() and (isinstance(field.dtype, list) or not field.is_text):
        in_order = sorted(places, key=lambda cell: places[cell] or 0)
        if [cell for cell in in_order if cell in known] == list(known):
            return column.cat.reorder_categories(in_order)
    return column.cat.as_unordered()


def filled(
    table: LaterTable, field: Field, column: Series, cells: NDArray[Any], gaps: Any, answers: Any
) -> Series:
    """A column, read as `cells`, with the answers in its gaps. It keeps its dtype if it can."""
    if field.column.kind == "discrete":
        new = _levels_for(table, field, column, cells, answers)
    else:
        new = _numbers_for(table, field, column, answers)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = _with_categories(field, column, new)
        new = writer.held_in(column.dtype, new.astype(object))
    if gaps.all():
        return new.set_axis(column.index)
    if new.dtype == column.dtype:
        with contextlib.suppress(TypeError):  # a sparse column cannot be written to
            found = column.copy()
            found.iloc[np.flatnonzero(gaps)] = new.array
            return found
    found = column.astype(object)
    found.iloc[np.flatnonzero(gaps)] = new.astype(object).array
    return writer.held_in(column.dtype, found) if new.dtype == column.dtype else found


def predicted(table: LaterTable, v: int, answers: NDArray[Any]) -> Series:
    """In the dtype of the table's own column, if it has one of that kind, or else as in training.
    The mean of a number is not rounded, and has no unit."""
    field = table.schema.nodes[v]
    is_given = field.name in table.labels and not table.source.is_text
    own = pd.Series(table.source.columns[table.labels[field.name]] if is_given else ())
    if field.column.kind == "discrete":
        found = writer.as_in_training(field, answers)
        present = own.cat.categories if isinstance(own.dtype, pd.CategoricalDtype) else own.dropna()
        is_alike = len(present) and found.astype(object).isin(present.astype(object)).all()
        return writer.held_in(own.dtype, found) if is_alike else found
    if own.dtype.kind in "mM":
        return _numbers_for(table, field, own, answers)
    if field.is_time:
        return writer.as_in_training(field.unbinned, writer.on_grid(field, answers))
    return pd.Series(answers, dtype=own.dtype if own.dtype.kind == "f" else float)


def exactly_typed(source: Source, label: Hashable, column: Series) -> Series:
    """As `typed_if_exact`, but a block's column gets the type of the whole."""
    if label not in source.exact_types:
        return typed_if_exact(column)
    if (dtype := source.exact_types[label]) is None:
        return column
    if all(may_be_gap(tidy(text)) for text in column.dropna().unique()):
        return pd.Series([], dtype=dtype, name=column.name).reindex(column.index)
    return writer.held_in(dtype, typed_if_exact(column))


def with_types(table: LaterTable, frame: pd.DataFrame) -> pd.DataFrame:
    """The text of a file as numbers and dates: for a node as in training, and for any other column
    only if that loses nothing. `frame` has the table's columns, in their order."""
    if not table.source.is_text:
        return frame
    fields = {table.labels[own.name]: own for own in table.schema.nodes if own.name in table.labels}
    found = frame.copy()
    for at, label in enumerate(table.source.columns):
        field, column = fields.get(label), frame.iloc[:, at]
        if field is not None and field.is_text:
            continue
        typed: Series = (
            typed_if_exact(column) if field else exactly_typed(table.source, label, column)
        )
        if field and (typed.dtype.kind == "O" or table.reader.notation_of(field)[0].decimal == ","):
            cells = table.read(field := field.unbinned, column)
            if field.column.kind == "continuous" or (cells < len(field.column.levels)).all():
                typed = writer.as_in_training(field, cells).set_axis(column.index)
        found.isetitem(at, typed)
    return found
