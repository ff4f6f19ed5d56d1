"""Cutting delimited text into spans of whole records, without parsing it."""

import codecs
import contextlib
import gzip
import io
from collections.abc import Collection, Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from chordal._errors import InputError
from chordal._files.io import GZIP_MAGIC, fault_at, start_of
from chordal._files.text import marked_encoding

_LONGEST_RECORD = 2**27
"""Bytes. A quote that never closes must not draw the rest of the file into memory."""


class Span(NamedTuple):
    start: int
    size: int
    line: int
    """The number of its first line."""
    lines: int


class _Recoded(io.RawIOBase):
    def __init__(self, text: IO[str], encoding: str) -> None:
        self._text, self._encoding, self._held = text, encoding, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            held = self._held or self._text.read(2**16).encode(self._encoding)
        except UnicodeError as error:
            raise InputError(f"the text is damaged ({error})") from None
        data, self._held = held[: len(buffer)], held[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


class Text(NamedTuple):
    stream: IO[bytes]
    """Its quotes, separators and newlines are those of ASCII."""
    encoding: str | None
    """Of the stream, if it is known."""
    is_plain: bool
    """Whether a place in it can be reached without reading what comes before."""


@contextlib.contextmanager
def unzipped(raw: IO[bytes]) -> Iterator[Any]:
    is_zipped = start_of(raw, 2) == GZIP_MAGIC
    with gzip.GzipFile(fileobj=raw) if is_zipped else contextlib.nullcontext(raw) as stream:
        yield stream


@contextlib.contextmanager
def opened_text(path: str, encoding: str | None) -> Iterator[Text]:
    with open(path, "rb") as raw, unzipped(raw) as stream:
        start = start_of(stream, 2**16)
        encoding = marked_encoding(start) or encoding
        try:
            is_wide = not "\n\n".encode(encoding or "ascii").endswith(b"\n\n")
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}") from None
        if start.startswith(codecs.BOM_UTF8):
            stream.seek(len(codecs.BOM_UTF8))
        is_old_mac = b"\r" in start and b"\n" not in start
        if is_wide or is_old_mac:
            read_as, written_as = (encoding, "utf-8") if is_wide else ("latin-1", "latin-1")
            text = io.TextIOWrapper(stream, read_as, newline=None if is_old_mac else "")
            recoded = io.BufferedReader(_Recoded(text, written_as))
            yield Text(recoded, "utf-8" if is_wide else encoding, False)
        else:
            yield Text(stream, encoding, stream is raw)


def _line_count(data: bytes) -> int:
    """As Python counts them, for which a carriage return alone ends one too."""
    text = np.frombuffer(data, np.uint8)
    count = np.count_nonzero(text == ord("\n"))
    if b"\r" in data:
        count += np.count_nonzero((text[:-1] == ord("\r")) & (text[1:] != ord("\n")))
    return int(count)


def _quotes(data: bytes, sep: str) -> Any:
    """The places of those that open and close, by turns. One within a field, as in 5", is none."""
    text = np.frombuffer(data, np.uint8)
    places = np.flatnonzero(text == ord('"'))
    starts = f"{sep}\n\r".encode()
    may_precede = np.zeros(256, bool)
    may_precede[list(starts + b'"')] = True
    if may_precede[text[places[::2][places[::2] > 0] - 1]].all():
        return places
    found: list[int] = []
    for place in places.tolist():
        before = place - 1
        while before >= 0 and data[before] == ord(" "):
            before -= 1
        if len(found) % 2 or before < 0 or data[before] in starts or found[-1:] == [place - 1]:
            found.append(place)
    return np.array(found, int)


def _end_of_records(data: bytes, sep: str, line: int, left_out: Collection[int]) -> int:
    """After the last newline that is in no quotes; 0 if there is none."""
    if b'"' not in data:
        return data.rfind(b"\n") + 1
    if left_out and max(left_out) >= line:
        lines = enumerate(data.splitlines(keepends=True), line)
        data = b"".join(own.replace(b'"', b" ") if at in left_out else own for at, own in lines)
    quotes, end = _quotes(data, sep), data.rfind(b"\n")
    while end >= 0 and (before := np.searchsorted(quotes, end)) % 2:
        end = data.rfind(b"\n", 0, quotes[before - 1])
    return end + 1


def cut(
    stream: IO[bytes], size: int, sep: str, left_out: Collection[int]
) -> Iterator[tuple[Span, bytes]]:
    """Each has about `size` bytes, and the last up to twice that, so that it is not tiny."""
    start, line, held = 0, 1, stream.read(size)
    while len(more := stream.read(size)) == size:
        end = _end_of_records(held, sep, line, left_out)
        if end:
            span = Span(start, end, line, _line_count(data := held[:end]))
            yield span, data
            start, line = start + end, line + span.lines
        elif len(held) > _LONGEST_RECORD:
            raise fault_at(
                line,
                f"a quote opens here and never closes, or the row has over "
                f"{_LONGEST_RECORD >> 20} MiB, which is the limit",
            )
        held = held[end:] + more
    held += more
    yield Span(start, len(held), line, _line_count(held) + (not held.endswith(b"\n"))), held


def read_spans(text: Text, spans: Collection[Span]) -> Iterator[bytes]:
    at = 0
    for span in spans:
        if text.is_plain:
            text.stream.seek(span.start - at, io.SEEK_CUR)
            at = span.start
        while at < span.start and (passed := text.stream.read(min(span.start - at, 2**22))):
            at += len(passed)
        if len(data := text.stream.read(span.size)) < span.size:
            raise InputError("it has become shorter while it was read")
        at += span.size
        yield data
