"""Table files, by what they hold."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from chordal._checks import one_of, whole_number
from chordal._errors import InputError, warn
from chordal._files.io import FilePath, decode, extension, read_bytes, reading
from chordal._support import option
from chordal._tables.limits import check_names

if TYPE_CHECKING:
    import pandas as pd

FILE_OPTIONS = ("sep", "decimal", "encoding", "header", "skip_lines", "sheet")


def read_table(
    path: FilePath,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_lines: Iterable[int] = (),
    sheet: str | int | None = None,
) -> "pd.DataFrame":
    """Read a CSV, TSV, Excel or Parquet file, gzipped or not, as a pandas DataFrame.

    Each option is found from the file unless it is given. Where the file is ambiguous, the error
    names the option that settles it.

    sep         the character between fields
    decimal     "." or ","
    encoding    needed unless it is UTF-8, or the file starts with a byte-order mark
    header      whether the first line, after those skipped, names the columns
    skip_lines  the numbers, from 1, of lines to leave out
    sheet       an Excel sheet's name, or its position from 0
    """
    frame, notices = read_with_notices(
        path,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        header=header,
        skip_lines=skip_lines,
        sheet=sheet,
    )
    warn(notices)
    return frame


def read_with_notices(path: FilePath, **options: Any) -> "tuple[pd.DataFrame, list[str]]":
    from chordal._tables.formats import binary, delimited

    sep, decimal, encoding, header, skip_lines, sheet = map(options.get, FILE_OPTIONS)
    sep = "\t" if sep in ("\\t", "tab") else sep
    if not (sep is None or (isinstance(sep, str) and len(sep) == 1)):
        raise InputError(f"sep must be one character, not {sep!r}")
    if not (header is None or isinstance(header, bool)):
        raise InputError(f"header must be True, False or None, not {header!r}")
    if not isinstance(skip_lines or (), Iterable):
        raise InputError(f"skip_lines must be a collection of line numbers, not {skip_lines!r}")
    skipped = {whole_number("each of skip_lines", line, least=1) for line in skip_lines or ()}
    decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])

    with reading(path):
        data, notices = read_bytes(path), list[str]()
        # A text file may well start with PAR1.
        if extension(path) == "parquet" or data[:4] == data[-4:] == binary.PARQUET_MAGIC:
            return binary.read_parquet(data), notices
        if data[:4] in binary.EXCEL_ENGINES:
            (text, notices), sep = binary.sheet_as_text(data, sheet), "\t"
        else:
            text = decode(
                data, encoding, f"name its encoding, such as {option('encoding', 'cp1252')}"
            )
        frame, assumed = delimited.read_delimited(text, sep, decimal, header, skipped)
        check_names(list(frame.columns))
    return frame, notices + assumed
