"""Parquet and Feather files, some rows at a time.

Arrow's own scanner reads ahead without limit when its rows are taken slowly, so it is not used.
"""

import contextlib
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from chordal._errors import InputError
from chordal._files.io import reading
from chordal._tables.formats.arrow_types import as_metadata, as_type, common_type, pandas_notes
from chordal._tables.formats.binary import UNNAMED_BY_DASK, arrow_module, from_arrow, parsing
from chordal._tables.formats.columns import typed_if_exact
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.reading import typed_source
from chordal._tables.limits import check_names, check_size
from chordal._tables.parts.folders import File, check_same_columns
from chordal._tables.parts.stored import (
    BlockRows,
    Part,
    Piece,
    Run,
    Stored,
    counted_from,
    grouped,
)

_BLOCKS_A_PART = 2
"""Each part reads its file's footer again."""
_BUFFER = 2**16
"""Bytes for each column. With none, Arrow reads a row group's whole column at once."""
_MOST_BYTES = 2**27
"""Of a batch. Long texts make it shorter."""
_UNNAMED_INDEX = re.compile(rf"__index_level_\d+__|{UNNAMED_BY_DASK}")


class Footer(NamedTuple):
    schema: Any
    groups: list[int]
    """The rows of each run that can be read by itself."""
    without_values: set[str]
    """The type of such a column says nothing."""


class Stretch(NamedTuple):
    file: File
    groups: list[int]
    start: int
    """The rows of its file that come before it."""
    before: int
    """Those of the table."""
    rows: int


def _parquet_footer(stream: Any) -> Footer:
    file = arrow_module("parquet").ParquetFile(stream)
    groups = list(map(file.metadata.row_group, range(file.metadata.num_row_groups)))

    def is_null(group: Any, at: int) -> bool:
        known = group.column(at).statistics
        return not group.num_rows or bool(known and known.null_count == group.num_rows)

    nulls = {
        column.path for at, column in enumerate(file.schema) if all(is_null(g, at) for g in groups)
    }
    return Footer(file.schema_arrow, [group.num_rows for group in groups], nulls)


def _feather_footer(stream: Any) -> Footer:
    headers = arrow_module("dataset").IpcFileFormat().make_fragment(stream)
    schema, rows = headers.physical_schema, headers.count_rows()
    return Footer(schema, [rows], set() if rows else set(schema.names))


def _bytes_a_row(stream: Any, about: Any, at: int) -> float:
    """A long text that is stored once may stand in every row, so it is measured as a code."""
    group = about.row_group(at)
    coded = [
        own.path_in_schema
        for own in map(group.column, range(group.num_columns))
        if own.physical_type == "BYTE_ARRAY" and own.has_dictionary_page
    ]
    size: float = group.total_byte_size / max(group.num_rows, 1)
    file = _parquet_file(stream, metadata=about, read_dictionary=coded)
    for batch in itertools.islice(file.iter_batches(1, [at], coded, False), bool(coded)):
        for column in (own for own in batch.columns if hasattr(own, "dictionary")):
            lengths = arrow_module("compute").binary_length(column.dictionary)
            size += arrow_module("compute").max(lengths).as_py() or 0
    return size


def _parquet_file(stream: Any, **options: Any) -> Any:
    opened = arrow_module("parquet").ParquetFile
    return opened(stream, pre_buffer=False, buffer_size=_BUFFER, **options)


def _parquet_batches(stream: Any, groups: list[int], size: int) -> Iterator[Any]:
    file = _parquet_file(stream)
    widest = max(_bytes_a_row(stream, file.metadata, at) for at in groups)
    size = max(min(size, int(_MOST_BYTES / max(widest, 1))), 1)
    yield from file.iter_batches(size, groups, use_threads=False)


def _feather_batches(stream: Any, groups: list[int], size: int) -> Iterator[Any]:
    file = arrow_module("ipc").open_file(stream)
    for batch in map(file.get_batch, range(file.num_record_batches)):
        yield from (batch.slice(start, size) for start in range(0, len(batch), size))


_FOOTERS = {"Parquet": _parquet_footer, "Feather": _feather_footer}
_BATCHES = {"Parquet": _parquet_batches, "Feather": _feather_batches}
ARROW_FORMS = tuple(_FOOTERS)


