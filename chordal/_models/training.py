"""The table that a model is fitted on."""

from typing import Any

from chordal._core import Graph
from chordal._errors import InputError, warn
from chordal._families.preparing import prepare
from chordal._models.choice import MODEL_FAMILIES, MODELS
from chordal._support import brief
from chordal._tables.table import Table


def training_table(rows: Any, graph: Graph | None, smoothed: bool, **options: Any) -> Table:
    """With a graph, only its nodes are read."""
    table = prepare(
        rows, MODEL_FAMILIES, only=None if graph is None else graph.nodes, for_model=True, **options
    )
    notices = [] if table is rows else list(table.notices)
    model = MODELS[table.family]
    if flat := [c.name for c, cells in table.cells() if not model.has_distribution(c, cells)]:
        cause = (
            f"{brief(flat)} cannot be modelled, having no values or, in a Gaussian table, no spread"
        )
        if flat == table.nodes or (
            graph is not None and any(graph.neighbors(node) for node in flat)
        ):
            raise InputError(cause)
        notices.append(f"{cause}, and so were left out")
        table = table.without(flat)
    warn(notices)
    return model.for_smoothing(table) if smoothed else table
