"""Excel files. A cell keeps the type that the workbook gives it."""

import zipfile
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.cells import tidy
from chordal._tables.formats.assembly import assemble, empty_rows_notice
from chordal._tables.formats.binary import parsing
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, find_layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.source import Source

ENGINES: dict[Any, Any] = {"zip": "openpyxl", "xls": "xlrd"}


def _rows(stream: IO[bytes], kind: str, options: FileOptions, notices: list[str]) -> Any:
    sheet = options.sheet
    optional_module(ENGINES[kind], "reading Excel")
    with parsing("Excel"):
        if kind == "zip" and "[Content_Types].xml" not in zipfile.ZipFile(stream).namelist():
            raise InputError("this is a zip archive, and no workbook: unpack it")
        with pd.ExcelFile(stream, engine=ENGINES[kind]) as book:
            names = book.sheet_names
            if not (sheet is None or sheet in names or sheet in range(len(names))):
                raise InputError(f"there is no sheet {sheet!r}; the sheets are {brief(names)}")
            sheets = {
                name: pd.read_excel(book, name, header=None, dtype=object, keep_default_na=False)
                for name in (names if sheet is None else [sheet])
            }
    name, cells = max(
        sheets.items(),
        key=lambda item: (
            options.familiar(item[1][:RECORDS_SAMPLED].to_numpy().ravel()),
            item[1].size,
        ),
    )
    if sheet is None and len(names) > 1:
        notices.append(
            f"of the sheets {brief(names)}, the largest, {name!r}, was read; sheet (--sheet) picks "
            "another"
        )
    return np.where(cells.isna(), "", cells.to_numpy(object))


def _column(cells: Any) -> Cells:
    if all(isinstance(cell, str) for cell in cells):
        return Texts.of(pd.Series(cells, dtype=object))
    return np.where(cells == "", None, cells)


def read_workbook(stream: IO[bytes], kind: str, options: FileOptions, notices: list[str]) -> Source:
    rows = _rows(stream, kind, options, notices)
    lines = [line for line in range(1, len(rows) + 1) if line not in options.skip_lines]
    filled = [line for line in lines if any(tidy(str(cell)) for cell in rows[line - 1])]
    sample = [
        Record(line, list(map(str, rows[line - 1])), line) for line in filled[:RECORDS_SAMPLED]
    ]
    layout = find_layout(sample, options, notices)
    body = [line for line in filled if line > layout.lines_above]
    empty = set(lines).difference(filled)
    notices.extend(empty_rows_notice(sorted(n for n in empty if body and body[0] < n < body[-1])))
    columns = [_column(cells) for cells in rows[np.array(body, int) - 1].T]
    return assemble(columns, layout, None, body.__getitem__, options, notices)
