"""From a file's columns of cells to its table."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chordal._files.io import fault_at
from chordal._support import brief, counted, option
from chordal._tables.cells import MISSING_TEXTS, is_gap_mark, is_place_code, tidy
from chordal._tables.formats import strays
from chordal._tables.formats.columns import (
    Cells,
    Texts,
    are_empty,
    as_dates,
    typed,
    whole_if_possible,
)
from chordal._tables.formats.decimals import decimal_of, marks_of
from chordal._tables.formats.layout import Layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.limits import check_names, check_size
from chordal._tables.numerals import unit_notice
from chordal._tables.source import Source

LineOf = Callable[[int], int]
"""From the place of a row to the number of its line."""


def empty_rows_notice(lines: list[int]) -> list[str]:
    return [f"left out {counted(len(lines), 'empty row')}, at line {brief(lines)}"] if lines else []


class Typing:
    """Gives columns their types, and keeps what it assumed."""

    def __init__(self, options: FileOptions) -> None:
        self.options, self.notices = options, list[str]()
        self.units: dict[Hashable, str] = {}
        self.gap_marks: dict[Hashable, set[str]] = {}

    def _marks_among(self, cells: list[Any]) -> set[str]:
        marks = {cell for cell in cells if isinstance(cell, str) and is_gap_mark(cell)}
        return marks - self.options.not_missing

    def _of_workbook(self, name: Hashable, cells: Any) -> Any:
        values = [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
        marks = self._marks_among(values)
        gaps = MISSING_TEXTS | marks
        column = pd.Series([None if cell in gaps else cell for cell in values])
        if marks and column.dtype.kind in "if":
            self.gap_marks[name] = marks
        elif column.dtype.kind not in "ifM":
            gaps = MISSING_TEXTS - self.options.not_missing
            column = pd.Series([None if cell in gaps else cell for cell in values])
        return column.to_numpy()

    def _as_text(self, name: Hashable, cells: Texts, tidied: list[str]) -> Any:
        gaps = MISSING_TEXTS - self.options.not_missing
        texts: list[Any] = [np.nan if text in gaps else text for text in tidied]
        if self.options.not_missing.intersection(tidied):
            return cells.spread(pd.Categorical(texts))
        if "NA" in tidied and all(t in gaps or is_place_code(t) for t in tidied):
            self.notices.append(
                f"'NA' in {name!r} was read as missing; if it is a code like the others, pass "
                f"{option('not_missing', ['NA'])}"
            )
        return cells.spread(pd.Series(texts))

    def values(self, name: Hashable, cells: Cells, decimal: str | None) -> Any:
        """Without a decimal mark, text stays text."""
        if isinstance(cells, pd.api.extensions.ExtensionArray):
            return cells if (dates := as_dates(cells)) is None else dates
        if not isinstance(cells, Texts):
            return self._of_workbook(name, cells) if cells.dtype == object else cells
        tidied = [tidy(text) for text in cells.spellings]
        marks = self._marks_among(tidied)
        gaps = MISSING_TEXTS | marks
        texts = [None if text in gaps else text for text in tidied]
        found = typed(texts, decimal, self.options.holds_codes(name)) if decimal else None
        if found is None or (marks and not (any(texts) and found.values.dtype.kind in "if")):
            return self._as_text(name, cells, tidied)
        if marks:
            self.gap_marks[name] = marks
        if found.unit:
            self.units[name] = found.unit
            self.notices.append(unit_notice(name, found.unit))
        return cells.spread(found.values)

    def table(self, columns: dict[Hashable, Cells], sep: str | None) -> Source:
        given = self.options.decimal
        marks = {name: marks_of(cells) for name, cells in columns.items() if sep and not given}
        shown = {own.only for own in marks.values() if own.only}
        decimals = dict.fromkeys(columns, given) if given else {}
        for name, own in marks.items():
            # What is in doubt is for the model to settle, if there is one.
            mark = own.only
            if sep and not self.options.known:
                mark = decimal_of(name, own, shown, sep, self.notices)
            if mark:
                decimals[name] = mark
        usual = "." if sep else None
        values = {n: self.values(n, cells, decimals.get(n, usual)) for n, cells in columns.items()}
        if self.gap_marks:
            found = sorted(set().union(*self.gap_marks.values()))
            self.notices.append(
                f"{brief(found)} among the numbers of {brief(self.gap_marks)} was read as missing; "
                f"{option('not_missing', found)} keeps it"
            )
        return Source(
            {name: pd.Series(cells, copy=False) for name, cells in values.items()},
            notices=self.notices,
            decimal=given or (min(shown) if len(shown) == 1 else None),
            units=self.units,
            decimals=decimals,
        )


def as_spelled(cells: Cells) -> "pd.Series[Any]":
    if isinstance(cells, Texts):
        texts: list[Any] = [text or np.nan for text in cells.spellings]
        return pd.Series(cells.spread(pd.Series(texts, dtype=None if any(texts) else object)))
    return pd.Series(cells.tolist() if cells.dtype == object else cells, copy=False)


def by_name(columns: list[Cells], layout: Layout) -> dict[Hashable, Cells]:
    """Spreadsheets leave columns with neither a name nor a value."""
    kept = [
        at
        for at, name in enumerate(layout.names)
        if name
        or not (layout.has_header or at == len(columns) - 1)
        or not are_empty(columns[at]).all()
    ]
    check_names([layout.name_at(at) for at in kept])
    return {layout.name_at(at): columns[at] for at in kept}


def without(cells: Cells, rows: list[int] | slice) -> Cells:
    kept = np.ones(len(cells), bool)
    kept[rows] = False
    return cells[kept] if isinstance(cells, Texts) else whole_if_possible(cells[kept])


def _refuse(line: int, fault: str, layout: Layout) -> None:
    raise fault_at(
        line,
        f"the line {fault}. Leave it out with {option('skip_lines', [line])}, or if it is "
        f"data, pass {option('header', layout.has_header)}",
    )


def refuse_repeated_header(
    columns: list[Cells], layout: Layout, line_of: LineOf, options: FileOptions
) -> None:
    if options.header is None and layout.has_header:
        for row in strays.repeated_headers(columns, layout.names):
            _refuse(line_of(row), "repeats the header", layout)


def rows_set_aside(
    values: list[Any],
    layout: Layout,
    line_of: LineOf,
    options: FileOptions,
    notices: list[str],
    unseen: Sequence[int] = (),
) -> list[int]:
    """A total, and an average beside it. `unseen` is as for `strays.summary_rows`."""
    if not (rows := strays.summary_rows(values, unseen)):
        if options.header is None and strays.ends_in_a_summary(values):
            fault = "looks like a total or an average of those above it"
            _refuse(line_of(len(values[0]) - 1), fault, layout)
        return []
    lines = list(map(line_of, rows))
    what = f"line {lines[0]} is the sum of the other rows"
    if len(rows) > 1:
        what += f", and line {lines[-1]} their average"
    if options.header is not None:
        notices.append(f"{what}; if that is no data, pass {option('skip_lines', sorted(lines))}")
        return []
    notices.append(f"set aside: {what}; {option('header', layout.has_header)} keeps every row")
    return rows


def assemble(
    columns: list[Cells],
    layout: Layout,
    sep: str | None,
    line_of: LineOf,
    options: FileOptions,
    notices: list[str],
) -> Source:
    """`sep` is None for a workbook, whose cells have their types already."""
    check_size(len(columns[0]), len(columns))
    refuse_repeated_header(columns, layout, line_of, options)
    named = by_name(columns, layout)
    table = Typing(options).table(named, sep)
    if rows := rows_set_aside(list(table.columns.values()), layout, line_of, options, notices):
        named = {name: without(cells, rows) for name, cells in named.items()}
        table = Typing(options).table(named, sep)
    if options.known:
        table = Source({n: as_spelled(cells) for n, cells in named.items()}, decimal=table.decimal)
    return replace(table, has_names=layout.has_header, notices=notices + table.notices)
