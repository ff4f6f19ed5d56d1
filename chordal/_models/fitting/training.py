"""The table that a model is fitted on."""

from dataclasses import replace
from typing import Any

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError
from chordal._families.discrete import DISCRETE
from chordal._families.gaussian import GAUSSIAN
from chordal._families.interface import DataFamily
from chordal._families.mixed import UNSCREENED
from chordal._families.preparing import prepare
from chordal._support import brief
from chordal._tables.cells import plain
from chordal._tables.table import Table, is_gap

READINGS: dict[str, DataFamily | list[DataFamily]] = {
    "auto": [GAUSSIAN, DISCRETE],
    "mixed": [UNSCREENED, DISCRETE],
    "discrete": [DISCRETE],
    "gaussian": GAUSSIAN,
}
"""By the option `family`. Of several, a table is read as the first that suits it."""


def _flat_columns(table: Table) -> list[Any]:
    flat = []
    for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True):
        seen = cells[~is_gap(column, cells) & (table.weights is None or table.weights > 0)]
        if not len(seen) or (numeric and seen.min() == seen.max()):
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
            constants[column.name] = plain(seen[0])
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
    """With a graph, only its nodes are read. Its notices are not yet given."""
    only = None if graph is None else graph.nodes
    table = prepare(rows, READINGS[family], only=only, for_model=True, seek_scales=False, **options)
    if flat := _flat_columns(table):
        cause = f"{brief(flat)} cannot be modelled, having no values or, as numbers, no spread"
        if flat == table.nodes or (
            graph is not None and any(graph.neighbors(node) for node in flat)
        ):
            raise InputError(f"{cause} (1 sample is too few)" if table.length == 1 else cause)
        table.notices.append(f"{cause}, and so were left out")
        table = _remembering_constants(table, flat).without(flat)
    return _with_both_of_0_and_1(table) if smoothed else table
