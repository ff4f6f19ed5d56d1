"""The table that a model is fitted on."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._core import Graph
from chordal._errors import InputError, warn
from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import Family
from chordal._families.mixed import UNSCREENED
from chordal._families.preparing import prepare
from chordal._models.fitting.rows import standardised
from chordal._support import brief, counted
from chordal._tables.screening.numbers import wild_cells_of
from chordal._tables.table import Table

READINGS: dict[str, Family | list[Family]] = {
    "auto": [GAUSSIAN, DISCRETE],
    "mixed": [UNSCREENED, DISCRETE],
    "discrete": [DISCRETE],
    "gaussian": GAUSSIAN,
}
"""By the option `family`. Of several, a table is read as the first that suits it."""

_WILD_SHARE, _WILD_GAP, _ROWS_TO_JUDGE_BY = 0.01, 3.0, 50
"""A few cells are wild if they lie beyond a gap so many times as wide as all between it and the
median. Of 4,000 from a t distribution with 3 degrees of freedom, one does so once in 30 tables."""
_FAR = 6.5
"""In standard deviations of the other cells."""


def _wild(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    seen, found = values[~np.isnan(values)], np.zeros(len(values), bool)
    if len(seen) < _ROWS_TO_JUDGE_BY:
        return found
    few, middle = math.ceil(_WILD_SHARE * len(seen)), np.median(seen)
    for side in 1, -1:
        far = np.sort(np.partition(side * (seen - middle), -few - 1)[-few - 1 :])
        # Where nearly all cells are one value, the others are all that the column has to say.
        apart = np.flatnonzero((far[1:] / (1 + _WILD_GAP) > far[:-1]) & (far[:-1] > 0))
        if len(apart) and np.count_nonzero(side * (seen - middle) > 0) > 10 * (few - apart[0]):
            found |= side * (values - middle) > far[apart[0]]
    return found


def _is_far(values: NDArray[np.float64], suspects: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Unless half of them are far, the suspects are only the end of a long tail."""
    rest = values[~suspects & ~np.isnan(values)]
    _, mean, spread = standardised(rest, np.ones(len(rest)))
    return suspects & (np.median(abs(values[suspects] - mean)) > _FAR * spread)


def set_wild_cells_aside(table: Table) -> Table:
    """In a mixed table they become gaps, so that no answer rests on a slip."""
    if table.family != "mixed" or not len(table.numbers):
        return table
    # The screening of `learn` leaves skewed columns to their ranks, which a model cannot do.
    wild = wild_cells_of(table)
    for own, values in zip(wild, table.numbers, strict=True):
        own[:] = (_is_far(values, own) if own.any() else False) | _wild(values)
    if not wild.any():
        return table
    numbers = (column for column, _ in table.cells() if column.kind == "continuous")
    changed = [
        replace(c, outliers=int(own.sum()))
        for c, own in zip(numbers, wild, strict=True)
        if own.any()
    ]
    warn(
        [
            f"set aside {counted(int(wild.sum()), 'outlying cell')} in {brief(c.name for c in changed)}, "
            f"as if missing: {brief(np.unique(table.numbers[wild]).tolist())}"
        ]
    )
    return replace(table.with_columns(changed), numbers=np.where(wild, np.nan, table.numbers))


def _flat_columns(table: Table) -> list[Any]:
    flat = []
    for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True):
        if numeric:
            seen = cells[~np.isnan(cells) & (table.weights is None or table.weights > 0)]
        if not (len(seen) and seen.min() < seen.max() if numeric else column.levels):
            flat.append(column.name)
    return flat


def _remembering_constants(table: Table, flat: list[Any]) -> Table:
    """So that their gaps can be filled."""
    constants = {}
    for column, cells in (pair for pair in table.cells() if pair[0].name in flat):
        seen = column.levels or (
            cells[~np.isnan(cells)].tolist() if column.kind == "continuous" else ()
        )
        if seen and table.schema and not table.schema.fields[column.name].notation.unit:
            constants[column.name] = seen[0]
    return replace(table, schema=table.schema and replace(table.schema, constants=constants))


def _with_both_of_0_and_1(table: Table) -> Table:
    """A rare event may well be absent from the training rows, and still turn up later."""
    columns, cells = dict(table.columns), table.codes
    coded = (node for node, numeric in zip(table.nodes, table.numeric, strict=True) if not numeric)
    for at, node in enumerate(coded):
        if columns[node].kind == "discrete" and columns[node].levels in [(0,), (1,)]:
            (level,) = columns[node].levels
            both = (False, True) if isinstance(level, bool) else (0, 1)
            columns[node] = replace(columns[node], levels=both)
            cells = cells.copy() if cells is table.codes else cells
            cells[at] = np.where(cells[at] == 0, both.index(bool(level)), 2)
    return replace(table, columns=columns, codes=cells)


def training_table(
    rows: Any, family: str, graph: Graph | None, smoothed: bool, **options: Any
) -> Table:
    """With a graph, only its nodes are read."""
    only = None if graph is None else graph.nodes
    table = prepare(rows, READINGS[family], only=only, for_model=True, seek_scales=False, **options)
    notices = [] if table is rows else list(table.notices)
    if flat := _flat_columns(table):
        cause = f"{brief(flat)} cannot be modelled, having no values or, as numbers, no spread"
        if flat == table.nodes or (
            graph is not None and any(graph.neighbors(node) for node in flat)
        ):
            raise InputError(cause + " (1 sample is too few)" * (table.length == 1))
        notices.append(f"{cause}, and so were left out")
        table = _remembering_constants(table, flat).without(flat)
    warn(notices)
    return _with_both_of_0_and_1(table) if smoothed else table
