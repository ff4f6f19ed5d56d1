"""Pieces of a family, small enough to send, and the work that is done on one."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import reading
from chordal._graphs.conversion import as_graph
from chordal._learners.learner import Learner
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle
from chordal._verify.report import Counterexample, Report

GENERATORS: dict[str, Callable[..., _core.FamilyHandle]] = {
    "labelled": _core.labelled_family,
    "random_graphs": _core.random_family,
    "random_chordal": _core.random_chordal_family,
}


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
class RangeShard:
    generator: str
    arguments: tuple[Any, ...]
    first: int
    count: int

    def open(self) -> tuple[_core.FamilyHandle, int, int]:
        """The family, and the range in it."""
        return GENERATORS[self.generator](*self.arguments), self.first, self.count


@dataclass(frozen=True)
class TextShard:
    name: str
    text: bytes | ByteRange
    relabellings: int
    seed: int
    first: int
    lines_before: int

    def open(self) -> tuple[_core.FamilyHandle, int, int]:
        with reading(self.name):
            text = self.text if isinstance(self.text, bytes) else self.text.read()
            family = _core.graph6_family(
                text, self.relabellings, self.seed, self.first, self.lines_before
            )
        return family, 0, family.size


Shard = RangeShard | TextShard
Algorithm = Learner | Callable[[Oracle], Any]


def _handle_for(algorithm: Algorithm) -> _core.LearnerHandle:
    if isinstance(algorithm, Learner):
        return algorithm._handle_for(None, algorithm._limits())

    def call(handle: _core.OracleHandle) -> Graph:
        oracle = Oracle()
        oracle._handle = handle
        output = algorithm(oracle)
        try:
            graph = output.graph if isinstance(output, Result) else as_graph(output)
            handle.labels.select(graph.nodes)
        except InputError as error:
            raise InputError(
                f"the learner did not return a graph on the oracle's nodes: {error}"
            ) from None
        return graph

    return _core.function_learner(call)


def verify_shard(
    algorithm: Algorithm,
    claim: str,
    shard: Shard,
    keep: int,
    workers: int,
    shortcuts: bool,
    progress: Callable[[int, int], object] | None = None,
) -> tuple[Report, float]:
    """The shard's report, and the seconds that it took."""
    start = time.perf_counter()
    family, first, count = shard.open()
    learner = _handle_for(algorithm)
    learner.set_shortcuts(shortcuts)
    chordal, failures, by_order, found = _core.verify_range(
        learner, family, claim, first, count, keep, workers, progress
    )
    details = [
        Counterexample(
            graph.to_graph6(), reason, shard.first + index - first, family.graph(index).to_graph6()
        )
        for index, graph, reason in found
    ]
    return Report(claim, count, chordal, failures, by_order, details), time.perf_counter() - start
