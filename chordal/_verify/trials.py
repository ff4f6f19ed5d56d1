"""The work that is done on one shard, here or on a worker."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError, StopRun
from chordal._graphs.conversion import as_graph
from chordal._learners.learner import Learner
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle
from chordal._verify.judges import Judge
from chordal._verify.members import decoded
from chordal._verify.report import Counterexample, Report
from chordal._verify.shards import Shard

Algorithm = Learner | Callable[[Oracle], Any]


@dataclass(frozen=True)
class Conjecture:
    """A built-in claim or a judge, about graphs or about what a learner makes of them."""

    claim: str | Judge
    algorithm: Algorithm | None = None
    shortcuts: bool = True

    @property
    def name(self) -> str:
        return self.claim if isinstance(self.claim, str) else self.claim.name


class Quota(NamedTuple):
    """How many of the first failures to shrink, and how many distinct ones are enough."""

    shrink: int
    keep: int


class ShardOutcome(NamedTuple):
    report: Report
    failures_before: list[int]
    """For each counterexample, within the shard."""
    seconds: float


def _learner_handle(algorithm: Algorithm) -> _core.LearnerHandle:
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


def _conjecture_handle(conjecture: Conjecture) -> _core.ConjectureHandle:
    learner = None
    if conjecture.algorithm is not None:
        learner = _learner_handle(conjecture.algorithm)
        learner.set_shortcuts(conjecture.shortcuts)
    claim = conjecture.claim
    return _core.ConjectureHandle(learner, claim if isinstance(claim, str) else claim.handle())


def _name_graph(error: Any, text: str) -> None:
    """The error keeps its type, so that whoever expects it still catches it."""
    graph = decoded(text)
    with contextlib.suppress(AttributeError):  # a frozen exception
        # This is add_note, which Python 3.10 lacks.
        error.__notes__ = [*getattr(error, "__notes__", ()), f"on the graph {text}: {graph!r}"]
        if not hasattr(error, "graph"):
            error.graph = graph


def try_shard(
    conjecture: Conjecture,
    shard: Shard,
    quota: Quota,
    workers: int,
    progress: Callable[[int, int], object] | None = None,
) -> ShardOutcome:
    start = time.perf_counter()
    graphs, handle = shard.open(workers), _conjecture_handle(conjecture)
    try:
        chordal, failures, by_order, found = handle.check(graphs, *quota, workers, progress)
    except Exception as error:
        if handle.culprit is not None and not isinstance(error, StopRun):
            _name_graph(error, handle.culprit)
        raise
    details, failures_before = [], []
    for index, before, shrunk, reason, output in found:
        original = graphs.text(index).decode()
        reason = reason or f"{conjecture.name} is false"
        details.append(Counterexample(shrunk, reason, index, original, output))
        failures_before.append(before)
    report = Report(conjecture.name, graphs.size, chordal, failures, by_order, details)
    return ShardOutcome(report, failures_before, time.perf_counter() - start)
