"""Files and libraries whose columns have types already: Arrow, Parquet and Feather."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._checks import optional_module
from chordal._errors import ChordalError, InputError
from chordal._files.io import check_unpacked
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
    """A named index of pandas' becomes a column again, and whole numbers stay so beside gaps."""
    arrow = optional_module("pyarrow", "reading Arrow data")
    try:
        table = arrow.table(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot make a table of this {type(source).__name__}: {error}") from None
    frame: pd.DataFrame = table.to_pandas()
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    for name, column in zip(table.column_names, table.columns, strict=True):
        is_exact = arrow.types.is_integer(column.type) or arrow.types.is_boolean(column.type)
        if is_exact and column.null_count and list(frame).count(name) == 1:
            frame[name] = column.to_pandas(
                types_mapper=lambda kind: nullable_dtype(str(kind))
            ).array
    return frame


def nullable_dtype(kind: str) -> Any:
    """pandas' type with gaps for one such as "uint8" or "bool"."""
    return pd.array(np.empty(0, kind.lower().removesuffix("ean"))).dtype


def _read_parquet(stream: IO[bytes]) -> pd.DataFrame:
    parquet = optional_module("pyarrow.parquet", "reading Parquet")
    about = parquet.read_metadata(stream)
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    parts = [group.column(at) for group in groups for at in range(about.num_columns)]
    check_size(about.num_rows, about.num_columns, sum(part.num_values for part in parts))
    check_unpacked(size := sum(part.total_uncompressed_size for part in parts))
    # A long text that is stored once may stand in every row, so it is measured while it is a code.
    coded = {
        p.path_in_schema for p in parts if p.physical_type == "BYTE_ARRAY" and p.has_dictionary_page
    }
    file = parquet.ParquetFile(stream)
    compute = optional_module("pyarrow.compute", "reading Parquet")
    names = [
        f.name for f in file.schema_arrow if f.name in coded and not hasattr(f.type, "ordered")
    ]
    for column in parquet.ParquetFile(stream, read_dictionary=names).read(names):
        for chunk in column.chunks:
            if hasattr(chunk, "dictionary"):
                lengths = compute.binary_length(chunk.dictionary).take(chunk.indices)
                check_unpacked(size := size + (lengths.sum().as_py() or 0))
    return from_arrow(file.read())


def _read_feather(stream: IO[bytes]) -> pd.DataFrame:
    arrow = optional_module("pyarrow", "reading Feather")
    contents = arrow.py_buffer(stream.read())
    if contents[:4].to_pybytes() == b"FEA1":
        return from_arrow(
            optional_module("pyarrow.feather", "reading Feather").read_table(contents)
        )
    # The rows are counted from the batches' headers, before anything is unpacked.
    part = (
        optional_module("pyarrow.dataset", "reading Feather")
        .IpcFileFormat()
        .make_fragment(contents)
    )
    check_size(part.count_rows(), len(part.physical_schema))
    file = arrow.ipc.open_file(contents)
    return _from_batches(map(file.get_batch, range(file.num_record_batches)), file.schema)


def _read_arrow_stream(stream: IO[bytes]) -> pd.DataFrame:
    batches = optional_module("pyarrow.ipc", "reading Arrow").open_stream(stream)
    return _from_batches(batches, batches.schema)


def _from_batches(batches: Iterable[Any], schema: Any) -> pd.DataFrame:
    held, rows, size = [], 0, 0
    for batch in batches:
        check_size(rows := rows + len(batch), len(schema))
        check_unpacked(size := size + batch.nbytes)
        held.append(batch)
    return from_arrow(optional_module("pyarrow", "reading Arrow").Table.from_batches(held, schema))


READERS = {"Parquet": _read_parquet, "Feather": _read_feather, "Arrow": _read_arrow_stream}
