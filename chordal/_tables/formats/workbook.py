"""Excel files. A cell keeps the type that the workbook gives it."""

import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._files.io import check_unpacked
from chordal._support import brief, option
from chordal._tables.cells import tidy
from chordal._tables.formats.assembly import assemble, empty_rows_notice
from chordal._tables.formats.binary import parsing
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, find_layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.limits import check_size
from chordal._tables.source import Source

ENGINES: dict[Any, Any] = {"zip": "openpyxl", "xls": "xlrd"}
_ESCAPE = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_")  # ECMA-376, ST_Xstring
_UNWORKED = re.compile(r'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

Rows = dict[int, dict[int, Any]]
"""Only the filled cells, by line and column from 1, so that a far one costs nothing."""


def _filled(cells: Sequence[Any]) -> Iterable[tuple[int, Any]]:
    for at, cell in enumerate(cells, 1):
        if isinstance(cell, str):
            if tidy(cell := _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell)):
                yield at, cell
        elif cell is not None and cell == cell:
            yield at, int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _rows(file: Any, name: Any) -> Rows:
    if file.engine == "xlrd":
        lines = file.parse(name, header=None, dtype=object, keep_default_na=False).to_numpy()
    else:
        file.book[name].reset_dimensions()
        lines = file.book[name].values
    return {line: row for line, cells in enumerate(lines, 1) if (row := dict(_filled(cells)))}


def _merged_ranges(file: Any, name: Any, notices: list[str]) -> list[Any]:
    """The left, top, right and bottom of each. Also tells of what else the values do not show."""
    sheet = file.book[name]
    if file.engine == "xlrd":
        merged = [(left + 1, top + 1, right, end) for top, end, left, right in sheet.merged_cells]
        lines = [*sheet.rowinfo_map.values(), *sheet.colinfo_map.values()]
        has_hidden = any(line.hidden for line in lines)
    else:
        with sheet._get_source() as source:  # openpyxl tells none of this while it streams
            xml = source.read().decode(errors="replace")
        bounds = optional_module("openpyxl.utils", "reading Excel").range_boundaries
        merged = list(map(bounds, re.findall('mergeCell ref="([A-Z0-9:]+)"', xml)))
        has_hidden = bool(re.search('(?:row|col) [^<>]*hidden="[1t]', xml))
        if unworked := _UNWORKED.findall(xml):
            notices.append(
                f"the formulas in {brief(unworked)} were saved without values, and are read as "
                "missing; open the workbook in a spreadsheet and save it"
            )
    if has_hidden:
        notices.append(f"the sheet {name!r} has hidden rows or columns, which were read too")
    return merged


def _choose(file: Any, options: FileOptions, notices: list[str]) -> tuple[Any, Rows]:
    names, sheet = file.sheet_names, options.sheet
    if sheet in names:
        chosen = [sheet]
    elif sheet in range(len(names)):
        chosen = [names[sheet]]
    elif sheet is not None:
        raise InputError(f"there is no sheet {sheet!r}; the sheets are {brief(names)}")
    elif file.engine == "xlrd":
        chosen = [name for name in names if not file.book[name].visibility]
    else:
        chosen = [name for name in names if file.book[name].sheet_state == "visible"]

    def merit(named: tuple[Any, Rows]) -> tuple[int, int]:
        rows = list(named[1].values())
        start = (cell for row in rows[:RECORDS_SAMPLED] for cell in row.values())
        return options.familiar(start), sum(map(len, rows))

    name, rows = max(((name, _rows(file, name)) for name in chosen or names), key=merit)
    if sheet is None and len(names) > 1:
        why = "that most like the model's table" if options.known else "the largest that is visible"
        notices.append(
            f"of the sheets {brief(names)}, {why}, {name!r}, was read; sheet (--sheet) picks "
            "another"
        )
    return name, rows


def _drop_far_cells(rows: Rows, notices: list[str]) -> None:
    """Those that stand apart below the table and also to the right of it."""
    lines, right = list(rows), 0
    for at, line in enumerate(lines):
        is_apart = at > len(lines) / 2 and line > lines[at - 1] + 1
        if is_apart and all(min(rows[below]) > right for below in lines[at:]):
            notices.append(
                f"set aside: line {brief(lines[at:])}, which is below and beside the table; "
                f"{option('header', True)} keeps every row"
            )
            for below in lines[at:]:
                del rows[below]
            return
        right = max(right, *rows[line])


def _column(cells: Any) -> Cells:
    column = pd.Series(cells, dtype=object)
    return Texts.of(column) if pd.api.types.infer_dtype(column) == "string" else cells


def read_workbook(stream: IO[bytes], kind: str, options: FileOptions, notices: list[str]) -> Source:
    optional_module(ENGINES[kind], "reading Excel")
    # openpyxl warns of styles and extensions that it would not write back.
    with parsing("Excel"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        if kind == "zip":
            if "[Content_Types].xml" not in (archive := zipfile.ZipFile(stream)).namelist():
                raise InputError("this is a zip archive, and no workbook: unpack it")
            check_unpacked(sum(member.file_size for member in archive.infolist()))
        arguments = {"formatting_info": True} if kind == "xls" else {}
        with pd.ExcelFile(stream, ENGINES[kind], engine_kwargs=arguments) as file:
            name, rows = _choose(file, options, notices)
            merged = _merged_ranges(file, name, notices)
    rows = {line: row for line, row in rows.items() if line not in options.skip_lines}
    if options.header is None:
        _drop_far_cells(rows, notices)
    used = sorted(set().union(*rows.values()))
    check_size(len(rows), len(used))
    sample = [
        Record(line, [str(rows[line].get(at, "")) for at in used], line)
        for line in list(rows)[:RECORDS_SAMPLED]
    ]
    layout = find_layout(sample, options, notices)
    body = [line for line in rows if line > layout.lines_above]
    span = set(range(body[0], body[-1])) if body else set()
    empty = sorted(span.difference(body, options.skip_lines))
    # For a model an empty row is a row of gaps, unless most of the sheet is empty.
    if options.known and len(empty) <= len(body):
        body = sorted(body + empty)
    else:
        notices += empty_rows_notice(empty)
    cells = np.full((len(body), len(used)), None)
    for place, line in enumerate(body):
        cells[place] = list(map(rows.get(line, {}).get, used))
    for left, top, right, bottom in merged:
        if top > layout.lines_above:
            down = slice(bisect_left(body, top), bisect_right(body, bottom))
            across = slice(bisect_left(used, left), bisect_right(used, right))
            cells[down, across] = rows.get(top, {}).get(left)
    return assemble(list(map(_column, cells.T)), layout, None, body.__getitem__, options, notices)
