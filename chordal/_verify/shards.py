"""Pieces of a family, small enough to send. Whoever opens one makes its graphs."""

import functools
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from chordal import _core
from chordal._errors import InputError
from chordal._files.io import reading

GENERATORS: dict[str, Callable[..., _core.FamilyHandle]] = {
    "labelled": _core.labelled_family,
    # This one makes all its graphs at once, so each process keeps the latest few.
    "unlabelled": functools.lru_cache(maxsize=4)(_core.unlabelled_family),
    "dags": _core.dag_family,
    "random_graphs": _core.random_family,
    "random_chordal": _core.random_chordal_family,
    "random_dags": _core.random_dag_family,
}


class Shard(Protocol):
    def open(self, workers: int = 1) -> _core.FamilyHandle: ...


@dataclass(frozen=True)
class RangeShard:
    generator: str
    arguments: tuple[Any, ...]
    numbers: range

    def open(self, workers: int = 1) -> _core.FamilyHandle:
        return GENERATORS[self.generator](*self.arguments).sliced(self.numbers)


EMPTY_SHARD = RangeShard("labelled", (0,), range(0))


@dataclass(frozen=True)
class PartShard:
    whole: Shard
    numbers: range

    def open(self, workers: int = 1) -> _core.FamilyHandle:
        return self.whole.open(workers).sliced(self.numbers)


@dataclass(frozen=True)
class ChildrenShard:
    """The unlabelled graphs that grow from some with a node fewer, which are given as graph6."""

    parents: bytes
    chordal: bool
    relabellings: int
    seed: int

    def open(self, workers: int = 1) -> _core.FamilyHandle:
        parents = _core.graph6_family(self.parents)
        return parents.extended(self.chordal, self.relabellings, self.seed, workers)


@dataclass(frozen=True)
class ByteRange:
    """A part of a file, which every worker must see at the same path."""

    path: Path
    start: int
    length: int
    digest: bytes

    @staticmethod
    def of(path: Path, start: int, text: bytes) -> "ByteRange":
        return ByteRange(path, start, len(text), hashlib.sha256(text).digest())

    def read(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.start)
            text = file.read(self.length)
        if ByteRange.of(self.path, self.start, text) != self:
            raise InputError("a worker found other contents at this path than the run began with")
        return text


@dataclass(frozen=True)
class TextShard:
    name: str
    text: bytes | ByteRange
    relabellings: int
    seed: int
    graphs_before: int
    lines_before: int

    def open(self, workers: int = 1) -> _core.FamilyHandle:
        with reading(self.name):
            text = self.text if isinstance(self.text, bytes) else self.text.read()
            return _core.graph6_family(
                text, self.relabellings, self.seed, self.graphs_before, self.lines_before
            )
