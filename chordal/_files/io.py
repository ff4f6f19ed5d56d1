"""Bytes and text from files as people save them, and files that are never half written."""

import codecs
import contextlib
import gzip
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path

from chordal._errors import InputError, MissingFileError

FilePath = str | os.PathLike[str]

GZIP_MAGIC = b"\x1f\x8b"
LARGEST_FILE = 2**32
_BLOCK = 2**22
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path)


def extension(path: FilePath) -> str:
    """In lower case, without its dot, and looking through ".gz"."""
    return Path(as_path(path).name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def fault_at(line: int, cause: str) -> InputError:
    return InputError(f"line {line}: {cause}")


@contextlib.contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Makes whatever goes wrong inside into an InputError that starts with the path."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"{path}: no such file") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data is truncated or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from None


def read_bytes(path: FilePath) -> bytes:
    """The contents, unzipped if they are gzip, whatever the file is called."""
    with as_path(path).open("rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == GZIP_MAGIC else raw
        blocks, size = [], os.fstat(raw.fileno()).st_size
        while size <= LARGEST_FILE and (block := stream.read(_BLOCK)):
            blocks.append(block)
            size = max(size, (len(blocks) - 1) * _BLOCK + len(block))
    if size > LARGEST_FILE:
        raise InputError(f"the file holds more than {LARGEST_FILE >> 30} GiB, which is the limit")
    return b"".join(blocks)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){2}", data) else None


def decode(data: bytes, encoding: str | None = None, remedy: str = "save it as UTF-8") -> str:
    """Text whose lines end in a newline alone."""
    encoding = marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02x} is not {encoding.removesuffix('-sig')} text"
        raise fault_at(line, f"{cause}: {remedy}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise fault_at(line, "there is a zero byte, so this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped."""
    for number, line in enumerate(text.split("\n"), 1):
        if stripped := line.strip().lstrip("\ufeff"):
            yield number, stripped


def write_atomically(path: FilePath, contents: str | bytes) -> None:
    """Replace a file all at once or not at all. A name that ends in ".gz" is gzipped."""
    data = contents.encode(errors="backslashreplace") if isinstance(contents, str) else contents
    if as_path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error})") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
