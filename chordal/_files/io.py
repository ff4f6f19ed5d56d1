"""Bytes from files and pipes, and files that are never half written."""

import contextlib
import gzip
import io
import os
import secrets
import shutil
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from chordal._errors import InputError, MissingFileError

FilePath = str | os.PathLike[str]

STANDARD_INPUT = "-"
GZIP_MAGIC = b"\x1f\x8b"
LARGEST_FILE = 2**32
_MOST_HELD_UNMEASURED = 2**27
_BLOCK = 2**18


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path)


def extension(path: FilePath) -> str:
    """In lower case, without its dot, and looking through ".gz"."""
    return Path(as_path(path).name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def fault_at(line: int, cause: str) -> InputError:
    return InputError(f"line {line}: {cause}")


def name_of(path: FilePath) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


@contextlib.contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Makes whatever goes wrong inside into an InputError that starts with the path."""
    name = name_of(path)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is truncated or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error})") from None


def check_unpacked(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            f"the file holds more than {LARGEST_FILE >> 30} GiB unpacked, which is the limit"
        )


def blocks_of(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    """From where the stream stands to its end, in pieces that stay in the cache."""
    size = 0
    while block := stream.read(_BLOCK):
        check_unpacked(size := size + len(block))
        yield block


def _unzipped(raw: IO[bytes]) -> io.BytesIO:
    """Large contents are measured before they are held, in case they are over the limit."""
    held, size = io.BytesIO(), 0
    with gzip.GzipFile(fileobj=raw, mode="rb") as zipped:
        for block in blocks_of(zipped):
            if (size := size + len(block)) <= _MOST_HELD_UNMEASURED:
                held.write(block)
        if size > held.tell():
            zipped.seek(held.tell())
            held.writelines(blocks_of(zipped))
    return held


def start_of(stream: IO[bytes], size: int) -> bytes:
    """Leaves the stream at its start."""
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


@contextlib.contextmanager
def open_bytes(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream that can be rewound, and is unzipped if it is gzip, whatever the file is called."""
    with contextlib.ExitStack() as stack:
        if (piped := path == STANDARD_INPUT) and sys.stdin is None:
            raise InputError("it is closed")
        stream = sys.stdin.buffer if piped else stack.enter_context(as_path(path).open("rb"))
        if piped or not as_path(path).is_file():
            raw, stream = stream, io.BytesIO()
            stream.writelines(blocks_of(raw))
        check_unpacked(stream.seek(0, os.SEEK_END))
        if start_of(stream, 2) == GZIP_MAGIC:
            stream = _unzipped(stream)
        stream.seek(0)
        yield stream


def read_bytes(path: FilePath) -> bytes:
    with open_bytes(path) as stream:
        return stream.read()


def is_same_file(output: FilePath, source: FilePath) -> bool:
    """Also through links, and for standard input that was redirected from the file."""
    try:
        read = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT else os.stat(source)
        return Path(output).is_file() and os.path.samestat(os.stat(output), read)
    except (OSError, ValueError, AttributeError):
        return False


def check_writable(path: FilePath) -> None:
    """Refuses now what `write_atomically` would refuse after the work."""
    try:
        target = Path(os.path.realpath(as_path(path)))
        if target.is_dir() or str(path).endswith(os.sep):
            raise InputError(f"{path} is a folder")
        if Path(path).exists() and not Path(path).is_file():
            return
        if not target.parent.is_dir():
            raise InputError(f"the folder of {path} does not exist")
        with _draft_for(target) as draft:
            draft.touch(exist_ok=False)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: FilePath, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror or error})")


def write_atomically(path: FilePath, contents: str | bytes) -> None:
    """Replace a file all at once or not at all. A name that ends in ".gz" is gzipped."""
    data = contents.encode(errors="backslashreplace") if isinstance(contents, str) else contents
    if as_path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    with replacing(path) as stream:
        stream.write(data)


@contextlib.contextmanager
def _draft_for(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """What is written takes the file's place only if no error ends the block."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as stream:  # a pipe or a device cannot be replaced
                yield stream
            return
        with _draft_for(target := Path(os.path.realpath(path))) as draft:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise unwritable(path, error) from None
