"""Text in whatever encoding it was saved."""

import codecs
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import IO

from chordal._errors import InputError
from chordal._files.io import blocks_of, fault_at, start_of
from chordal._support import option

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# What spreadsheets save in, the commonest first.
_CODE_PAGES = [
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949)),
    *("gb18030", "big5", "mac_roman"),
]
# A stray byte tells nothing, unless it is in a word or is a sign such as that of the euro.
_WORD = re.compile(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z\x80-\xff]|[\x80\xa3\xb0]")
_LINES_SAMPLED = 300


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){2}", data) else None


def telling_lines(data: bytes) -> bytes:
    lines = (line[:2000] for line in io.BytesIO(data) if not line.isascii())
    return b"".join(itertools.islice(lines, _LINES_SAMPLED))


def _code_pages(sample: bytes) -> list[str]:
    """Those that could be meant, the likeliest first. There are none for damaged UTF-8."""
    from charset_normalizer import from_bytes

    text = sample.decode(errors="replace")
    if 2 * text.count("\ufffd") <= len(re.findall("[^\0-\x7f]", text)) or not _WORD.search(sample):
        return []
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    least = min((match.chaos for match in matches), default=0)
    found = [
        min(match.could_be_from_charset, key=_CODE_PAGES.index)
        for match in matches
        if match.chaos <= least + 0.05
    ]
    # Western text has its accents one or two at a time, and is by far the commonest.
    western = "cp1252" in found or not (found or re.search(rb"[\x80-\xff]{4}", sample))
    return list(dict.fromkeys(["cp1252"] * western + found))


def _decoded(data: bytes, encoding: str, remedy: str, first_line: int = 1) -> str:
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + first_line
        cause = f"the byte 0x{data[error.start]:02x} is not {encoding.removesuffix('-sig')} text"
        raise fault_at(line, f"{cause}: {remedy}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + first_line
        raise fault_at(line, "there is a zero byte, so this is not a text file")
    return text


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def decode(data: bytes, remedy: str = "save it as UTF-8") -> str:
    """Unicode text, with lines that end in a newline alone."""
    return _plain_line_ends(_decoded(data, marked_encoding(data) or "utf-8", remedy))


def is_utf8(stream: IO[bytes]) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    stream.seek(0)
    try:
        for block in blocks_of(stream):
            if b"\0" in block:
                return False
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def code_page(
    data: bytes,
    notices: list[str],
    expected: str | None = None,
    familiar: Callable[[Iterable[str]], int] = lambda cells: 0,
) -> str | None:
    """Of text that is not UTF-8: that which gives the most `familiar` cells, and of those that tie,
    the `expected` one. Failing both it is a guess, with a notice."""
    sample = telling_lines(data)
    guesses = _code_pages(sample)

    def recognised(page: str) -> int:
        text = sample.decode(page, "replace")
        cells = re.split(r'[\t\n,;|"]', text) + text.split('"') + text.split()
        return familiar(cell for cell in cells if not cell.isascii())

    pages = ["utf-8", *filter(None, [expected]), *guesses, *_CODE_PAGES]
    if recognised(best := max(pages, key=recognised)):
        return best
    if not guesses:
        return None
    page = expected or guesses[0]
    if word := re.search(r"\w{0,12}[^\0-\x7f]\w{0,12}", sample.decode(page, "replace")):
        other = next(guess for guess in [*guesses, "mac_roman", "cp1252"] if guess != page)
        notices.append(
            f"the file is not UTF-8, and was read as {page}, which gives {word[0]!r}; if "
            f"that is wrong, name another, such as {option('encoding', other)}"
        )
    return page


def in_utf8(data: bytes, encoding: str, first_line: int = 1) -> bytes:
    remedy = f"name its encoding, such as {option('encoding', 'cp1252')}"
    text = _decoded(data, encoding, remedy, first_line)
    return (text if "\n" in text else _plain_line_ends(text)).encode(errors="replace")


def unless_unicode(encoding: str) -> str | None:
    return None if codecs.lookup(encoding).name[:3] == "utf" else encoding


def as_utf8(
    stream: IO[bytes], encoding: str | None, guess: Callable[[bytes], str | None]
) -> tuple[IO[bytes], str | None]:
    """A stream that stands after any byte-order mark, and the code page if it was not Unicode."""
    start = start_of(stream, 2**16)
    encoding = marked_encoding(start) or encoding
    is_plain = encoding in (None, "utf-8", "utf-8-sig") and is_utf8(stream)
    old_mac = b"\r" in start and b"\n" not in start
    if is_plain and not old_mac:
        stream.seek(len(codecs.BOM_UTF8) * start.startswith(codecs.BOM_UTF8))
        return stream, None
    data = start_of(stream, -1)
    if not (encoding or is_plain or b"\0" in data):
        encoding = guess(data)
    encoding = encoding or "utf-8"
    return io.BytesIO(in_utf8(data, encoding)), unless_unicode(encoding)


def read_text(stream: IO[bytes], encoding: str | None, notices: list[str]) -> str:
    """All of it, with lines that end in a newline alone."""
    recoded, _ = as_utf8(stream, encoding, lambda data: code_page(data, notices))
    return _plain_line_ends(recoded.read().decode())


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped."""
    for number, line in enumerate(text.split("\n"), 1):
        if stripped := line.strip().lstrip("\ufeff"):
            yield number, stripped
