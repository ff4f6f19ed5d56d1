"""Whole tables to and from a fitted model's codes."""

import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._errors import InputError, warn
from chordal._models.cells import Coder
from chordal._support import brief, counted
from chordal._tables.binning import bin_codes
from chordal._tables.cells import MISSING_TEXTS, Gaps
from chordal._tables.column import Column
from chordal._tables.sources import Columns, load_columns
from chordal._tables.values import Values


def load_like(table: Any, fitted: dict[Hashable, Column]) -> Columns:
    """Columns are found by name; those of a table without names, by position."""
    spelled = {n: c.levels for n, c in fitted.items() if any(isinstance(v, str) for v in c.levels)}
    literal = MISSING_TEXTS.intersection(level for levels in spelled.values() for level in levels)
    is_file = isinstance(table, str | os.PathLike)
    codes = [name for name in spelled if fitted[name].kind == "discrete"]
    loaded, notices = load_columns(table, codes, not_missing=literal if is_file else None)
    warn(notices)
    nodes = [name for name, column in fitted.items() if column.is_node]
    by_position = list(loaded) == list(range(len(loaded)))
    nameless = by_position and not (hasattr(table, "columns") or isinstance(table, Mapping))
    if not nameless and all(node in loaded for node in nodes):
        return loaded
    if by_position and set(fitted) == set(loaded):
        return loaded
    for names in list(fitted), nodes, [n for n in fitted if fitted[n].kind != "weights"]:
        if by_position and len(names) == len(loaded):
            return dict(zip(names, loaded.values(), strict=True))
    if nameless:
        raise InputError(
            f"the table has {counted(len(loaded), 'column')} without names, and the model was "
            f"fitted on {len(fitted)}: {brief(fitted)}"
        )
    raise InputError(f"the table lacks the columns {brief(n for n in nodes if n not in loaded)}")


def encode(loaded: Columns, coders: list[Coder], gaps: Gaps) -> NDArray[Any]:
    """The cells as a Table has them."""
    encoded = []
    for coder in coders:
        column = coder.column
        values = Values(column.name, loaded[column.name], gaps, column.levels)
        is_continuous = column.kind == "continuous"
        if column.kind != "discrete" and values.is_numeric:
            numbers = values.numbers()
            encoded.append(
                numbers if is_continuous else bin_codes(numbers, column.cuts).astype(np.uint16)
            )
            continue
        gap, dtype = (np.nan, float) if is_continuous else (len(column.levels), np.uint16)
        places = np.full(len(values.levels) + 1, gap, dtype)
        # A categorical may declare levels that no row has.
        for used in np.flatnonzero(np.bincount(values.codes)[: len(values.levels)]):
            if (code := coder.code(values.levels[used], gaps)) is not None:
                places[used] = code
        encoded.append(places[values.codes])
    return np.stack(encoded)


def decode(cells: NDArray[Any], columns: list[Column]) -> pd.DataFrame:
    decoded = [
        row
        if column.kind == "continuous"
        else pd.Series(list(column.levels)).array.take(row.astype(int))
        for row, column in zip(cells, columns, strict=True)
    ]
    frame = pd.DataFrame(dict(enumerate(decoded)))
    frame.columns = pd.Index([column.name for column in columns], tupleize_cols=False)
    return frame
