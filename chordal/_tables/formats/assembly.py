"""From a file's columns of cells to a DataFrame."""

import re
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from chordal._files.io import fault_at
from chordal._support import brief, counted, option
from chordal._tables.cells import MISSING_TEXTS, tidy
from chordal._tables.formats import strays
from chordal._tables.formats.columns import (
    Cells,
    Texts,
    typed,
    whole_if_possible,
    with_numbers_among,
)
from chordal._tables.formats.decimals import find_decimals
from chordal._tables.formats.layout import Layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.limits import check_names, check_size
from chordal._tables.numerals import unit_notice


def empty_rows_notice(lines: list[int]) -> Iterator[str]:
    if lines:
        yield f"left out {counted(len(lines), 'empty row')}, at line {brief(lines)}"


def _as_text(
    name: Hashable, tidied: list[str], decimal: str | None, options: FileOptions, notices: list[str]
) -> "pd.Series[Any]":
    gaps = MISSING_TEXTS - options.not_missing
    texts = [None if text in gaps else text for text in tidied]
    if options.not_missing.intersection(tidied):
        return pd.Series(pd.Categorical(texts))
    if "NA" in tidied and all(re.fullmatch("[A-Z]{2}", text) for text in texts if text):
        notices.append(
            f"'NA' in {name!r} was read as missing; if it is a code like the others, pass "
            f"{option('not_missing', ['NA'])}"
        )
    cells = with_numbers_among(texts) if decimal == "," else texts
    return pd.Series([np.nan if cell is None else cell for cell in cells])


def _values(
    name: Hashable, cells: Cells, decimal: str | None, options: FileOptions, notices: list[str]
) -> Any:
    """Without a decimal mark, text stays text."""
    if not isinstance(cells, Texts):
        return cells
    tidied = [tidy(text) for text in cells.spellings]
    texts = [None if text in MISSING_TEXTS else text for text in tidied]
    found = typed(texts, decimal, options.holds_codes(name)) if decimal else None
    if found is None:
        levels = _as_text(name, tidied, decimal, options, notices)
        unchanged = cells.parsed is not None and levels.dtype == cells.parsed.dtype
        unchanged = unchanged and levels.fillna("").tolist() == cells.spellings
        return cells.parsed if unchanged else levels.array.take(cells.codes)
    if found.unit:
        notices.append(unit_notice(name, found.unit))
    return getattr(found.values, "array", found.values).take(cells.codes)


def _frame(
    columns: dict[Hashable, Cells], sep: str | None, options: FileOptions, notices: list[str]
) -> pd.DataFrame:
    decimals: list[Any] = [options.decimal] * len(columns)
    if sep and not options.decimal:
        decimals = find_decimals(columns, sep, notices)
    return pd.DataFrame(
        {
            name: _values(name, cells, decimal, options, notices)
            for (name, cells), decimal in zip(columns.items(), decimals, strict=True)
        },
        copy=False,
    )


def _is_unused(cells: Cells) -> bool:
    return bool((cells.are("") if isinstance(cells, Texts) else pd.isna(cells)).all())


def _named(columns: list[Cells], layout: Layout) -> dict[Hashable, Cells]:
    """Spreadsheets leave columns with neither a name nor a value."""
    kept = [
        at
        for at, name in enumerate(layout.names)
        if name or not (layout.has_header or at == len(columns) - 1) or not _is_unused(columns[at])
    ]
    check_names([layout.name_at(at) for at in kept])
    return {layout.name_at(at): columns[at] for at in kept}


def _without(cells: Cells, rows: list[int]) -> Cells:
    kept = np.ones(len(cells), bool)
    kept[rows] = False
    if isinstance(cells, Texts):
        return cells[kept]
    return whole_if_possible(pd.Series(cells[kept]).infer_objects().to_numpy())


def assemble(
    columns: list[Cells],
    layout: Layout,
    sep: str | None,
    line_of: Callable[[int], int],
    options: FileOptions,
    notices: list[str],
) -> pd.DataFrame:
    """`sep` is None for a workbook, whose cells have their types already."""

    def refuse(row: int, fault: str) -> None:
        raise fault_at(
            line := line_of(row),
            f"the line {fault}. Leave it out with {option('skip_lines', [line])}, or if it is "
            f"data, pass {option('header', layout.has_header)}",
        )

    check_size(len(columns[0]), len(columns))
    if options.header is None and layout.has_header:
        for row in strays.repeated_headers(columns, layout.names):
            refuse(row, "repeats the header")
    named, assumed = _named(columns, layout), list[str]()
    frame = _frame(named, sep, options, assumed)
    if rows := strays.summary_rows(frame):
        lines = list(map(line_of, rows))
        what = f"line {lines[0]} is the sum of the other rows"
        what += f", and line {lines[-1]} their average" * (len(rows) > 1)
        if options.header is not None:
            assumed.append(
                f"{what}; if that is no data, pass {option('skip_lines', sorted(lines))}"
            )
        else:
            assumed = [f"set aside: {what}; {option('header', layout.has_header)} keeps every row"]
            named = {name: _without(cells, rows) for name, cells in named.items()}
            frame = _frame(named, sep, options, assumed)
    elif options.header is None and strays.ends_in_a_summary(frame):
        refuse(len(frame) - 1, "looks like a total or an average of those above it")
    notices += assumed
    return frame
