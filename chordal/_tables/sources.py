"""Tables of any library, as named one-dimensional columns."""

import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._tables.formats.reading import read_with_notices
from chordal._tables.limits import check_names, check_size

_TRANSPOSED_AT_ONCE = 2**18

Columns = dict[Hashable, Any]
"""By name: numpy arrays or pandas Series, all of one length."""


def _from_array(array: Any) -> Columns:
    if array.ndim != 2:
        raise InputError(f"a table has rows and columns, but this array's shape is {array.shape}")
    if array.flags.f_contiguous:
        return dict(enumerate(array.T))
    # A block at a time stays in the cache, which is several times faster than all at once.
    columns = np.empty(array.shape[::-1], array.dtype)
    step = max(64, _TRANSPOSED_AT_ONCE // max(1, array.shape[1]))
    for start in range(0, len(array), step):
        columns[:, start : start + step] = array[start : start + step].T
    return dict(enumerate(columns))


def _from_polars(series: Any) -> Any:
    if hasattr(series.dtype, "categories") and type(series.dtype).__name__ == "Enum":
        return pd.Series(pd.Categorical(series.to_list(), series.dtype.categories.to_list()))
    exact = not (series.dtype.is_nested() or (series.dtype.is_integer() and series.null_count()))
    return series.to_numpy() if exact else pd.Series(series.to_list(), dtype=object)


def _as_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, pd.Series) and hasattr(table, "__arrow_c_stream__"):
        table = optional_module("pyarrow", "reading Arrow data").table(table)
    if hasattr(table, "to_pandas"):
        return pd.DataFrame(table.to_pandas())
    if not isinstance(table, Mapping | list | tuple | np.ndarray | pd.Series):
        raise InputError(f"expected a table or the path of one, not {type(table).__name__}")
    if isinstance(table, list | tuple):
        lengths = {len(row) for row in table if isinstance(row, list | tuple | np.ndarray)}
        if len(lengths) > 1:
            raise InputError(f"the rows differ in length, from {min(lengths)} to {max(lengths)}")
    try:
        return pd.DataFrame(table)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot make a table of this {type(table).__name__}: {error}") from None


def load_columns(table: Any, **file_options: Any) -> tuple[Columns, list[str]]:
    """The columns, and notices from reading a file."""
    notices: list[str] = []
    if isinstance(table, str | os.PathLike):
        table, notices = read_with_notices(table, **file_options)
    elif given := [name for name, value in file_options.items() if value not in (None, ())]:
        raise InputError(f"{given[0]} is for reading a file, but the table is already in memory")
    from_polars = type(table).__module__.partition(".")[0] == "polars"
    if from_polars and hasattr(table, "collect"):
        table = table.collect()
    if len(shape := getattr(table, "shape", ())) == 2:
        check_size(*shape)
    if from_polars and hasattr(table, "get_columns"):
        return {series.name: _from_polars(series) for series in table.get_columns()}, notices
    if type(table).__module__.startswith("scipy.sparse"):
        table = table.toarray()
    if isinstance(table, np.ndarray) and not table.dtype.names and not np.ma.isMaskedArray(table):
        return _from_array(np.asarray(table)), notices
    frame = _as_frame(table)
    check_size(*frame.shape)
    check_names(names := frame.columns.tolist())
    return dict(zip(names, (column for _, column in frame.items()), strict=True)), notices
