"""Rows that a model has drawn or chosen, in the form of its training table."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from chordal import _core
from chordal._arrays import Floats, is_unknown
from chordal._models.evidence import Evidence, Range
from chordal._models.layout import Cells
from chordal._models.parameters import DRAWS_A_ROW, Model
from chordal._models.predicting import check_possible, filled_with, obeying
from chordal._models.relations import obey
from chordal._tables import dtypes, filling, writer
from chordal._tables.later import LaterTable
from chordal._tables.schema import Field, Schema
from chordal._tables.units import DATE


def completed(model: Model, cells: Cells, rng: np.random.Generator) -> list[Floats]:
    """Each row with its gaps drawn together, given its other cells."""
    drawn, log_likelihoods = model.drawn_scores(cells, DRAWS_A_ROW, rng)
    check_possible(log_likelihoods)
    for v, scale in model.scales.items():
        drawn[v] = np.where(np.isnan(cells[v]), scale.to_drawn_values(drawn[v]), cells[v])
    return list(drawn)


def imputation(model: Model, table: LaterTable, given: Any, cells: Cells) -> pd.DataFrame:
    """From the completed `cells`. A binned number gets the mean of the bin that was drawn."""
    drawn: dict[int, Any] = dict(enumerate(cells))
    for v in drawn.keys() - model.scales.keys():
        codes = drawn[v].astype(np.intp)
        drawn[v] = model.bin_means[v][codes] if v in model.bin_means else codes
    drawn = obeying(model, table, drawn, table.gaps, True)
    return filling.with_types(table, filled_with(model, table, drawn, given))


def _written(
    model: Model, schema: Schema, cells: Cells, free: Mapping[int, Any], ranges: Mapping[int, Range]
) -> dict[Hashable, Any]:
    """`free` marks the cells that were drawn."""
    fields, cells = schema.nodes, list(cells)

    def rounded(v: int, numbers: Floats) -> Floats:
        return _rounded(fields[v], numbers)

    for v in free.keys() & model.scales.keys():
        if v in ranges:
            near = _core.round_within(rounded, v, fields[v].grid[0], ranges[v], cells[v])
        else:
            near = rounded(v, cells[v])
        cells[v] = np.where(free[v], near, cells[v])
    unbound = {v: own for v, own in free.items() if v not in ranges}
    obey(model.relations, model.columns, cells, unbound, rounded)
    return {f.name: writer.as_in_training(f, own) for f, own in zip(fields, cells, strict=True)}


def given_conditions(model: Model, table: LaterTable, rng: np.random.Generator) -> pd.DataFrame:
    """One row for each of the table's, which keeps the cells that it has."""
    free = dict(enumerate(map(is_unknown, table.cells, model.layout.levels)))
    columns = _written(model, table.schema, completed(model, table.cells, rng), free, {})
    return writer.as_frame(columns, table.source.index)


def _rounded(field: Field, numbers: Floats) -> Floats:
    """To the column's step, and to what its dtype can hold."""
    rounded = writer.on_grid(field, numbers)
    if field.notation.unit == DATE:
        return rounded
    return writer.within(dtypes.restore(field.dtype), rounded)


def as_table(model: Model, schema: Schema, evidence: Evidence, cells: Cells) -> pd.DataFrame:
    drawn = set(range(len(cells))) - evidence.values.keys() - evidence.levels.keys()
    free = dict.fromkeys(drawn, np.ones(len(cells[0]), bool))
    return writer.as_frame(_written(model, schema, cells, free, evidence.ranges))


def as_value(field: Field, value: Any) -> Any:
    """A date or a duration in place of its seconds."""
    if field.column.kind != "continuous" or not field.is_time:
        return value
    return writer.as_in_training(field, writer.on_grid(field, np.array([value]))).tolist()[0]
