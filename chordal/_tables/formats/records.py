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
from chordal._tables.formats.layout import RECORDS_SAMPLED, Record, usual_length

# In order of preference, since a comma may be a decimal mark and a space part of a name.
_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 400_000
_LONGEST_CELL = 2**31 - 1
_END = "\ud800"
"""A last line that no text can have. It is swallowed if a quote never closes."""


class Lines:
    """The lines of UTF-8 from where a stream stands, without some that are left out."""

    def __init__(self, stream: IO[bytes], left_out: Collection[int]) -> None:
        self.stream, self.start, self.left_out = stream, stream.tell(), set(left_out)

    def __iter__(self) -> Generator[tuple[int, str], None, None]:
        self.stream.seek(self.start)
        text = io.TextIOWrapper(self.stream, "utf-8", newline="")
        try:
            yield from (entry for entry in enumerate(text, 1) if entry[0] not in self.left_out)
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
            size = sum(len(text.encode()) for _, text in itertools.islice(lines, line))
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


def find_separator(lines: Lines) -> str:
    def agreement(sep: str) -> float:
        try:
            records = [record.cells for record in sample_of(lines, sep) if not is_fence(record)]
        except (csv.Error, InputError):
            return 0
        width = usual_length(records) if records else 0
        share = sum(len(cells) == width for cells in records) / len(records) if width > 1 else 0
        # One column of phrases must not pass for several.
        return share if sep != " " else 0.5 * (share == 1)

    shares = {sep: agreement(sep) for sep in _SEPARATORS}
    best = max(shares, key=lambda sep: shares[sep])
    return best if shares[best] else ","
