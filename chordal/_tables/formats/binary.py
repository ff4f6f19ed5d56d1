"""Files and libraries whose columns have types already: Arrow, Parquet, Feather, Stata and SPSS."""

import contextlib
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import pandas as pd

from chordal._checks import optional_module
from chordal._errors import ChordalError, InputError
from chordal._tables.limits import check_size


@contextlib.contextmanager
def parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except (ChordalError, MemoryError):
        raise
    except Exception as error:  # the engines have no common base for damaged files
        raise InputError(f"not a readable {kind} file ({error})") from None


def from_arrow(source: Any) -> pd.DataFrame:
    """A named index of pandas' becomes a column again, and large whole numbers stay exact."""
    arrow = optional_module("pyarrow", "reading Arrow data")
    try:
        table = arrow.table(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot make a table of this {type(source).__name__}: {error}") from None
    frame: pd.DataFrame = table.to_pandas()
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    for name, column in zip(table.column_names, table.columns, strict=True):
        gapped = arrow.types.is_integer(column.type) and column.null_count
        if gapped and list(frame).count(name) == 1 and frame[name].abs().max() >= 2**53:
            frame[name] = pd.array(column.to_pylist(), dtype=object)
    return frame


def _read_parquet(stream: IO[bytes]) -> pd.DataFrame:
    file = optional_module("pyarrow.parquet", "reading Parquet").ParquetFile(stream)
    check_size(file.metadata.num_rows, file.metadata.num_columns)
    return from_arrow(file.read())


def _read_feather(stream: IO[bytes]) -> pd.DataFrame:
    return from_arrow(optional_module("pyarrow.feather", "reading Feather").read_table(stream))


def _read_stata(stream: IO[bytes]) -> pd.DataFrame:
    return pd.read_stata(stream)


def _read_spss(stream: IO[bytes]) -> pd.DataFrame:
    optional_module("pyreadstat", "reading SPSS")
    with tempfile.TemporaryDirectory() as folder:  # pandas takes only a path
        with (path := Path(folder, "table.sav")).open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return pd.read_spss(path)


READERS: dict[str, Callable[[IO[bytes]], pd.DataFrame]] = {
    "Parquet": _read_parquet,
    "Feather": _read_feather,
    "Stata": _read_stata,
    "SPSS": _read_spss,
}
