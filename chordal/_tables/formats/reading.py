"""Table files, by what they hold."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from chordal._errors import InputError, warn
from chordal._files.io import FilePath, extension, open_bytes, reading, start_of
from chordal._files.signatures import kind_of
from chordal._files.text import as_utf8, code_page
from chordal._tables.cells import MISSING_TEXTS
from chordal._tables.formats.options import Codes, FileOptions
from chordal._tables.limits import check_names
from chordal._tables.source import Known, Source

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: FilePath,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_lines: Iterable[int] = (),
    sheet: str | int | None = None,
    not_missing: Iterable[str] = (),
) -> "pd.DataFrame":
    """Read a table file, gzipped or not, as a pandas DataFrame.

    It takes CSV and its relatives, Excel, Parquet, Feather, Stata and SPSS. Each option is found
    from the file unless it is given. Whatever is changed or set aside is warned of.

    Parameters
    ----------
    path : str or path
        "-" is standard input.
    sep : str, optional
        The character between fields.
    decimal : {".", ","}, optional
        By default each column is judged by its own numbers.
    encoding : str, optional
        For text that is not UTF-8 and has no byte-order mark.
    header : bool, optional
        Whether the first line, after those skipped, names the columns. If this is given, every
        line below is taken for data, even one that looks like a total.
    skip_lines : iterable of int, optional
        The numbers, from 1, of lines to leave out.
    sheet : str or int, optional
        An Excel sheet's name, or its position from 0. By default the largest is read.
    not_missing : iterable of str, optional
        Texts such as "NA" that are levels. A column of text that has one becomes a categorical.

    Returns
    -------
    pandas.DataFrame
        Without a header, its columns are 0, 1, ...

    Raises
    ------
    InputError
        If the file is damaged, or can be read in two ways. The message names the option to pass.

    Examples
    --------
    >>> from pathlib import Path
    >>> from chordal import read_table
    >>> _ = Path("weights.csv").write_text("name;kg\\nann;61,5\\nbo;80,25\\n")
    >>> read_table("weights.csv").kg.tolist()
    [61.5, 80.25]
    """
    frame, notices = read_with_notices(
        path,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        header=header,
        skip_lines=skip_lines,
        sheet=sheet,
        not_missing=not_missing,
    )
    warn(notices)
    return frame


def _read(stream: IO[bytes], kind: str | None, options: FileOptions) -> Source:
    from chordal._tables.formats import binary, delimited, workbook

    notices: list[str] = []
    if kind and kind in workbook.ENGINES:
        return workbook.read_workbook(stream, kind, options, notices)
    if kind in binary.READERS:
        with binary.parsing(kind):
            frame = binary.READERS[kind](stream)
        check_names(list(frame.columns))
        return Source(dict(frame.items()), frame.index, literal=MISSING_TEXTS - {""})
    # Brackets may open a cell, and whoever names a separator knows that it is text.
    if kind and not options.sep:
        raise InputError(f"this is a {kind} file, which is not read as a table: save it as CSV")
    expected = options.known.encoding if options.known else None
    guess = partial(code_page, notices=notices, expected=expected, familiar=options.familiar)
    stream, encoding = as_utf8(stream, options.encoding, guess)
    table = delimited.read_delimited(stream, options, notices)
    return replace(table, is_text=True, encoding=encoding)


def read_source(
    path: FilePath, codes: Codes = (), known: Known | None = None, **given: Any
) -> Source:
    options = FileOptions.checked(codes, known, given)
    with reading(path), open_bytes(path) as stream:
        kind = "Parquet" if extension(path) == "parquet" else kind_of(start_of(stream, 4096))
        table = _read(stream, kind, options)
    literal = table.literal | options.not_missing
    return replace(table, literal=literal, is_decimal_given=bool(options.decimal))


def read_with_notices(
    path: FilePath, codes: Codes = (), **given: Any
) -> "tuple[pd.DataFrame, list[str]]":
    import pandas as pd

    table = read_source(path, codes, **given)
    return pd.DataFrame(table.columns, copy=False), table.notices
