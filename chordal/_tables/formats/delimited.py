"""CSV and its relatives: which lines are the table's rows."""

import contextlib
import csv
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

import pandas as pd

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import brief, option
from chordal._tables.formats.assembly import assemble, empty_rows_notice
from chordal._tables.formats.body import Body, Form, forms_of
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.formats.layout import RECORDS_SAMPLED, Layout, Record, find_layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.records import Lines, find_separator, is_fence, records_of, sample_of
from chordal._tables.source import Source

_PARSER_FAULTS = pd.errors.ParserError, pd.errors.ParserWarning


def _check_length(record: Record, sep: str, width: int) -> None:
    if len(record.cells) < width or any(map(str.strip, record.cells[width:])):
        raise fault_at(
            record.line,
            f"expected {width} fields apart by {sep!r}, found {len(record.cells)} in "
            f"{sep.join(record.cells)[:40]!r}. Leave the line out with "
            f"{option('skip_lines', [record.line])}, or name another separator with sep (--sep)",
        )


def _has_padding(lines: Iterable[tuple[int, str]], sep: str) -> bool:
    """Whether spaces must be skipped to find the fields."""
    padded_quote = re.compile(f'(?:^|{re.escape(sep)}) +"')
    return sep == " " or any(' "' in t and padded_quote.search(t) for _, t in lines)


@dataclass(frozen=True)
class Dialect:
    """What the start of a file shows."""

    sep: str
    is_fenced: bool
    is_padded: bool
    layout: Layout
    forms: list[Form]
    has_rows: bool


def dialect_of(lines: Lines, options: FileOptions, notices: list[str]) -> Dialect:
    """A line that only names the separator, as Excel's does, is left out of `lines`."""
    number, first = next(iter(lines), (1, ""))
    if hint := re.fullmatch(r'"?sep=([^"\0\n\r\x80-\U0010ffff])"?', first.strip(" \r\n")):
        lines.left_out.add(number)
    sep = options.sep or (hint[1] if hint else find_separator(lines, options))
    sample = sample_of(lines, sep)
    # In a table of one column, a fence could be a cell.
    is_fenced = any(map(is_fence, sample[:1])) or any(len(r.cells) > 1 for r in sample)
    sample = [record for record in sample if not (is_fenced and is_fence(record))]
    layout = find_layout(sample, options, notices)
    is_padded = _has_padding(itertools.islice(lines, layout.lines_above + RECORDS_SAMPLED), sep)
    forms = forms_of(layout, sample, options)
    return Dialect(sep, is_fenced, is_padded, layout, forms, sample[-1].line > layout.lines_above)


@dataclass
class Irregularities:
    """Each is a list of lines."""

    empty_between: list[int] = field(default_factory=list)
    empty_below: list[int] = field(default_factory=list)
    too_long: list[int] = field(default_factory=list)

    def notices(self, dialect: Dialect, options: FileOptions) -> Iterator[str]:
        if not options.known:
            yield from empty_rows_notice(self.empty_between)
        elif len(dialect.layout.names) > 1:
            yield from empty_rows_notice(self.empty_below)
        if self.too_long:
            yield (
                f"line {brief(self.too_long)} has more fields than others, and ends in an empty "
                f"one; if a cell there holds {dialect.sep!r}, put it in quotes"
            )


class Rows:
    """Of all the lines of a file or of some. Unless they `are_last`, filled rows follow them."""

    def __init__(
        self, lines: Lines, dialect: Dialect, options: FileOptions, are_last: bool = True
    ) -> None:
        self.lines, self.dialect, self.options, self.are_last = lines, dialect, options, are_last
        self.sep, self.layout, self.found = dialect.sep, dialect.layout, Irregularities()

    def _records(self) -> Iterator[Record]:
        return (r for r in records_of(self.lines, self.sep) if r.line > self.layout.lines_above)

    def _leave_out_empty_rows(self) -> None:
        """Also refuses rows of another length. For a model, a row of gaps is a row."""
        width, left_out = len(self.layout.names), set[int]()
        empty, between = list[int](), 0
        lines_by_length: dict[int, list[int]] = {}
        for record in self._records():
            if not (record.is_blank or (self.dialect.is_fenced and is_fence(record))):
                _check_length(record, self.sep, width)
                lines_by_length.setdefault(len(record.cells), []).append(record.line)
                between = len(empty)
            elif record.is_blank and max(len(record.cells), 1) >= width:
                empty.append(record.line)
            else:
                left_out.update(range(record.line, record.last_line + 1))
        between = between if self.are_last else len(empty)
        self.lines.left_out.update(left_out, empty[between:] if self.options.known else empty)
        too_long = lines_by_length[max(lines_by_length)] if len(lines_by_length) > 1 else []
        self.found = Irregularities(empty[:between], empty[between:], too_long)

    def columns(self) -> list[Cells]:
        """Rows are looked at one by one only if the table proves irregular."""
        above, width, forms = self.layout.lines_above, len(self.layout.names), self.dialect.forms
        arguments: dict[str, object] = {"skipinitialspace": self.dialect.is_padded}
        # Given a path, pandas may use several threads. That needs a plain start to the file.
        path = getattr(self.lines.stream, "name", None)
        if isinstance(path, str) and above <= 1 and not self.lines.left_out:
            path = os.path.abspath(path)
            arguments.update(filepath_or_buffer=path, skiprows=above, compression=None)
        if width > 1 and self.dialect.has_rows:
            body = Body(self.lines.below(above), self.sep, forms, **arguments)
            with contextlib.suppress(*_PARSER_FAULTS, pd.errors.EmptyDataError):
                if body.is_regular(columns := body.columns(trim=False)):
                    return columns
                del columns
        self._leave_out_empty_rows()
        if next(self._records(), None) is None:
            return [Texts.of(pd.Series([], dtype=object))] * width
        is_padded = _has_padding(self.lines, self.sep)
        arguments = {"skipinitialspace": is_padded, "skip_blank_lines": False}
        return Body(self.lines.below(above), self.sep, forms, **arguments).columns(trim=True)

    def line_of(self, row: int) -> int:
        rows = (r for r in self._records() if max(len(r.cells), 1) >= len(self.layout.names))
        return next(itertools.islice(rows, row, None)).line


@contextlib.contextmanager
def parsing_text() -> Iterator[None]:
    try:
        yield
    except (csv.Error, *_PARSER_FAULTS) as error:
        raise InputError(f"cannot be read as delimited text: {error}") from None


def read_delimited(stream: IO[bytes], options: FileOptions, notices: list[str]) -> Source:
    with parsing_text():
        dialect = dialect_of(lines := Lines(stream, options.skip_lines), options, notices)
        columns = (rows := Rows(lines, dialect, options)).columns()
        notices += rows.found.notices(dialect, options)
        return assemble(columns, dialect.layout, dialect.sep, rows.line_of, options, notices)
