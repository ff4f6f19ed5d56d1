"""Taking a family shard by shard, here or on an executor.

Reports are merged in the family's order, so what is done is always a first stretch of it. That is
what makes the outcome independent of the workers, and a checkpoint exact.
"""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any, NamedTuple

from chordal import _core
from chordal._checks import seconds_allowed, whole_number
from chordal._errors import StopRun, warn
from chordal._executors import as_executor, submit, waiting_for
from chordal._files.io import FilePath
from chordal._learners.progress import check_progress
from chordal._verify.checkpoint import Checkpoint
from chordal._verify.family import Cursor, Position
from chordal._verify.identity import Identity
from chordal._verify.progress import ProgressOption, reporter
from chordal._verify.report import Counterexample, Report, distinct, followed_by
from chordal._verify.shards import TextShard
from chordal._verify.streams import as_family
from chordal._verify.trials import Conjecture, Quota, ShardOutcome, try_shard

# Long enough to hide what a shard costs to make and send, and short enough for checkpoints.
_SECONDS_A_SHARD = 0.25
_SECONDS_A_REMOTE_SHARD = 1.0
_LEAST_IN_FLIGHT = 16  # shards, until an executor has shown how many it runs at once
_LARGEST_SHARD = 2**26  # graphs, which take the quickest claim about a second
# Millions of failures may all shrink to one graph, so the search for others has to end somewhere.
_FAILURES_A_COUNTEREXAMPLE = 10

_Step = tuple[Report, Position]


class _Flight(NamedTuple):
    future: Future[ShardOutcome]
    asked: int
    position: Position


class _Run:
    def __init__(
        self,
        conjecture: Conjecture,
        keep: int,
        workers: int,
        cursor: Cursor,
        done: _Step,
        tell: Callable[[int], object],
    ) -> None:
        self.conjecture, self.keep, self.workers = conjecture, keep, workers
        self.cursor, self.tell = cursor, tell
        self.done = done  # one value, so that Ctrl-C cannot part a report from its position
        self.shard_size = workers

    def _quota(self) -> Quota:
        report = self.done[0]
        if len(report.details) == self.keep:
            return Quota(0, 0)
        return Quota(max(0, _FAILURES_A_COUNTEREXAMPLE * self.keep - report.failures), self.keep)

    def _record(self, outcome: ShardOutcome, asked: int, position: Position, wanted: float) -> None:
        # A shard that was sent ahead may have shrunk more failures than are still due.
        due = self._quota().shrink
        ranked = zip(outcome.report.details, outcome.failures_before, strict=True)
        report = replace(outcome.report, details=[each for each, before in ranked if before < due])
        self.done = followed_by(self.done[0], report, self.keep), position
        if report.graphs:
            # Growth is capped because a family's first graphs may be its easiest.
            size = int(asked * min(8, wanted / (outcome.seconds + 1e-9)))
            self.shard_size = max(self.workers, min(size, _LARGEST_SHARD))
        self.tell(self.done[0].graphs)

    def here(self) -> Generator[None, None, None]:
        def tell_within(graphs: int, order: int) -> None:
            self.tell(self.done[0].graphs + graphs)

        while shard := self.cursor.take(self.shard_size):
            outcome = try_shard(self.conjecture, shard, self._quota(), self.workers, tell_within)
            self._record(outcome, self.shard_size, self.cursor.position, _SECONDS_A_SHARD)
            yield

    def on(self, executor: Executor) -> Generator[None, None, None]:
        flying: deque[_Flight] = deque()
        start, worked = time.perf_counter(), 0.0
        try:
            while True:
                # The executor's size is unknown, so stay ahead of what it has shown that it can do.
                room = max(_LEAST_IN_FLIGHT, 4 * worked / (time.perf_counter() - start + 1e-9))
                while len(flying) < room and (flight := self._send(executor, room)):
                    flying.append(flight)
                if not flying:
                    return
                future, asked, position = flying[0]
                for _ in waiting_for(future, executor):
                    self.tell(self.done[0].graphs)
                worked += flying.popleft().future.result().seconds
                self._record(future.result(), asked, position, _SECONDS_A_REMOTE_SHARD)
                yield
        finally:
            for flight in flying:
                flight.future.cancel()

    def _send(self, executor: Executor, room: float) -> _Flight | None:
        # Smaller in a small family, so that every worker gets some.
        asked = min(self.shard_size, 1 + int((self.cursor.total or 2**63) / room))
        if (shard := self.cursor.take(asked)) is None:
            return None
        future = submit(executor, try_shard, self.conjecture, shard, self._quota(), self.workers)
        return _Flight(future, asked, self.cursor.position)


def _with_output(detail: Counterexample, conjecture: Conjecture) -> Counterexample:
    if conjecture.algorithm is None or detail.output_graph6 is not None:
        return detail
    shard = TextShard("a counterexample", detail.graph6.encode(), 0, 0, 0, 0)
    again = try_shard(conjecture, shard, Quota(1, 1), 1).report.details
    is_same = bool(again) and again[0].graph6 == detail.graph6
    return replace(detail, output_graph6=again[0].output_graph6) if is_same else detail


def _migrated(report: Report, conjecture: Conjecture) -> Report:
    """A checkpoint of version 1 has counterexamples that are isomorphic, and lack the output."""
    details = [_with_output(detail, conjecture) for detail in distinct(report.details)]
    return replace(report, details=details)


def untried_notice(report: Report) -> str | None:
    if report.tried or not report.finished:
        return None
    if not report.graphs:
        return "the claim was not tried, as there are no graphs"
    return (
        f"the claim was not tried: it is about chordal graphs, and of the {report.graphs:,} here "
        "none is"
    )


def try_family(
    conjecture: Conjecture,
    code: list[Identity],
    graphs: Any,
    workers: int,
    executor: Executor | None,
    checkpoint: FilePath | None,
    progress: ProgressOption,
    timeout: float | None,
    max_counterexamples: int,
) -> Report:
    family = as_family(graphs)
    workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
    keep = whole_number("max_counterexamples", max_counterexamples, most=10**6)
    seconds = seconds_allowed(timeout)
    check_progress(progress)
    executor = as_executor(executor)
    job = {"family": family._identity(), "claim": conjecture.name, "max_counterexamples": keep}
    saver = Checkpoint(checkpoint, job, code)

    with family._open(remote=executor is not None) as cursor:
        resumed = _migrated(saver.resume(cursor), conjecture)
        with reporter(progress, cursor, resumed.graphs, seconds) as tell:
            run = _Run(conjecture, keep, workers, cursor, (resumed, cursor.position), tell)
            steps = run.here() if executor is None else run.on(executor)
            try:
                with contextlib.closing(steps):
                    for _ in steps:
                        saver.save_if_due(*run.done)
            except StopRun:
                return replace(run.done[0], finished=False)
            finally:
                saver.finish(*run.done)
    if notice := untried_notice(run.done[0]):
        warn([notice])
    return run.done[0]
