"""Delimited text record by record, with line numbers. This is for its start, and to find faults."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Collection, Generator, Iterator
from typing import IO

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._tables.cells import may_be_gap
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, usual_length
from chordal._tables.formats.options import FileOptions
from chordal._tables.numerals import is_number

# In order of preference, since a comma may be a decimal mark and a space part of a name.
_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 400_000
_LONGEST_CELL = 2**31 - 1
_END = "\ud800"
"""A last line that no text can have. It is swallowed if a quote never closes."""


class Lines:
    """The lines of UTF-8 from where a stream stands, without some that are left out."""

    def __init__(self, stream: IO[bytes], left_out: Collection[int], first: int = 1) -> None:
        self.stream, self.start, self.left_out = stream, stream.tell(), set(left_out)
        self.first = first

    def __iter__(self) -> Generator[tuple[int, str], None, None]:
        self.stream.seek(self.start)
        text = io.TextIOWrapper(self.stream, "utf-8", newline="")
        try:
            yield from (own for own in enumerate(text, self.first) if own[0] not in self.left_out)
        finally:
            if not self.stream.closed:
                text.detach()

    def below(self, line: int) -> IO[bytes]:
        """A stream that stands at the next line. It is the file itself, if no more are left out."""
        if max(self.left_out, default=0) > line:
            kept = io.BytesIO()
            kept.writelines(text.encode() for number, text in self if number > line)
            kept.seek(0)
            return kept
        self.stream.seek(self.start)
        with contextlib.closing(iter(Lines(self.stream, ()))) as lines:
            above = itertools.islice(lines, max(line + 1 - self.first, 0))
            size = sum(len(text.encode()) for _, text in above)
        self.stream.seek(self.start + size)
        return self.stream


@contextlib.contextmanager
def _long_cells() -> Iterator[None]:
    before = csv.field_size_limit(_LONGEST_CELL)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def records_of(lines: Lines, sep: str, most: float = float("inf")) -> Generator[Record, None, None]:
    """Blank ones too. It ends early once `most` characters and a few records have been read."""
    numbers: list[int] = []

    def texts(source: Iterator[tuple[int, str]]) -> Iterator[str]:
        size = 0
        for count, (number, text) in enumerate(source):
            if (size := size + len(text)) > most and count > 30:
                numbers.clear()
                break
            numbers.append(number)
            yield text.rstrip(" \r\n") + "\n" if sep == " " and '"' not in text else text
        yield _END

    with contextlib.closing(iter(lines)) as source, _long_cells():
        for cells in csv.reader(texts(source), delimiter=sep, skipinitialspace=True):
            if numbers and cells and cells[-1].endswith(_END):
                raise fault_at(numbers[0], "a quote opens here and never closes")
            if numbers:
                yield Record(numbers[0], cells, numbers[-1])
                numbers.clear()


def is_fence(record: Record) -> bool:
    """Markdown's, around a table that was pasted from a page."""
    return len(record.cells) == 1 and bool(re.fullmatch(r"```\w*\s*", record.cells[0]))


def sample_of(lines: Lines, sep: str) -> list[Record]:
    with contextlib.closing(records_of(lines, sep, _SAMPLE_CHARACTERS)) as records:
        return list(itertools.islice((r for r in records if not r.is_blank), RECORDS_SAMPLED))


def _agreement(rows: list[list[str]], sep: str) -> float:
    """The share of the rows that have the usual number of fields, if that is more than one."""
    if not rows or (width := usual_length(rows)) == 1:
        return 0
    if len(rows[0]) == 1 and all(is_number(t) or may_be_gap(t) for t in map(sep.join, rows[1:])):
        return 0  # one column with decimal commas
    if sep != " ":
        return sum(len(cells) == width for cells in rows) / len(rows)
    # One column of phrases must not pass for several. R writes no heading for its row names.
    are_distinct = len({cells[0] for cells in rows}) == len(rows)
    has_row_names = 1 < len(rows[0]) == width - 1 and are_distinct and any(map(is_number, rows[-1]))
    return 0.5 if all(len(cells) == width for cells in rows[has_row_names:]) else 0


def find_separator(lines: Lines, options: FileOptions) -> str:
    def merit(sep: str) -> tuple[int, float, bool]:
        try:
            rows = [record.cells for record in sample_of(lines, sep) if not is_fence(record)]
        except (csv.Error, InputError):
            return 0, 0, sep == ","
        agreement = _agreement(rows, sep)
        # A table of one column gets a comma, unless its numbers have them.
        splits_numbers = any(len(row) > 1 and is_number(sep.join(row)) for row in rows)
        is_default = sep == "," and not agreement and not splits_numbers
        return options.familiar(itertools.chain(*rows)), agreement, is_default

    return max(_SEPARATORS, key=merit)
