"""Writing a table that comes in blocks, with one schema for all of them."""

import contextlib
import gzip
from collections.abc import Callable, Iterator
from typing import IO, Any

import pandas as pd

from chordal._checks import optional_module
from chordal._errors import warn
from chordal._files.io import FilePath, as_path, extension, replacing
from chordal._tables.formats import writing
from chordal._tables.formats.arrow_types import as_metadata, as_type, common_type, pandas_notes
from chordal._tables.formats.workbook_writing import SHEET_ROWS

Frames = Callable[[], Iterator[pd.DataFrame]]
"""Goes through the blocks from the start."""


def csv_of(frames: Frames, separator: str = ",") -> Iterator[str]:
    for at, frame in enumerate(frames()):
        yield writing.as_csv(frame, separator, has_header=not at)


class _Schema:
    """That of the blocks so far."""

    def __init__(self, form: str) -> None:
        self._form, self.arrow = form, optional_module("pyarrow", f"writing {form.title()}")
        self._first: Any = None
        self._has_index = False
        self._types: dict[str, Any] = {}
        self._levels: dict[str, Any] = {}
        """Feather allows a column only one list of them."""
        self.as_text: dict[str, None] = {}

    def _table(self, frame: pd.DataFrame) -> Any:
        if self._first is None:
            self._has_index = not pd.RangeIndex(len(frame)).identical(frame.index)
        return self.arrow.Table.from_pandas(frame, preserve_index=self._has_index)

    def take_in(self, frame: pd.DataFrame) -> None:
        frame, as_text = writing.for_arrow(frame, self._form)
        self.as_text |= dict.fromkeys(as_text)
        for name, column in frame.select_dtypes("category").items():
            levels = column.cat.categories
            known = self._levels.get(str(name), levels)
            most, fewest = sorted([known, levels], key=len, reverse=True)
            self._levels[str(name)] = most.append(fewest[~fewest.isin(most)])
        table = self._table(frame)
        self._first = table.schema if self._first is None else self._first
        for name, column in zip(table.column_names, table.columns, strict=True):
            if column.null_count < len(column):
                found = common_type(self._types.get(name, column.type), column.type)
                self._types[name] = found or self.arrow.string()
                self.as_text |= {} if found else {name: None}

    def whole(self) -> Any:
        types = {own.name: self._types.get(own.name, own.type) for own in self._first}
        for name in (name for name in self._levels if hasattr(types[name], "ordered")):
            levels, is_ordered = types[name].value_type, types[name].ordered
            types[name] = self.arrow.dictionary(self.arrow.int32(), levels, is_ordered)
        types |= dict.fromkeys(self.as_text, self.arrow.large_string())
        changed = {own.name for own in self._first if own.type != types[own.name]}
        return self.arrow.schema(types, as_metadata(pandas_notes(self._first, changed)))

    def table_of(self, frame: pd.DataFrame, schema: Any) -> Any:
        frame = frame.rename(columns=str)
        for name in self.as_text:
            frame[name] = writing.as_texts(frame[name])
        for name in self._levels.keys() - self.as_text.keys():
            if hasattr(schema.field(name).type, "ordered"):
                frame[name] = frame[name].astype("category").cat.set_categories(self._levels[name])
        table = self._table(writing.for_arrow(frame, self._form)[0])
        columns = [as_type(table[own.name], own.type) for own in schema]
        return self.arrow.Table.from_arrays(columns, schema=schema)


def _write_arrow(frames: Frames, form: str, stream: IO[bytes]) -> list[str]:
    """Returns the names of the columns that had to become text."""
    common = _Schema(form)
    for frame in frames():
        common.take_in(frame)
    schema, ipc = common.whole(), common.arrow.ipc
    if form == "parquet":
        writer = optional_module("pyarrow.parquet", "writing Parquet").ParquetWriter(stream, schema)
    else:
        writer = ipc.new_file(stream, schema, options=ipc.IpcWriteOptions(compression="lz4"))
    with writer:
        for frame in frames():
            writer.write_table(common.table_of(frame, schema))
    return list(common.as_text)


def _for_a_sheet(frames: Frames) -> pd.DataFrame:
    """No more is gathered than it takes to refuse the table."""
    held: list[pd.DataFrame] = []
    for frame in frames():
        held.append(frame)
        if sum(map(len, held)) >= SHEET_ROWS:
            break
    return pd.concat(held)


def write_blocks(frames: Frames, path: FilePath) -> None:
    """As `write_table`: all of it, or nothing."""
    form, as_text = extension(path), list[str]()
    if form == "xlsx":
        writing.write_table(_for_a_sheet(frames), path)
        return
    with writing.refusing(path), contextlib.ExitStack() as stack:
        stream: Any = stack.enter_context(replacing(path))
        if as_path(path).suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        if form in ("csv", "tsv"):
            for text in csv_of(frames, "," if form == "csv" else "\t"):
                stream.write(text.encode(errors="backslashreplace"))
        else:
            as_text = _write_arrow(frames, form, stream)
    warn(writing.as_text_notices(path, as_text))
