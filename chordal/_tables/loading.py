"""Tables of any library, as named one-dimensional columns."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from chordal._checks import as_list
from chordal._core import MAX_ROWS
from chordal._errors import InputError
from chordal._tables.formats.binary import from_arrow, nullable_dtype
from chordal._tables.formats.options import Codes, FileOptions
from chordal._tables.formats.reading import read_source
from chordal._tables.limits import check_names, check_size
from chordal._tables.parts.choice import is_folder, stored_folder
from chordal._tables.parts.datasets import is_dataset, stored_dataset
from chordal._tables.parts.joining import gathered
from chordal._tables.parts.stored import BlockRows, Stored
from chordal._tables.source import Columns, Gatherable, Known, Source

_TRANSPOSED_AT_ONCE = 2**18


class _Transposed(np.ndarray[Any, Any]):
    """Marks the memory of a copy that was made here, which nobody else holds."""


def as_own_block(columns: list[Any]) -> Any:
    """The array of floats whose rows these are, if it is such a copy; otherwise None."""
    owner = getattr(columns[0], "base", None) if columns else None
    while isinstance(owner, np.ndarray) and not isinstance(owner, _Transposed):
        owner = owner.base
    if not isinstance(owner, _Transposed) or owner.dtype != float or len(owner) != len(columns):
        return None
    block = np.asarray(owner)
    same = (row.ctypes.data == own.ctypes.data for row, own in zip(block, columns, strict=True))
    return block if all(same) else None


def _from_array(array: Any) -> Columns:
    if array.ndim != 2:
        raise InputError(f"a table has rows and columns, but this array's shape is {array.shape}")
    if array.flags.f_contiguous:
        return dict(enumerate(array.T))
    # A block at a time stays in the cache, which is several times faster than all at once.
    columns = np.asarray(_Transposed(array.shape[::-1], array.dtype))
    step = max(64, _TRANSPOSED_AT_ONCE // max(1, array.shape[1]))
    for start in range(0, len(array), step):
        columns[:, start : start + step] = array[start : start + step].T
    return dict(enumerate(columns))


def _from_polars(series: Any) -> Any:
    """As through Arrow, which polars does not need."""
    kind = type(series.dtype).__name__
    if kind in ("Enum", "Categorical"):
        declared = series.dtype.categories.to_list() if kind == "Enum" else None
        return pd.Series(pd.Categorical(series.to_list(), declared, ordered=kind == "Enum"))
    if series.dtype.is_nested() or kind in ("Int128", "UInt128", "Date", "Decimal"):
        return pd.Series(series.to_list(), dtype=object)
    if series.null_count() and (series.dtype.is_integer() or kind == "Boolean"):
        return pd.Series(series.to_list(), dtype=nullable_dtype(kind))
    if zone := getattr(series.dtype, "time_zone", None):
        return pd.Series(series.to_numpy()).dt.tz_localize("UTC").dt.tz_convert(zone)
    return pd.Series(series.to_numpy(), copy=False)


def _as_column(cells: Any) -> Any:
    """pandas would turn whole numbers beside a gap into floats, which merges large ones."""
    if isinstance(cells, list) and set(map(type, cells)) == {int, type(None)}:
        return np.fromiter(cells, object, len(cells))
    return cells


def _as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, pd.Series) and hasattr(table, "__arrow_c_stream__"):
        return from_arrow(table)
    if hasattr(table, "to_pandas"):
        return pd.DataFrame(table.to_pandas())
    if not isinstance(table, Mapping | list | tuple | np.ndarray | pd.Series):
        raise InputError(f"expected a table or the path of one, not {type(table).__name__}")
    if isinstance(table, list | tuple):
        lengths = {len(row) for row in table if isinstance(row, list | tuple | np.ndarray)}
        if len(lengths) > 1:
            raise InputError(f"the rows differ in length, from {min(lengths)} to {max(lengths)}")
    if isinstance(table, Mapping):
        table = {name: _as_column(cells) for name, cells in table.items()}
    try:
        return pd.DataFrame(table)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot make a table of this {type(table).__name__}: {error}") from None


def _library_of(table: Any) -> str:
    return type(table).__module__.partition(".")[0]


def _in_memory(table: Any) -> Source:
    if _library_of(table) in ("dask", "dask_expr") and hasattr(table, "compute"):
        table = table.compute()
    if from_polars := _library_of(table) == "polars":
        table = table.collect() if hasattr(table, "collect") else table
        table = table.to_frame() if hasattr(table, "to_frame") else table
    if len(shape := getattr(table, "shape", ())) == 2:
        check_size(*shape)
    if from_polars and hasattr(table, "get_columns"):
        return Source({series.name: _from_polars(series) for series in table.get_columns()})
    if type(table).__module__.startswith("scipy.sparse"):
        table = table.toarray()
    if hasattr(table, "__array__") and not (hasattr(table, "shape") or hasattr(table, "columns")):
        table = np.asarray(table)
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {name: table[name] for name in table.dtype.names}
    if isinstance(table, np.ndarray) and not np.ma.isMaskedArray(table):
        return Source(_from_array(np.asarray(table)), has_names=False)
    frame = _as_frame(table)
    check_size(*frame.shape)
    names: list[Any] = frame.columns.tolist()
    check_names(names)
    is_labelled = hasattr(table, "columns") or isinstance(table, Mapping)
    parts = table.values() if isinstance(table, Mapping) else [table]
    has_index = any(isinstance(part, pd.DataFrame | pd.Series) for part in parts)
    return Source(
        dict(zip(names, (column for _, column in frame.items()), strict=True)),
        frame.index if has_index else None,
        has_names=is_labelled or names != list(range(len(names))),
    )


def is_dask_frame(table: Any) -> bool:
    return _library_of(table) in ("dask", "dask_expr") and hasattr(type(table), "iterrows")


def refuse_file_options(file_options: Mapping[str, Any]) -> None:
    if given := [name for name, value in file_options.items() if as_list(value)]:
        raise InputError(f"{given[0]} is for reading a file, but the table is already in memory")


def stored_in_parts(
    table: Any,
    codes: Codes,
    known: Known | None,
    file_options: dict[str, Any],
    block_rows: BlockRows = lambda columns: MAX_ROWS,
) -> Stored | None:
    """Of a folder or an Arrow dataset."""
    if is_folder(table):
        return stored_folder(table, FileOptions.checked(codes, known, file_options), block_rows)
    if not is_dataset(table):
        return None
    refuse_file_options(file_options)
    return stored_dataset(table, FileOptions.checked(codes, known, {}), block_rows)


def load(table: Any, codes: Codes = (), known: Known | None = None, **file_options: Any) -> Source:
    """The one way in for a whole table. `codes` and `known` bear only on files."""
    if isinstance(table, Source):
        return table
    if stored := stored_in_parts(table, codes, known, file_options):
        return gathered(stored)
    if isinstance(table, str | os.PathLike):
        return read_source(table, codes, known, **file_options)
    refuse_file_options(file_options)
    return table.gathered() if isinstance(table, Gatherable) else _in_memory(table)
