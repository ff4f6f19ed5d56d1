"""Blocks of output that wait on disk, so that nothing is written before all are answered."""

import contextlib
import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from chordal._errors import InputError
from chordal._learners.progress import counting_blocks


class Spool:
    def __init__(self, stream: IO[bytes], folder: str) -> None:
        self._stream, self._folder, self._count = stream, folder, 0

    def add(self, value: Any) -> None:
        with _in(self._folder):
            pickle.dump(value, self._stream, pickle.HIGHEST_PROTOCOL)
            self._stream.flush()
        self._count += 1

    def __iter__(self) -> Iterator[Any]:
        self._stream.seek(0)
        with counting_blocks(sys.stderr.isatty()) as step:
            for _ in range(self._count):
                yield pickle.load(self._stream)
                step(1)


@contextlib.contextmanager
def _in(folder: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"the answers cannot be kept in {folder} meanwhile ({cause})") from None


@contextlib.contextmanager
def spool_for(outputs: list[str]) -> Iterator[Spool]:
    """Beside the first file, as the folder for temporary ones is often small, or is memory."""
    files = (
        own
        for own in map(os.path.realpath, outputs)
        if os.path.isfile(own) or not os.path.exists(own)
    )
    folder = next(map(os.path.dirname, files), None) or tempfile.gettempdir()
    with _in(folder):
        stream = tempfile.TemporaryFile(prefix=".", dir=folder)  # noqa: SIM115
    try:
        yield Spool(stream, folder)
    finally:
        with contextlib.suppress(OSError):  # what could not be written is of no more use
            stream.close()
