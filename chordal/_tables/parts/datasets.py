"""The datasets of pyarrow.dataset."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from chordal._tables.formats.binary import arrow_module, from_arrow, parsing
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.reading import typed_source
from chordal._tables.parts.arrow_files import ArrowFiles, Reading, common_schema
from chordal._tables.parts.folders import File, check_same_columns
from chordal._tables.parts.stored import BlockRows, Part, Piece, Run, Stored, counted_from, run_here

_FORMS = {"ParquetFileFormat": "Parquet", "IpcFileFormat": "Feather"}
_SPARINGLY = {"batch_readahead": 1, "fragment_readahead": 1, "use_threads": False}
"""With no reading ahead at all, some scans never end."""


def is_dataset(table: Any) -> bool:
    return type(table).__module__.startswith("pyarrow") and hasattr(table, "get_fragments")


class _Scanned(Stored):
    """Of any format. Arrow decides how far it reads ahead."""

    def __init__(self, dataset: Any, options: FileOptions, block_rows: BlockRows) -> None:
        self._dataset, self._options, self.notices = dataset, options, []
        files = getattr(dataset, "files", [])
        with parsing("Arrow"):
            headers = [dataset.format.inspect(path, dataset.filesystem).names for path in files]
        for path, names in zip(files, headers, strict=True):
            check_same_columns(path, names, files[0], headers[0])
        self.names = list(from_arrow(dataset.schema.empty_table()))
        self._size = block_rows(len(self.names))
        with parsing("Arrow"):
            self.rows = dataset.count_rows(**_SPARINGLY)

    def _piece(self, rows: Any, start: int) -> Piece:
        source = typed_source(from_arrow(rows), self._options)
        return Piece(replace(source, index=None), counted_from("the dataset", "row", start))

    def _pieces(self) -> Iterator[Piece]:
        start = 0
        with parsing("Arrow"):
            for batch in self._dataset.to_batches(batch_size=self._size, **_SPARINGLY):
                yield self._piece(arrow_module("lib").Table.from_batches([batch]), start)
                start += len(batch)
        if not start:
            yield self._piece(self._dataset.schema.empty_table(), 0)

    def parts(self, run: Run) -> list[Part]:
        return [self._pieces]


def stored_dataset(dataset: Any, options: FileOptions, block_rows: BlockRows) -> Stored:
    form = _FORMS.get(type(getattr(dataset, "format", None)).__name__)
    # pyarrow has no public way to a dataset's filter, or to the files of one that has it.
    if not (form and hasattr(dataset, "_scan_options") and hasattr(dataset, "_get_fragments")):
        return _Scanned(dataset, options, block_rows)
    condition = dataset._scan_options.get("filter")
    fragments = list(dataset._get_fragments(condition))
    if not fragments or not all(own.path for own in fragments):
        return _Scanned(dataset, options, block_rows)
    constants_of = arrow_module("dataset").get_partition_keys
    files = [File(own.path, own.path, constants_of(own.partition_expression)) for own in fragments]
    shared = Reading(form, options, dataset.filesystem, condition)
    footers = list(map(shared.footer, files))
    if form == "Parquet" and any(
        own.num_row_groups != len(footer.groups)
        for own, footer in zip(fragments, footers, strict=True)
    ):
        return _Scanned(dataset, options, block_rows)  # it has only some of a file's row groups
    schema = common_schema(files, footers, {}, dataset.schema)
    found = ArrowFiles(files, footers, replace(shared, schema=schema), block_rows)
    if condition is not None:  # Arrow's own count would hold the filter's columns
        found.rows = sum(piece.source.rows for part in found.parts(run_here) for piece in part())
    return found
