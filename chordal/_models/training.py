"""The table that a model is fitted on."""

from dataclasses import replace
from typing import Any

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError, warn
from chordal._support import brief
from chordal._tables.column import Column
from chordal._tables.preparing import prepare
from chordal._tables.table import Table


def _with_both_truth_values(table: Table) -> Table:
    """A rare event may well be absent from the training rows, and still turn up later."""
    columns, cells = dict(table.columns), table.cells
    for at, node in enumerate(table.nodes):
        if columns[node].kind == "discrete" and columns[node].levels in [(0,), (1,)]:
            (level,) = columns[node].levels
            both = (False, True) if isinstance(level, bool) else (0, 1)
            columns[node] = replace(columns[node], levels=both)
            cells = cells.copy() if cells is table.cells else cells
            cells[at] = np.where(cells[at] == 0, both.index(bool(level)), 2)
    return replace(table, columns=columns, cells=cells)


def _has_distribution(column: Column, cells: Any) -> bool:
    if cells.dtype.kind != "f":
        return bool(column.levels)
    seen = cells[~np.isnan(cells)]
    return bool(len(seen)) and seen.min() < seen.max()


def training_table(rows: Any, graph: Graph | None, smoothed: bool, **options: Any) -> Table:
    """With a graph, only its nodes are read."""
    table = prepare(
        rows, None, only=None if graph is None else graph.nodes, for_model=True, **options
    )
    notices = [] if table is rows else list(table.notices)
    kept = [
        _has_distribution(table.columns[n], cells)
        for n, cells in zip(table.nodes, table.cells, strict=True)
    ]
    if flat := [node for node, keep in zip(table.nodes, kept, strict=True) if not keep]:
        cause = (
            f"{brief(flat)} cannot be modelled, having no values or, in a Gaussian table, no spread"
        )
        if not any(kept) or (graph is not None and any(graph.neighbors(node) for node in flat)):
            raise InputError(cause)
        notices.append(f"{cause}, and so were left out")
        columns = table.columns | {node: Column(node, "ignored") for node in flat}
        table = replace(table, columns=columns, cells=table.cells[kept])
    warn(notices)
    return _with_both_truth_values(table) if smoothed and not table.is_gaussian else table