@dataclass(frozen=True)
class Reading:
    """What all the files of a table share."""

    form: str
    options: FileOptions
    filesystem: Any = None
    condition: Any = None
    """An Arrow expression that picks the rows."""
    schema: Any = None

    @contextlib.contextmanager
    def opened(self, file: File) -> Iterator[Any]:
        filesystem = self.filesystem or arrow_module("fs").LocalFileSystem()
        with reading(file.name), parsing(self.form), filesystem.open_input_file(file.path) as own:
            yield own

    def footer(self, file: File) -> Footer:
        with self.opened(file) as stream:
            footer = _FOOTERS[self.form](stream)
            check_names(footer.schema.names)
            check_size(1, len(footer.schema))
        return footer

    def _numbered(self, before: int, rows: int) -> Any:
        """The schema, with the range by which pandas numbers these rows."""
        notes = pandas_notes(self.schema)
        for index in (own for own in notes.get("index_columns", ()) if isinstance(own, dict)):
            index["start"] += before * index["step"]
            index["stop"] = index["start"] + rows * index["step"]
        return self.schema.with_metadata(as_metadata(notes) or {})

    def piece(self, file: File, batch: Any, start: int, before: int) -> Piece:
        arrow, rows, present = arrow_module("lib"), len(batch), set(batch.schema.names)
        columns = [
            as_type(
                batch.column(own.name)
                if own.name in present
                else arrow.repeat(file.constants.get(own.name), rows),
                own.type,
            )
            for own in self.schema
        ]
        table = arrow.Table.from_arrays(columns, schema=self._numbered(before, rows))
        if self.condition is not None:
            source = typed_source(from_arrow(table.filter(self.condition)), self.options)
            origin = counted_from(
                f"{file.name}, among the rows that the filter keeps", "row", start
            )
            return Piece(replace(source, index=None), origin)
        source = typed_source(from_arrow(table), self.options)
        if pd.RangeIndex(rows).identical(source.index):
            source = replace(source, index=pd.RangeIndex(before, before + rows))
        return Piece(source, counted_from(file.name, "row", start))

    def pieces(self, stretches: list[Stretch], size: int) -> Iterator[Piece]:
        for file, groups, start, before, rows in stretches:
            done = 0
            with self.opened(file) as stream:
                for batch in _BATCHES[self.form](stream, groups, size) if rows else ():
                    yield self.piece(file, batch, start + done, before + done)
                    done += len(batch)
                if done != rows:
                    raise InputError(f"it has {done:,} rows where its footer had {rows:,}")
                if not rows:
                    yield self.piece(file, self.schema.empty_table(), start, before)


def _common_types(files: list[File], footers: list[Footer]) -> dict[str, Any]:
    """By column, for one table of several files. The index that pandas gave each is no column."""
    types: dict[str, Any] = {}
    setters: dict[str, str] = {}
    first: list[str] = []
    for file, footer in zip(files, footers, strict=True):
        fields = [own for own in footer.schema if not _UNNAMED_INDEX.fullmatch(own.name)]
        if not (fields or any(footer.groups)):
            continue
        names = [*(own.name for own in fields), *file.constants]
        check_same_columns(
            file.name, names, setters.setdefault("", file.name), first := first or names
        )
        for own in fields:
            if own.name not in setters:
                types[own.name] = own.type
            if own.name in footer.without_values:
                continue
            setter = setters.setdefault(own.name, file.name)
            if (common := common_type(types[own.name], own.type)) is None:
                raise InputError(
                    f"{file.name}: the column {own.name!r} holds {own.type}, but in {setter} it "
                    f"holds {types[own.name]}"
                )
            types[own.name] = common
    return types


def with_typed_constants(files: list[File]) -> tuple[list[File], dict[str, Any]]:
    """Those of a folder are text at first. Their types come too."""
    arrow, columns = arrow_module("lib"), {}
    for name in dict.fromkeys(name for file in files for name in file.constants):
        texts = pd.Series([file.constants.get(name) or None for file in files], dtype=object)
        columns[name] = arrow.array(typed_if_exact(texts).convert_dtypes(), from_pandas=True)
    typed = [
        replace(file, constants={name: columns[name][at] for name in file.constants})
        for at, file in enumerate(files)
    ]
    return typed, {name: own.type for name, own in columns.items()}


def common_schema(
    files: list[File], footers: list[Footer], constants: dict[str, Any], declared: Any = None
) -> Any:
    """`constants` has the types of those. A dataset has `declared` its columns, and their types
    hold unless they were only taken from its first file."""
    first, types = footers[0].schema, _common_types(files, footers)
    types |= {name: own for name, own in constants.items() if name not in types}
    taken = dict(zip(first.names, first.types, strict=True))
    if declared is not None:
        types = {
            own.name: types[own.name] if own.type == taken.get(own.name) else own.type
            for own in declared
            if not _UNNAMED_INDEX.fullmatch(own.name)
        }
    notes = pandas_notes(first, {name for name, own in types.items() if own != taken.get(name)})
    if notes:
        named = [own for own in notes["index_columns"] if isinstance(own, str) and own in types]
        notes |= {"index_columns": named, "column_indexes": []}
    return arrow_module("lib").schema(types, as_metadata(notes))


class ArrowFiles(Stored):
    def __init__(
        self, files: list[File], footers: list[Footer], shared: Reading, block_rows: BlockRows
    ) -> None:
        self._files, self._footers, self._shared = files, footers, shared
        with reading(files[0].name), parsing(shared.form):
            self.names = list(shared.piece(files[0], shared.schema.empty_table(), 0, 0)[0].columns)
        self.rows, self.notices = sum(sum(footer.groups) for footer in footers), []
        self._size = block_rows(len(self.names))

    def _stretches(self) -> Iterator[Stretch]:
        before = 0
        for file, footer in zip(self._files, self._footers, strict=True):
            start, sizes = 0, footer.groups
            for groups in grouped(range(len(sizes)), sizes, _BLOCKS_A_PART * self._size):
                if rows := sum(sizes[at] for at in groups):
                    yield Stretch(file, groups, start, before, rows)
                start, before = start + rows, before + rows

    def parts(self, run: Run) -> list[Part]:
        stretches = list(self._stretches()) or [Stretch(self._files[0], [], 0, 0, 0)]
        groups = grouped(stretches, (own.rows for own in stretches), self._size)
        return [partial(self._shared.pieces, group, self._size) for group in groups]
