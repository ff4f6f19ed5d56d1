"""Taking a family shard by shard, here or on an executor.

Reports are merged in the family's order, so what is done is always a first stretch of it. That is
what makes the outcome independent of the workers, and a checkpoint exact.
"""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any

from chordal import _core
from chordal._checks import one_of, true_or_false, whole_number
from chordal._core import Graph
from chordal._errors import InputError, StopRun
from chordal._executors import as_executor, submit, waiting_for
from chordal._files.io import FilePath
from chordal._learners.learner import Learner
from chordal._learners.progress import check_progress
from chordal._learners.stepwise import Stepwise
from chordal._verify.checkpoint import Checkpoint
from chordal._verify.identity import Identity
from chordal._verify.progress import ProgressOption, reporter
from chordal._verify.report import Report, followed_by
from chordal._verify.shards import Algorithm, Shard, verify_shard
from chordal._verify.sources import Cursor, Position, as_family

_SECONDS_A_SHARD = 0.25
_SECONDS_A_REMOTE_SHARD = 1.0
_LEAST_IN_FLIGHT = 16

_Step = tuple[Report, Position]


class _Run:
    def __init__(
        self,
        algorithm: Algorithm,
        keep: int,
        workers: int,
        shortcuts: bool,
        cursor: Cursor,
        done: _Step,
        tell: Callable[[int], object],
    ) -> None:
        self.algorithm, self.keep, self.workers = algorithm, keep, workers
        self.shortcuts, self.cursor, self.tell = shortcuts, cursor, tell
        self.done = done  # one value, so that Ctrl-C cannot part a report from its position
        self.shard_size = workers

    def _arguments(self, shard: Shard) -> tuple[Algorithm, str, Shard, int, int, bool]:
        report = self.done[0]
        keep = self.keep - len(report.details)
        return self.algorithm, report.claim, shard, keep, self.workers, self.shortcuts

    def _record(self, outcome: tuple[Report, float], position: Position, wanted: float) -> None:
        report, seconds = outcome
        self.done = followed_by(self.done[0], report, self.keep), position
        if report.graphs:
            # Growth is capped because a family's first graphs may be its easiest.
            self.shard_size = max(
                self.workers, int(report.graphs * min(8, wanted / (seconds + 1e-9)))
            )
        self.tell(self.done[0].graphs)

    def here(self) -> Generator[None, None, None]:
        while shard := self.cursor.take(self.shard_size):
            outcome = verify_shard(
                *self._arguments(shard), lambda graphs, _: self.tell(self.done[0].graphs + graphs)
            )
            self._record(outcome, self.cursor.position, _SECONDS_A_SHARD)
            yield

    def on(self, executor: Executor) -> Generator[None, None, None]:
        flying: deque[tuple[Future[tuple[Report, float]], Position]] = deque()
        start, worked = time.perf_counter(), 0.0
        try:
            while True:
                # The executor's size is unknown, so stay ahead of what it has shown that it can do.
                room = max(_LEAST_IN_FLIGHT, 4 * worked / (time.perf_counter() - start + 1e-9))
                while len(flying) < room and (shard := self.cursor.take(self._remote_size(room))):
                    flying.append(
                        (
                            submit(executor, verify_shard, *self._arguments(shard)),
                            self.cursor.position,
                        )
                    )
                if not flying:
                    return
                future, position = flying[0]
                for _ in waiting_for(future, executor):
                    self.tell(self.done[0].graphs)
                worked += flying.popleft()[0].result()[1]
                self._record(future.result(), position, _SECONDS_A_REMOTE_SHARD)
                yield
        finally:
            for future, _ in flying:
                future.cancel()

    def _remote_size(self, room: float) -> int:
        """Smaller in a small family, so that every worker gets some."""
        return min(self.shard_size, 1 + int((self.cursor.total or 2**63) / room))


