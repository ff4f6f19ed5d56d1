"""Files and libraries whose columns have types already: Arrow, Parquet and Feather."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._checks import optional_module
from chordal._errors import ChordalError, InputError
from chordal._files.io import check_unpacked, start_of
from chordal._tables.limits import check_size

UNNAMED_BY_DASK = "__null_dask_index__"


@contextlib.contextmanager
def parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except (ChordalError, MemoryError):
        raise
    except Exception as error:  # the engines have no common base for damaged files
        raise InputError(f"not a readable {kind} file ({error})") from None


def _with_signed_codes(arrow: Any, table: Any) -> Any:
    """polars writes unsigned ones, which older versions of pyarrow cannot hand to pandas."""
    for at, own in enumerate(table.schema):
        if arrow.types.is_dictionary(own.type) and str(own.type.index_type).startswith("u"):
            signed = arrow.dictionary(arrow.int32(), own.type.value_type, own.type.ordered)
            table = table.set_column(at, own.name, table.column(at).cast(signed))
    return table


def from_arrow(source: Any) -> pd.DataFrame:
    """A named index of pandas' becomes a column again, and whole numbers stay so beside gaps."""
    arrow = optional_module("pyarrow", "reading Arrow data")
    try:
        table = _with_signed_codes(arrow, arrow.table(source))
        frame: pd.DataFrame = table.to_pandas()
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot make a table of this {type(source).__name__}: {error}") from None
    if frame.index.name == UNNAMED_BY_DASK:
        frame.index.name = None
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    for name, column in zip(table.column_names, table.columns, strict=True):
        is_exact = arrow.types.is_integer(column.type) or arrow.types.is_boolean(column.type)
        if is_exact and column.null_count and list(frame).count(name) == 1:
            mapping = {column.type: nullable_dtype(str(column.type))}
            frame[name] = column.to_pandas(types_mapper=mapping.get).array
    return frame


def nullable_dtype(kind: str) -> Any:
    """pandas' type with gaps for one such as "uint8" or "bool"."""
    return pd.array(np.empty(0, kind.lower().removesuffix("ean"))).dtype


def arrow_module(part: str) -> Any:
    return optional_module(f"pyarrow.{part}", "reading Parquet, Feather or Arrow")


def _read_parquet(stream: IO[bytes]) -> pd.DataFrame:
    file = arrow_module("parquet").ParquetFile(stream)
    about = file.metadata
    groups = map(about.row_group, range(about.num_row_groups))
    parts = [group.column(at) for group in groups for at in range(about.num_columns)]
    check_size(about.num_rows, about.num_columns, sum(part.num_values for part in parts))
    check_unpacked(size := sum(part.total_uncompressed_size for part in parts))
    # A long text that is stored once may stand in every row, so it is measured while it is a code.
    texts = [part for part in parts if part.physical_type == "BYTE_ARRAY"]
    coded = {part.path_in_schema for part in texts if part.has_dictionary_page}
    coded &= {field.name for field in file.schema_arrow if not hasattr(field.type, "ordered")}
    for column in (
        arrow_module("parquet").ParquetFile(stream, read_dictionary=coded).read(list(coded))
    ):
        for chunk in column.chunks if hasattr(column.type, "ordered") else ():
            lengths = arrow_module("compute").binary_length(chunk.dictionary).take(chunk.indices)
            check_unpacked(size := size + (lengths.sum().as_py() or 0))
    return from_arrow(file.read())


def _read_feather(stream: IO[bytes]) -> pd.DataFrame:
    if start_of(stream, 4) == b"FEA1":
        return from_arrow(arrow_module("feather").read_table(stream))
    # The rows are counted from the batches' headers, before anything is unpacked.
    headers = (
        arrow_module("dataset")
        .IpcFileFormat()
        .make_fragment(arrow_module("lib").py_buffer(stream.read()))
    )
    check_size(headers.count_rows(), len(headers.physical_schema))
    file = arrow_module("ipc").open_file(stream)
    return _from_batches(map(file.get_batch, range(file.num_record_batches)), file.schema)


def _read_arrow_stream(stream: IO[bytes]) -> pd.DataFrame:
    batches = arrow_module("ipc").open_stream(stream)
    return _from_batches(batches, batches.schema)


def _from_batches(batches: Iterable[Any], schema: Any) -> pd.DataFrame:
    held, rows, size = [], 0, 0
    for batch in batches:
        check_size(rows := rows + len(batch), len(schema))
        check_unpacked(size := size + batch.nbytes)
        held.append(batch)
    return from_arrow(arrow_module("lib").Table.from_batches(held, schema))


READERS = {"Parquet": _read_parquet, "Feather": _read_feather, "Arrow": _read_arrow_stream}
