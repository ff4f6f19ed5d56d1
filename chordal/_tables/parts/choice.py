"""How a file, a folder or a dataset is read in parts."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from chordal._errors import InputError
from chordal._files.io import STANDARD_INPUT, extension, reading
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.reading import check_options, kind_of_file
from chordal._tables.parts.arrow_files import (
    ARROW_FORMS,
    ArrowFiles,
    Reading,
    common_schema,
    with_typed_constants,
)
from chordal._tables.parts.cutting import unzipped
from chordal._tables.parts.folders import File, files_in
from chordal._tables.parts.stored import BlockRows, Stored
from chordal._tables.parts.text_files import TextFiles

_LOOKED_AT = 2**18
_MISJUDGED = 2
"""How many times more rows a file of text may have than its start suggests."""


def is_folder(table: Any) -> bool:
    return isinstance(table, str | os.PathLike) and table != STANDARD_INPUT and os.path.isdir(table)


def _start_of(file: File) -> tuple[bytes, bool, float]:
    """Its first bytes, whether it is zipped, and how many times more there are."""
    with reading(file.name), open(file.path, "rb", buffering=0) as raw, unzipped(raw) as stream:
        start = stream.read(_LOOKED_AT)
        return start, stream is not raw, os.path.getsize(file.path) / max(raw.tell(), 1)


def stored_folder(folder: Any, options: FileOptions, block_rows: BlockRows) -> Stored:
    files = files_in(folder, notices := list[str]())
    is_parquet = any(extension(file.name) == "parquet" for file in files)
    form = "Parquet" if is_parquet else kind_of_file(files[0].name, _start_of(files[0])[0])
    if form is None or (options.sep and form not in ARROW_FORMS):
        with reading(folder):
            check_options("text", options)
        stored: Stored = TextFiles(files, options, block_rows)
    elif form in ARROW_FORMS:
        with reading(folder):
            check_options(form, options)
        files, constants = with_typed_constants(files)
        footers = list(map((shared := Reading(form, options)).footer, files))
        shared = replace(shared, schema=common_schema(files, footers, constants))
        stored = ArrowFiles(files, footers, shared, block_rows)
    else:
        raise InputError(
            f"{files[0].name}: this is a {form} file, and a folder is read as one table only if "
            "it holds Parquet, Feather or delimited text"
        )
    stored.notices[:0] = notices
    return stored


def stored_file(
    path: Any, options: FileOptions, block_rows: BlockRows, is_long: Callable[[int, int], bool]
) -> Stored | None:
    """None if it cannot be read in parts, or a glance shows that it is not long."""
    if path == STANDARD_INPUT or not os.path.isfile(path):
        return None
    start, is_zipped, times = _start_of(file := File.at(path))
    form = kind_of_file(path, start)
    if form is None:
        lines = max(start.count(b"\n"), start.count(b"\r"), 1)
        if not is_long(rows := int(_MISJUDGED * times * lines), len(start) // lines + 1):
            return None
        separators = max(start.count(sep.encode()) for sep in options.sep or "\t;|, ")
        if not is_long(rows, separators // lines + 2):
            return None
    elif form not in ARROW_FORMS or is_zipped or start.startswith(b"FEA1"):
        return None
    with reading(path):
        check_options(form or "text", options)
    if form is None:
        return TextFiles([file], options, block_rows)
    footer = (shared := Reading(form, options)).footer(file)
    if not is_long(sum(footer.groups), len(footer.schema)):
        return None
    return ArrowFiles([file], [footer], replace(shared, schema=footer.schema), block_rows)
