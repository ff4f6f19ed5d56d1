"""Families that are read as text: files, standard input and iterables."""

import codecs
import contextlib
import gzip
import hashlib
import io
import operator
import os
import sys
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any

from chordal._errors import InputError
from chordal._files.io import GZIP_MAGIC, reading
from chordal._files.text import marked_encoding
from chordal._verify.family import Cursor, Family, Position
from chordal._verify.members import encoded, is_member
from chordal._verify.shards import ByteRange, Shard, TextShard

_LARGEST_BLOCK = 2**22  # bytes of a shard, of which many may wait in memory
_LONGEST_LINE = 2**29  # graph6 at the limit on nodes is shorter


class _TextCursor(Cursor):
    """`stream` gives ASCII. If it is just the bytes of a file, `path` says of which."""

    def __init__(self, family: "Graph6", stream: Any, path: Path | None, remote: bool) -> None:
        self._family, self._stream, self._path, self._remote = family, stream, path, remote
        self._origin = stream.tell() if path else 0
        self._digest = hashlib.sha256()
        self._ahead = b""
        self.position = {"graphs": 0, "lines": 0, "bytes": 0, "sha256": self._digest.hexdigest()}

    def _read(self, size: int) -> bytes:
        """At most `size` bytes, though a stream may hand over more."""
        if len(self._ahead) < size:
            with self._family._naming_errors():
                self._ahead += self._stream.read(size - len(self._ahead))
        block, self._ahead = self._ahead[:size], self._ahead[size:]
        return block

    def _whole_lines(self, size: int) -> bytes:
        text = b""
        while block := self._read(max(size, len(text))):
            text += block
            # A carriage return at the very end may be half of a line end.
            if end := max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1:
                self._ahead = text[end:] + self._ahead
                return text[:end]
            if len(text) > _LONGEST_LINE:
                break
        return text

    def take(self, graphs: int) -> Shard | None:
        at, family = self.position, self._family
        bytes_a_graph = (at["bytes"] + 1) / (at["graphs"] + 1)
        text = self._whole_lines(min(int(graphs * bytes_a_graph) + 1, _LARGEST_BLOCK))
        if not text:
            self.total = at["graphs"]
            return None
        self._digest.update(text)
        self.position = {
            "graphs": at["graphs"] + len(text.split()) * max(family._relabellings, 1),
            "lines": at["lines"] + text.count(b"\n") + text.count(b"\r") - text.count(b"\r\n"),
            "bytes": at["bytes"] + len(text),
            "sha256": self._digest.hexdigest(),
        }
        if self._path:
            size = os.fstat(self._stream.fileno()).st_size - self._origin
            self.total = self.position["graphs"] * size // self.position["bytes"]
        sent = (
            ByteRange.of(self._path, self._origin + at["bytes"], text)
            if self._path and self._remote
            else text
        )
        return TextShard(
            family._name, sent, family._relabellings, family._seed, at["graphs"], at["lines"]
        )

    def resume(self, position: Position) -> bool:
        left = position["bytes"]
        while left and (block := self._read(min(left, _LARGEST_BLOCK))):
            self._digest.update(block)
            left -= len(block)
        self.position = position
        return bool(self._digest.hexdigest() == position["sha256"])


class Graph6(Family):
    """Lines of graph6, sparse6 or digraph6, from a file or standard input."""

    def __init__(
        self, maker: Callable[..., Family], path: Path | None, relabellings: int, seed: int
    ) -> None:
        self._maker = maker
        self._path, self._relabellings, self._seed = path, relabellings, seed
        self._name = str(path or "standard input")

    def __repr__(self) -> str:
        return f"<graph6 from {self._name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._maker, (str(self._path or "-"), self._relabellings, self._seed)

    def _identity(self) -> list[Any]:
        return ["graph6", self._relabellings, self._seed if self._relabellings else 0]

    def _naming_errors(self) -> contextlib.AbstractContextManager[None]:
        return reading(self._name)

    @contextlib.contextmanager
    def _open(self, remote: bool) -> Generator[Cursor, None, None]:
        with contextlib.ExitStack() as stack:
            with self._naming_errors():
                raw: Any = (
                    stack.enter_context(self._path.open("rb")) if self._path else sys.stdin.buffer
                )
                stream = raw = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
                if raw.peek(2)[:2] == GZIP_MAGIC:
                    stream = gzip.GzipFile(fileobj=raw)
                encoding = marked_encoding(stream.peek(4)[:4])
                if encoding == "utf-8-sig":
                    stream.read(len(codecs.BOM_UTF8))
                elif encoding:
                    stream = codecs.EncodedFile(stream, "ascii", encoding, "replace")
            plain = self._path is not None and self._path.is_file() and stream is raw
            yield _TextCursor(
                self, stream, self._path.resolve() if self._path and plain else None, remote
            )


class _Encoder:
    """An iterable of graphs or DAGs as a stream of text."""

    def __init__(self, graphs: Iterable[Any]) -> None:
        self._graphs = iter(graphs)

    def read(self, size: int) -> bytes:
        text = bytearray()
        for graph in self._graphs:
            text += encoded(graph).encode() + b"\n"
            if len(text) >= size:
                break
        return bytes(text)


class Listed(Graph6):
    """Any iterable of graphs. Their labels are left behind, and the order of their nodes kept."""

    def __init__(self, graphs: Iterable[Any]) -> None:
        super().__init__(as_family, None, 0, 0)
        self._graphs, self._name = graphs, "the graphs"

    def _naming_errors(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()

    @contextlib.contextmanager
    def _open(self, remote: bool) -> Generator[Cursor, None, None]:
        cursor = _TextCursor(self, _Encoder(self._graphs), None, remote)
        cursor.total = operator.length_hint(self._graphs) or None
        yield cursor


def as_family(graphs: Any) -> Family:
    if isinstance(graphs, Family):
        return graphs
    if is_member(graphs):
        return Listed([graphs])
    if isinstance(graphs, str | bytes) or not isinstance(graphs, Iterable):
        raise InputError(
            f"expected a family or an iterable of graphs, not {type(graphs).__name__}; "
            "families.graph6(path) reads a file"
        )
    return Listed(graphs)
