"""Rows that a model has drawn or chosen, in the form of its training table."""

from typing import Any

import numpy as np
import pandas as pd

from chordal import _core
from chordal._models.evidence import Evidence, Range
from chordal._models.layout import Cells
from chordal._models.parameters import DRAWS_A_ROW, Model
from chordal._models.predicting import check_possible, filled_with
from chordal._models.scales import Floats
from chordal._tables import dtypes, filling, writer
from chordal._tables.later import LaterTable
from chordal._tables.schema import Field, Schema
from chordal._tables.units import DATE


def completed(model: Model, cells: Cells, rng: np.random.Generator) -> list[Floats]:
    """Each row with its gaps drawn together, given its other cells."""
    layout, rank = model.layout, model.structure.rank
    drawn = np.empty((len(cells), len(cells[0])))
    for part, rows in layout.rows(model.in_scores(cells)):
        seed = int(rng.integers(2**63))
        job = _core.QueryJob(layout.network, model.tables, rows, draws=DRAWS_A_ROW, seed=seed)
        drawn[:, part] = job.draw(1, layout.noise(len(rows), rng)).T[rank]
        check_possible(job, part)
    for v, scale in model.scales.items():
        drawn[v] = np.where(np.isnan(cells[v]), scale.to_drawn_values(drawn[v]), cells[v])
    return list(drawn)


def imputation(
    model: Model, table: LaterTable, given: Any, rng: np.random.Generator
) -> pd.DataFrame:
    """A binned number gets the mean of the bin that was drawn."""
    drawn: dict[int, Any] = dict(enumerate(completed(model, table.cells, rng)))
    for v in drawn.keys() - model.scales.keys():
        codes = drawn[v].astype(np.intp)
        drawn[v] = model.bin_means[v][codes] if v in model.bin_means else codes
    return filling.with_types(table, filled_with(model, table, drawn, given))


def given_conditions(model: Model, table: LaterTable, rng: np.random.Generator) -> pd.DataFrame:
    """One row for each of the table's, which keeps the cells that it has."""
    columns, drawn = {}, completed(model, table.cells, rng)
    for field, given, own in zip(table.schema.nodes, table.cells, drawn, strict=True):
        if field.column.kind == "continuous":
            own = np.where(np.isnan(given), _rounded(field, own, None), own)
        columns[field.name] = writer.as_in_training(field, own)
    return writer.as_frame(columns, table.source.index)


def _rounded(field: Field, numbers: Floats, within: Range | None) -> Floats:
    """To the column's step, but never out of the range that was asked for."""
    rounded = writer.on_grid(field, numbers)
    if field.notation.unit != DATE:
        rounded = writer.within(dtypes.restore(field.dtype), rounded)
    if within is None:
        return rounded
    inward = np.where(rounded > within.low, -1, 1) * field.grid[0]
    nudged = writer.on_grid(field, rounded + inward)
    return np.where(within.has(rounded), rounded, np.where(within.has(nudged), nudged, numbers))


def as_table(schema: Schema, evidence: Evidence, cells: Cells) -> pd.DataFrame:
    columns = {}
    for v, (field, own) in enumerate(zip(schema.nodes, cells, strict=True)):
        if field.column.kind == "continuous" and v not in evidence.values:
            own = _rounded(field, own, evidence.ranges.get(v))
        columns[field.name] = writer.as_in_training(field, own)
    return writer.as_frame(columns)


def as_value(field: Field, value: Any) -> Any:
    """A date or a duration in place of its seconds."""
    if field.column.kind != "continuous" or not field.is_time:
        return value
    return writer.as_in_training(field, writer.on_grid(field, np.array([value]))).tolist()[0]
