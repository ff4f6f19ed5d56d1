"""CSV and its relatives: which lines are the table's rows."""

import contextlib
import csv
import itertools
import os
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import option
from chordal._tables.formats.assembly import assemble, empty_rows_notice
from chordal._tables.formats.body import Body, Plan
from chordal._tables.formats.columns import Cells
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, find_layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.records import Lines, find_separator, is_fence, records_of, sample_of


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
        self.sep = options.sep or (hint[1] if hint else find_separator(lines))
        sample = sample_of(lines, self.sep)
        # In a table of one column, a fence could be a cell.
        self.fenced = any(map(is_fence, sample[:1])) or any(len(r.cells) > 1 for r in sample)
        self.sample = [record for record in sample if not self._is_fence(record)]
        self.layout = find_layout(self.sample, options.header, notices)

    def _is_fence(self, record: Record) -> bool:
        return self.fenced and is_fence(record)

    def _records(self) -> Iterator[Record]:
        return (r for r in records_of(self.lines, self.sep) if r.line > self.layout.lines_above)

    def _leave_out_empty_rows(self) -> None:
        """Also refuses rows of another length."""
        left_out, empty, between = list[int](), list[int](), 0
        for record in self._records():
            if record.is_blank or self._is_fence(record):
                left_out += range(record.line, record.last_line + 1)
                empty += [record.line] * (
                    record.is_blank and max(len(record.cells), 1) >= len(self.layout.names)
                )
            else:
                _check_length(record, self.sep, len(self.layout.names))
                between = len(empty)
        self.lines.left_out.update(left_out)
        self.notices.extend(empty_rows_notice(empty[:between]))

    def _shortcut(self) -> dict[str, Any] | None:
        """Given a path, pandas may use several threads. That needs a plain start to the file."""
        path, above = getattr(self.lines.stream, "name", None), self.layout.lines_above
        start = [text for _, text in itertools.islice(self.lines, above + RECORDS_SAMPLED)]
        if (
            not isinstance(path, str)
            or above > 1
            or self.lines.left_out
            or self.sep == " "
            or any(re.search(f'(?:^|{re.escape(self.sep)}) +"', text) for text in start)
        ):
            return None
        return {"filepath_or_buffer": os.path.abspath(path), "skiprows": above, "compression": None}

    def _body(self, shortcut: dict[str, Any] | None = None) -> Body:
        stream = self.lines.below(self.layout.lines_above)
        return Body(stream, self.sep, len(self.layout.names), shortcut)

    def columns(self) -> list[Cells]:
        """Rows are looked at one by one only if the table proves irregular."""
        plan, body = Plan.of(self.layout, self.sample, self.options), self._body(self._shortcut())
        if body.width > 1:
            with contextlib.suppress(
                pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError
            ):
                if body.is_regular(columns := body.columns(plan, trim=False)):
                    return columns
                del columns
        self._leave_out_empty_rows()
        if next(self._records(), None) is None:
            return [np.empty(0) for _ in range(body.width)]
        return self._body().columns(plan, trim=True)

    def line_of(self, row: int) -> int:
        filled = (record for record in self._records() if not record.is_blank)
        return next(itertools.islice(filled, row, None)).line


def read_delimited(stream: IO[bytes], options: FileOptions, notices: list[str]) -> pd.DataFrame:
    try:
        reader = _Reader(stream, options, notices)
        return assemble(
            reader.columns(), reader.layout, reader.sep, reader.line_of, options, notices
        )
    except (csv.Error, pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise InputError(f"cannot be read as delimited text: {error}") from None
