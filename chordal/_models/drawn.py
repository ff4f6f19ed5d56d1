"""Rows that a model has drawn or chosen, in the form of its training table."""

from typing import Any

import numpy as np
import pandas as pd

from chordal._models.evidence import Evidence, Range
from chordal._models.layout import Cells
from chordal._models.scales import Floats
from chordal._tables import dtypes, writer
from chordal._tables.schema import Field, Schema
from chordal._tables.units import DATE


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
