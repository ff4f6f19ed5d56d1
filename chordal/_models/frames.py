"""Whole tables to and from a fitted model's codes."""

import os
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._errors import InputError, warn
from chordal._files.io import FilePath
from chordal._models.cells import Coder, unseen_notices
from chordal._models.estimator import checked_table
from chordal._models.layout import Cells
from chordal._models.parameters import Model
from chordal._support import brief, counted
from chordal._tables.binning import bin_codes
from chordal._tables.cells import MISSING_TEXTS, Gaps
from chordal._tables.column import Column
from chordal._tables.formats.reading import read_with_notices
from chordal._tables.loading import Columns, load_columns
from chordal._tables.values import Values


def _named(
    loaded: Columns, fitted: dict[Hashable, Column], spare: Collection[Hashable]
) -> Columns | None:
    """Columns that have only positions get the names of a fitted table of the same width."""
    nodes = [name for name, column in fitted.items() if column.is_node]
    whole = [list(fitted), nodes, [n for n in fitted if fitted[n].kind != "weights"]]
    choices = whole + [[name for name in each if name not in spare] for each in whole]
    fitting = [names for names in choices if len(names) == len(loaded)]
    if spare and fitting and fitting[0] != fitting[-1]:
        raise InputError(
            f"the table's columns have no names, and could be {brief(fitting[0])} or "
            f"{brief(fitting[-1])}: name them, or give all {len(fitted)}"
        )
    return dict(zip(fitting[0], loaded.values(), strict=True)) if fitting else None


def read_like(path: FilePath, fitted: dict[Hashable, Column], **options: Any) -> pd.DataFrame:
    """What the model knows as text levels stays text."""
    spelled = {n: c for n, c in fitted.items() if any(isinstance(v, str) for v in c.levels)}
    literal = MISSING_TEXTS.intersection(v for column in spelled.values() for v in column.levels)
    options["not_missing"] = literal.union(options.get("not_missing") or ())
    codes = [name for name, column in spelled.items() if column.kind == "discrete"]
    frame, notices = read_with_notices(path, codes, **options)
    warn(notices)
    return frame


def load_like(
    table: Any, fitted: dict[Hashable, Column], targets: Collection[Hashable] | None = None
) -> Columns:
    """Columns are found by name; those of a table without names, by position.

    All nodes must be there, unless there are `targets`: nodes whose absence needs no notice.
    """
    is_file = isinstance(table, str | os.PathLike)
    loaded, _ = load_columns(read_like(table, fitted) if is_file else checked_table(table))
    nodes = [name for name, column in fitted.items() if column.is_node]
    lacking = [node for node in nodes if node not in loaded and node not in (targets or ())]
    by_position = list(loaded) == list(range(len(loaded)))
    nameless = by_position and not (hasattr(table, "columns") or isinstance(table, Mapping))
    if (not nameless and not lacking) or (by_position and set(fitted) == set(loaded)):
        return loaded
    if by_position and (named := _named(loaded, fitted, targets or ())):
        return named
    if nameless:
        raise InputError(
            f"X has {len(loaded)} features, but DecomposableModel is expecting {len(fitted)} "
            f"features as input: its columns have no names, and it was fitted on {len(fitted)}: "
            f"{brief(fitted)}"
        )
    if targets is None or not any(node in loaded for node in nodes):
        raise InputError(f"the table lacks the columns {brief(lacking)}")
    warn([f"the table lacks {counted(len(lacking), 'column')}, taken as missing: {brief(lacking)}"])
    return loaded


def _encode_column(
    cells: Any, coder: Coder, gaps: Gaps, unseen: dict[Hashable, list[Any]]
) -> NDArray[Any]:
    column = coder.column
    values = Values(column.name, cells, gaps, column.levels)
    is_continuous = column.kind == "continuous"
    if column.kind != "discrete" and values.is_numeric:
        numbers = values.numbers()
        return numbers if is_continuous else bin_codes(numbers, column.cuts).astype(np.int32)
    gap, dtype = (
        (np.nan, float)
        if is_continuous
        else (len(column.levels), np.min_scalar_type(len(column.levels) + 1))
    )
    places = np.full(len(values.levels) + 1, gap, dtype)
    # A categorical may declare levels that no row has.
    for used in np.flatnonzero(np.bincount(values.codes)[: len(values.levels)]):
        if (code := coder.code(values.levels[used], gaps)) is not None:
            places[used] = code
        if column.kind == "discrete" and code is not None and code == coder.unseen_code:
            unseen.setdefault(column.name, []).append(values.levels[used])
    found: NDArray[Any] = places[values.codes]
    return found


def encode(
    loaded: Columns, model: Model, coders: list[Coder], gaps: Gaps, skipped: Collection[int] = ()
) -> list[NDArray[Any]]:
    """A node that the table lacks, or that is `skipped`, is all gaps."""
    length, cells = len(next(iter(loaded.values()), ())), []
    unseen: dict[Hashable, list[Any]] = {}
    for v, (coder, levels) in enumerate(zip(coders, model.layout.levels, strict=True)):
        if coder.column.name in loaded and v not in skipped:
            cells.append(_encode_column(loaded[coder.column.name], coder, gaps, unseen))
        else:
            cells.append(np.full(length, levels or np.nan))
    warn(unseen_notices(unseen, model.unseen))
    return cells


def levels_at(column: Column, codes: NDArray[Any]) -> Any:
    return pd.Series(list(column.levels)).array.take(codes.astype(int))


def as_frame(columns: Mapping[Hashable, Any], index: Any = None) -> pd.DataFrame:
    """Tuples stay plain labels."""
    frame = pd.DataFrame(dict(enumerate(columns.values())), index)
    frame.columns = pd.Index(list(columns), tupleize_cols=False)
    return frame


def decode(cells: Cells, model: Model) -> pd.DataFrame:
    return as_frame(
        {
            column.name: own if v in model.scales else levels_at(column, own)
            for v, (own, column) in enumerate(zip(cells, model.columns, strict=True))
        }
    )
