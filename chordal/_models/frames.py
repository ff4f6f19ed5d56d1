"""Whole tables to and from a fitted model's codes."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._models.cells import Coder
from chordal._support import brief
from chordal._tables.binning import bin_codes
from chordal._tables.column import Column
from chordal._tables.roles import as_list
from chordal._tables.sources import Columns, load_columns
from chordal._tables.values import Values


def load_like(table: Any, fitted: dict[Hashable, Column]) -> Columns:
    """Columns are found by name; those of a table without names, by position."""
    loaded, _ = load_columns(table)
    nodes = [name for name, column in fitted.items() if column.is_node]
    if all(node in loaded for node in nodes):
        return loaded
    for names in list(fitted), nodes, [n for n in fitted if fitted[n].kind != "weights"]:
        if list(loaded) == list(range(len(names))):
            return dict(zip(names, loaded.values(), strict=True))
    raise InputError(f"the table lacks the columns {brief(n for n in nodes if n not in loaded)}")


def encode(loaded: Columns, coders: list[Coder], missing_values: Any) -> NDArray[Any]:
    """The cells as a Table has them."""
    encoded = []
    for coder in coders:
        column = coder.column
        values = Values(column.name, loaded[column.name], as_list(missing_values))
        if column.kind == "continuous":
            encoded.append(values.numbers())
        elif column.kind == "binned" and values.is_numeric:
            encoded.append(bin_codes(values.numbers(), column.cuts).astype(np.uint16))
        else:
            places = np.full(len(values.levels) + 1, len(column.levels), np.uint16)
            # A categorical may declare levels that no row has.
            for used in np.flatnonzero(np.bincount(values.codes)[: len(values.levels)]):
                places[used] = coder.code(values.levels[used])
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
