"""CSV and its relatives: which lines are the table's rows."""

import contextlib
import csv
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from typing import IO

import pandas as pd

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import brief, option
from chordal._tables.formats.assembly import assemble, empty_rows_notice
from chordal._tables.formats.body import Body, forms_of
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, find_layout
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


class _Reader:
    def __init__(self, stream: IO[bytes], options: FileOptions, notices: list[str]) -> None:
        self.options, self.notices = options, notices
        self.lines = lines = Lines(stream, options.skip_lines)
        number, first = next(iter(lines), (1, ""))
        if hint := re.fullmatch(
            r'"?sep=([^"\0\n\r\x80-\U0010ffff])"?', first.strip(" \r\n")
        ):  # Excel's
            lines.left_out.add(number)
        self.sep = options.sep or (hint[1] if hint else find_separator(lines, options))
        sample = sample_of(lines, self.sep)
        # In a table of one column, a fence could be a cell.
        self.fenced = any(map(is_fence, sample[:1])) or any(len(r.cells) > 1 for r in sample)
        self.sample = [record for record in sample if not self._is_fence(record)]
        self.layout = find_layout(self.sample, options, notices)

    def _is_fence(self, record: Record) -> bool:
        return self.fenced and is_fence(record)

    def _records(self) -> Iterator[Record]:
        return (r for r in records_of(self.lines, self.sep) if r.line > self.layout.lines_above)

    def _leave_out_empty_rows(self) -> None:
        """Also refuses rows of another length. For a model, a row of gaps is a row."""
        width, left_out = len(self.layout.names), set[int]()
        empty, between = list[int](), 0
        lines_by_length: dict[int, list[int]] = {}
        for record in self._records():
            if not (record.is_blank or self._is_fence(record)):
                _check_length(record, self.sep, width)
                lines_by_length.setdefault(len(record.cells), []).append(record.line)
                between = len(empty)
            elif record.is_blank and max(len(record.cells), 1) >= width:
                empty.append(record.line)
            else:
                left_out.update(range(record.line, record.last_line + 1))
        self.lines.left_out.update(left_out, empty[between:] if self.options.known else empty)
        if not self.options.known:
            self.notices += empty_rows_notice(empty[:between])
        elif width > 1:
            self.notices += empty_rows_notice(empty[between:])
        if len(lines_by_length) > 1:
            self.notices.append(
                f"line {brief(lines_by_length[max(lines_by_length)])} has more fields than others, "
                f"and ends in an empty one; if a cell there holds {self.sep!r}, put it in quotes"
            )

    def _has_padding(self, lines: Iterable[tuple[int, str]]) -> bool:
        """Whether spaces must be skipped to find the fields."""
        padded_quote = re.compile(f'(?:^|{re.escape(self.sep)}) +"')
        return self.sep == " " or any(' "' in t and padded_quote.search(t) for _, t in lines)

    def columns(self) -> list[Cells]:
        """Rows are looked at one by one only if the table proves irregular."""
        above, width = self.layout.lines_above, len(self.layout.names)
        forms = forms_of(self.layout, self.sample, self.options)
        padded = self._has_padding(itertools.islice(self.lines, above + RECORDS_SAMPLED))
        arguments: dict[str, object] = {"skipinitialspace": padded}
        # Given a path, pandas may use several threads. That needs a plain start to the file.
        path = getattr(self.lines.stream, "name", None)
        if isinstance(path, str) and above <= 1 and not self.lines.left_out:
            path = os.path.abspath(path)
            arguments.update(filepath_or_buffer=path, skiprows=above, compression=None)
        if width > 1 and self.sample[-1].line > above:
            body = Body(self.lines.below(above), self.sep, forms, **arguments)
            with contextlib.suppress(*_PARSER_FAULTS, pd.errors.EmptyDataError):
                if body.is_regular(columns := body.columns(trim=False)):
                    return columns
                del columns
        self._leave_out_empty_rows()
        if next(self._records(), None) is None:
            return [Texts.of(pd.Series([], dtype=object))] * width
        arguments = {"skipinitialspace": self._has_padding(self.lines), "skip_blank_lines": False}
        return Body(self.lines.below(above), self.sep, forms, **arguments).columns(trim=True)

    def line_of(self, row: int) -> int:
        rows = (r for r in self._records() if max(len(r.cells), 1) >= len(self.layout.names))
        return next(itertools.islice(rows, row, None)).line


def read_delimited(stream: IO[bytes], options: FileOptions, notices: list[str]) -> Source:
    try:
        reader = _Reader(stream, options, notices)
        return assemble(
            reader.columns(), reader.layout, reader.sep, reader.line_of, options, notices
        )
    except (csv.Error, *_PARSER_FAULTS) as error:
        raise InputError(f"cannot be read as delimited text: {error}") from None