def _algorithm_and_claim(learner: Any, claim: str | None) -> tuple[Algorithm, str]:
    if isinstance(learner, type) and issubclass(learner, Learner):
        learner = learner()
    if isinstance(learner, Stepwise):
        raise InputError("Stepwise learns from data, so it cannot be verified on an exact oracle")
    claim = one_of(
        "claim",
        getattr(learner, "_claim", "minimal-imap") if claim is None else claim,
        _core.CLAIMS,
    )
    # Constraints name nodes, so a learner that has some is run as a function is.
    constrained = getattr(learner, "required", None) or getattr(learner, "forbidden", None)
    if isinstance(learner, Learner) and type(learner).run is Learner.run and not constrained:
        if learner.timeout is not None:
            raise InputError("a timeout would make the report depend on the machine; use max_tests")
        return learner, claim
    function = getattr(learner, "run", learner)
    if not callable(function):
        raise InputError(f"expected a learner, or a function from oracle to Graph, not {learner!r}")
    return function, claim


def verify(
    learner: Algorithm,
    graphs: Iterable[Graph],
    *,
    claim: str | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    progress: ProgressOption = None,
    max_counterexamples: int = 5,
    shortcuts: bool = True,
    same_learner: bool = False,
) -> Report:
    """Run a learner on many graphs, and check a claim about what it returns.

    Each graph is hidden behind a `SeparationOracle`, so the answers are exact. The first failures
    are shrunk to small counterexamples.

    Parameters
    ----------
    learner : Learner or callable
        One of the package's but `Stepwise`, or a function from an oracle to a `Graph`.
    graphs : Family or iterable of Graph
        One of ``chordal.families``, or your own, whose nodes are then numbered in order.
    claim : {"recovery", "minimal-imap", "imap", "chordal"}, optional
        "recovery" says that a chordal graph comes back as it is, and skips the others.
        "minimal-imap" says that the output is a minimal triangulation, "imap" that it has every
        edge, and "chordal" only that. By default it is the learner's own, or "minimal-imap".
    workers : int, default 1
        The number of threads for each shard of the family. A Python function runs on one.
    executor : concurrent.futures.Executor, optional
        Runs the shards, on other processes or on a Dask cluster.
    checkpoint : str or path, optional
        A file that is kept up to date, and resumed from if it is there.
    progress : bool or callable, optional
        True shows a bar. A function is handed a `VerifyProgress`.
    max_counterexamples : int, default 5
        How many failures to shrink and keep. All are counted.
    shortcuts : bool, default True
        Whether the oracle may answer whole series of questions at once, from its graph. With False
        every question is put to it singly, as to an oracle of your own.
    same_learner : bool, default False
        Vouches that your own learner is the one that wrote the checkpoint, where that cannot be
        established or its code has changed in ways that do not matter.

    Returns
    -------
    Report
        The counts and the counterexamples, which do not depend on the workers.

    Raises
    ------
    InputError
        If the learner cannot be verified, a graph cannot be read, or the checkpoint is of another
        job.

    Examples
    --------
    >>> from chordal import MinimalIMap, families, verify
    >>> report = verify(MinimalIMap(), families.labelled(5))
    >>> report.graphs, report.chordal, report.failures, report.tests
    (1024, 822, 0, 37899)
    """
    algorithm, claim = _algorithm_and_claim(learner, claim)
    family = as_family(graphs)
    workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
    keep = whole_number("max_counterexamples", max_counterexamples, most=10**6)
    shortcuts = true_or_false("shortcuts", shortcuts)
    check_progress(progress)
    executor = as_executor(executor)
    job = {"family": family._identity(), "claim": claim, "max_counterexamples": keep}
    vouched = true_or_false("same_learner", same_learner)
    saver = Checkpoint(checkpoint, job, Identity(algorithm, shortcuts, vouched))

    with family._open(remote=executor is not None) as cursor:
        done = saver.resume(cursor), cursor.position
        with reporter(progress, cursor) as tell:
            run = _Run(algorithm, keep, workers, shortcuts, cursor, done, tell)
            try:
                with contextlib.closing(
                    run.here() if executor is None else run.on(executor)
                ) as steps:
                    for _ in steps:
                        saver.save_if_due(*run.done)
            except StopRun:
                return replace(run.done[0], finished=False)
            finally:
                saver.finish(*run.done)
    return run.done[0]
