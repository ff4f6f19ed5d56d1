"""Table files, by what they hold."""

from dataclasses import replace
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from chordal._errors import InputError
from chordal._files.io import FilePath, extension, open_bytes, reading, start_of
from chordal._files.signatures import kind_of
from chordal._files.text import as_utf8, code_page
from chordal._tables.cells import MISSING_TEXTS
from chordal._tables.formats.options import Codes, FileOptions
from chordal._tables.limits import check_names
from chordal._tables.source import Known, Source

if TYPE_CHECKING:
    import pandas as pd

# Beside these, not_missing holds for all, and so does header=True.
_OPTIONS_OF = {
    "text": ("sep", "decimal", "encoding", "header", "skip_lines"),
    "Excel": ("decimal", "header", "skip_lines", "sheet"),
    **dict.fromkeys(["Stata", "SPSS"], ("encoding",)),
    **dict.fromkeys(["Parquet", "Feather", "Arrow"], ()),
}


def check_options(form: str, options: FileOptions) -> None:
    for name in ("sep", "decimal", "encoding", "header", "skip_lines", "sheet"):
        value = getattr(options, name)
        if name not in _OPTIONS_OF[form] and value is not True and value not in (None, frozenset()):
            raise InputError(f"{name} (--{name.replace('_', '-')}) does not apply to {form} files")


def _read(stream: IO[bytes], kind: str | None, options: FileOptions) -> Source:
    from chordal._tables.formats import binary, delimited, labelled, workbook

    form = "Excel" if kind in workbook.ENGINES else kind or "text"
    # Brackets may open a cell, and whoever names a separator knows that it is text.
    if form not in _OPTIONS_OF and not options.sep:
        raise InputError(f"this is a {kind} file, which is not read as a table: save it as CSV")
    check_options(form := form if form in _OPTIONS_OF else "text", options)
    notices, encoding = list[str](), None
    expected = options.known.encoding if options.known else None
    guess = partial(code_page, notices=notices, expected=expected, familiar=options.familiar)
    if form == "text":
        stream, encoding = as_utf8(stream, options.encoding, guess)
        table = delimited.read_delimited(stream, options, notices)
        return replace(table, is_text=True, encoding=encoding)
    if form == "Excel":
        return workbook.read_workbook(stream, str(kind), options, notices)
    with binary.parsing(form):
        if form == "Stata":
            frame, encoding = labelled.read_stata(stream, options, guess)
        elif form == "SPSS":
            frame = labelled.read_spss(stream, options)
        else:
            frame = binary.READERS[form](stream)
    return replace(typed_source(frame, options), notices=notices, encoding=encoding)


def typed_source(frame: "pd.DataFrame", options: FileOptions) -> Source:
    """Of a file that has types, where a text such as "NA" is no gap."""
    check_names(list(frame.columns))
    columns = dict(frame.items())
    for name, cells in columns.items():
        if (
            options.not_missing
            and cells.dtype.kind == "O"
            and cells.isin(options.not_missing).any()
        ):
            columns[name] = cells.astype("category")
    return Source(columns, frame.index, literal=MISSING_TEXTS - {""} | options.not_missing)


def kind_of_file(path: FilePath, start: bytes) -> str | None:
    return "Parquet" if extension(path) == "parquet" else kind_of(start)


def read_source(
    path: FilePath, codes: Codes = (), known: Known | None = None, **given: Any
) -> Source:
    options = FileOptions.checked(codes, known, given)
    with reading(path), open_bytes(path) as stream:
        table = _read(stream, kind_of_file(path, start_of(stream, 4096)), options)
    literal = table.literal | options.not_missing
    return replace(table, literal=literal, is_decimal_given=bool(options.decimal))
