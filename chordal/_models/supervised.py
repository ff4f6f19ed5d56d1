"""An estimator's `y`: a second model, of the table with that as one more column."""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chordal._checks import as_list
from chordal._errors import ChordalWarning, InputError, warn
from chordal._models.estimator import checked_table
from chordal._models.fitting.pipeline import Request
from chordal._models.outcome import Fit
from chordal._tables.later import LaterTable, Say, find_columns
from chordal._tables.loading import load
from chordal._tables.source import Source


def _name_for(y: Any, cells: Any, columns: dict[Hashable, Any]) -> Hashable:
    """Its own, unless another column has that."""
    name = getattr(y, "name", None)
    name = name if isinstance(name, Hashable) and name is not None else "y"
    while name in columns and not pd.Series(columns[name]).reset_index(drop=True).equals(cells):
        name = f"{name}_"
    return name


def cells_of(y: Any, rows: int) -> "pd.Series[Any] | None":
    """Programs pass a `y` that they do not mean, so one that cannot be used only gets a notice."""
    values = y if isinstance(y, pd.Series) else np.asarray(y)
    if values.shape not in [(rows,), (rows, 1)]:
        warn([f"y is not used, as its shape is {values.shape} and X has {rows:,} rows"])
        return None
    return pd.Series(values if values.ndim == 1 else values[:, 0]).reset_index(drop=True)


def with_predictor(fit: Fit, X: Any, y: Any, request: Request, estimate: Callable[..., Fit]) -> Fit:
    source = load(X, known=fit.schema.known())
    if (cells := cells_of(y, source.rows)) is None:
        return fit
    name = _name_for(y, cells, source.columns)
    # The columns are read as they were for the first model, and numbers stay numbers.
    kinds = {label: column.kind for label, column in fit.schema.columns.items() if label != name}
    is_number = cells.dtype.kind in "iuf" and (
        cells.nunique() > len(cells) / 2 or (cells % 1 > 0).any()
    )
    options = {
        "discrete": [label for label, kind in kinds.items() if kind == "discrete"],
        "continuous": [label for label, kind in kinds.items() if kind in ("continuous", "binned")]
        + as_list([name] if is_number else None),
        "ignore": [label for label, kind in kinds.items() if kind in ("ignored", "identifier")],
    }
    table, request = (
        replace(source, columns=source.columns | {name: cells}),
        replace(request, graph=None, target=name),
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ChordalWarning)  # they were given for the first model
            return replace(
                fit,
                predictor=(name, estimate(table, request, family="mixed", bins=None, **options)),
            )
    except InputError as error:
        warn([f"y is not used: {error}"])
        return fit


def source_for(fit: Fit, predictor: Fit, X: Any, name: Hashable) -> Source:
    """Columns without names are those of `X`, which did not have `y`."""
    source = load(checked_table(X), known=predictor.schema.known())
    if not source.has_names and name not in fit.schema.fields:
        labels = find_columns(source, fit.schema, [])
        source = replace(
            source, columns={own: source.columns[labels[own]] for own in labels}, has_names=True
        )
    return source


def read_for(fit: Fit, predictor: Fit, X: Any, name: Hashable, say: Say) -> LaterTable:
    source = source_for(fit, predictor, X, name)
    return LaterTable(source, predictor.schema, predictor.model.unseen, [name], say=say)
