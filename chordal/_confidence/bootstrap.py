"""Edge confidence by learning again on resamples of the rows."""

import contextlib
import copy
import math
import threading
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._checks import seconds_allowed, true_or_false, whole_number
from chordal._confidence.confidence import Confidence, pair_index
from chordal._confidence.tally import Learned, Tally
from chordal._core import Graph
from chordal._errors import InputError, StopRun, warn
from chordal._executors import as_executor, submit, waiting_for
from chordal._families.choice import FAMILIES, search_test
from chordal._families.interface import DataTest
from chordal._families.mixed import MixedTest
from chordal._families.preparing import prepared
from chordal._learners.direct import DirectEdges, find_direct
from chordal._learners.learn import checked_min_strength
from chordal._learners.options import LEARNER_OPTIONS, LearnKeywords, SearchKeywords
from chordal._learners.progress import ProgressOption, check_progress, reporter
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._shared_options import Unpack, spelled_out, split_off
from chordal._tables.options import TABLE_OPTIONS, table_options
from chordal._tables.table import Table

_TASKS_AHEAD, _RESAMPLES_A_TASK = 64, 5
"""On an executor. Each task carries the table, so it has several resamples."""

_LESSER_EFFORTS = (0.1, 0.3)

_DISTINCT_SHARE = 1 - math.exp(-1)
"""The share of a table's rows that a resample has at least once."""


def _graph_of(learner: Stepwise, test: DataTest, deadline: float) -> Graph:
    return learner.run(test, timeout=max(deadline - time.time(), 0)).graph


def _with_enough_effort(
    learner: Stepwise, test: DataTest, wanted: Graph, deadline: float
) -> Stepwise:
    """The learner with the least effort that still finds its graph on the whole table.

    Repeated rows add faint dependences, on which a search would spend all that it is allowed.
    """
    if learner.exact or not learner.effort:
        return learner
    for share in _LESSER_EFFORTS:
        lesser = copy.copy(learner)
        lesser.effort *= share
        if _graph_of(lesser, test, deadline) == wanted:
            return lesser
    return learner


def _resample(table: Table, rng: np.random.Generator) -> Table:
    """A row that counts many observations is drawn as that many rows."""
    if table.weights is None:
        rows = np.sort(rng.integers(table.length, size=table.length))
        if not len(table.numbers):
            return table.rows(rows)
        # Numbers are tested quicker with counts, and no order of the rows need be searched for.
        rows, counts = np.unique(rows, return_counts=True)
        return replace(table.rows(rows), weights=counts.astype(float), is_canonical=True)
    count = max(1, round(table.observations))
    drawn = rng.multinomial(count, table.weights / table.observations)
    return replace(table, weights=np.array(drawn * (table.observations / count), float), notices=[])


def _subsample(table: Table, rng: np.random.Generator) -> Table:
    """Without replacement. Rows that repeat add as much again to a test's statistic as it has
    degrees of freedom, so that unrelated categories would be direct in most resamples."""
    if table.weights is None:
        count = math.ceil(_DISTINCT_SHARE * table.length)
        return table.rows(np.sort(rng.choice(table.length, count, replace=False)))
    fractions, wholes = np.modf(table.weights)
    kept = np.where(rng.random(table.length) < _DISTINCT_SHARE, fractions, 0.0)
    kept += rng.binomial(wholes.astype(np.int64), _DISTINCT_SHARE)
    return replace(table, weights=kept if kept.any() else table.weights, notices=[])


@dataclass(frozen=True)
class _Job:
    table: Table
    learner: Stepwise
    direct: bool
    min_strength: float | None
    seed: int
    deadline: float
    """By the wall clock, which other machines share."""
    repeats_rows: bool = True
    """Whether the model's rows are drawn with replacement."""

    def _seconds_left(self) -> float:
        return max(self.deadline - time.time(), 0)

    def _direct_edges(self, table: Table, progress: ProgressOption) -> DirectEdges:
        try:
            test = search_test(table)
        except InputError:  # too few rows are left for a Gaussian test
            test = MixedTest(table)
        return find_direct(
            test,
            alpha=test.alpha if self.learner.alpha is None else self.learner.alpha,
            required=self.learner.required,
            forbidden=self.learner.forbidden,
            min_strength=self.min_strength,
            max_order=self.learner.max_order,
            timeout=self._seconds_left(),
            progress=progress,
        )

    def _model(self, table: Table, progress: ProgressOption) -> Result:
        limits: dict[str, Any] = {"timeout": self._seconds_left(), "progress": progress}
        try:
            return self.learner.run(search_test(table), **limits)
        except InputError:
            # Repeated rows can make numbers linearly dependent, which this test allows for.
            return self.learner.run(MixedTest(table), **limits)

    def is_misled_by_repeats(self, whole: Graph) -> bool:
        """Whether a resample gets more new edges than the `whole` table has edges, or nodes. Among
        many levels each false edge raises the degrees of freedom of others, which then follow."""
        found = self._model(_resample(self.table, np.random.default_rng(0)), None).graph
        new = sum(not whole.has_edge(*edge) for edge in found.edges)
        return new > max(whole.number_of_edges(), len(whole.nodes))

    def _pair_indices(self, graph: Graph) -> NDArray[np.intp]:
        places = {node: at for at, node in enumerate(self.table.nodes)}
        return np.array([pair_index(places[u], places[v]) for u, v in graph.edges], np.intp)

    def _learn(self, number: int, ended: threading.Event | None) -> Learned | None:
        """None if the time ran out."""

        def check(_: object) -> None:
            if ended is not None and ended.is_set():
                raise StopRun

        rng = np.random.default_rng([self.seed, number])
        draw = _resample if self.repeats_rows else _subsample
        result = self._model(draw(self.table, rng), check)
        if not (result.finished or result.tests == self.learner.max_tests):
            return None
        model_at = self._pair_indices(result.graph)
        if not self.direct:
            return Learned(model_at, model_at[:0], np.empty(0), np.empty(0))
        direct = self._direct_edges(_subsample(self.table, rng), check)
        if not (direct.finished or self._seconds_left()):
            return None
        direct_at = self._pair_indices(direct.graph)
        tests = [direct.pair(*edge) for edge in direct.graph.edges]
        strengths = np.nan_to_num([test.strength for test in tests])
        return Learned(model_at, direct_at, strengths, np.array([t.sign for t in tests], float))

    def run(self, numbers: range, ended: threading.Event | None) -> list[Learned]:
        """The resamples that were learned in time."""
        learned = (self._learn(number, ended) for number in numbers if self._seconds_left())
        return [each for each in learned if each is not None]


def _results(
    job: _Job, resamples: int, workers: int, executor: Executor | None
) -> Generator[list[Learned], None, None]:
    """Those of each task in turn, and now and then none while it waits."""
    size, ahead = (1, 4 * workers) if executor is None else (_RESAMPLES_A_TASK, _TASKS_AHEAD)
    starts, pending = iter(range(0, resamples, size)), deque[Future[list[Learned]]]()
    ended = None if executor is not None else threading.Event()
    with contextlib.ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(workers))
        try:
            while time.time() < job.deadline or (pending and pending[0].done()):
                while (
                    len(pending) < ahead
                    and time.time() < job.deadline
                    and (start := next(starts, None)) is not None
                ):
                    numbers = range(start, min(start + size, resamples))
                    pending.append(submit(pool, job.run, numbers, ended))
                if not pending:
                    return
                for _ in waiting_for(pending[0], pool):
                    yield []
                    if time.time() > job.deadline:
                        return
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
            if ended is not None:
                ended.set()


def resampled(
    table: Table,
    learner: Stepwise,
    resamples: int,
    seed: int,
    workers: int,
    executor: Executor | None,
    timeout: float | None,
    progress: ProgressOption,
    min_strength: float | None,
    direct: bool = True,
) -> Confidence:
    direct, min_strength = true_or_false("direct", direct), checked_min_strength(min_strength)
    resamples, seed = whole_number("resamples", resamples, 1), whole_number("seed", seed)
    workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
    deadline = time.time() + seconds_allowed(timeout)
    check_progress(progress)
    test = search_test(table)
    learner._handle_for(test, learner._limits())  # refuses what does not suit the table
    whole = _graph_of(learner, test, deadline)
    learner = _with_enough_effort(learner, test, whole, deadline)
    job, notices = _Job(table, learner, direct, min_strength, seed, deadline), []
    if job.is_misled_by_repeats(whole):
        job = replace(job, repeats_rows=False)
        notices.append(
            "repeated rows would pass for dependence all over this table, so the model too is "
            "learned on 63% of the rows, drawn without replacement"
        )
    tally = Tally(pair_index(0, len(table.nodes)))
    results = _results(job, resamples, workers, as_executor(executor))
    with (
        reporter(progress, "resamples") as report,
        contextlib.closing(results),
        contextlib.suppress(StopRun),
    ):
        for learned in results:
            for each in learned:
                tally.add(each)
            if report is not None:
                report(tally.count, 0)
    if not tally.count:
        notices = ["the run ended before any resample was learned"]
    warn(notices)
    return Confidence(
        tuple(table.nodes),
        "bootstrap",
        tally.count,
        tally.count == resamples,
        None,
        table.notices + notices,
        tally.shares(tally.model),
        test,
        _direct=tally.direct_shares() if direct else None,
    )


@spelled_out(LEARNER_OPTIONS, TABLE_OPTIONS)
def bootstrap(
    table: Any,
    resamples: int = 200,
    seed: int = 0,
    workers: int = 1,
    executor: Executor | None = None,
    *,
    direct: bool = True,
    alpha: float = 0.05,
    min_strength: float | None = None,
    weights: Any = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **options: Unpack[LearnKeywords],
) -> Confidence:
    """Find the share of resampled tables in which `learn` finds each edge.

    For the model, each resample draws as many rows as the table has, with replacement (Friedman,
    Goldszmidt and Wyner 1999). For the direct edges it draws 63% of them without replacement, since
    repeated rows would pass for dependence. If they more than double the model's edges, it does so
    for the model too, with a notice. The columns are read, and outliers set aside, once for all. A
    share says how stable an edge is. It is no p-value, and no probability that it is true.

    If a tenth, or three tenths, of the `effort` finds the same graph on the whole table, the
    resamples are searched with that much.

    Parameters
    ----------
    table : table or path
        Any that `learn` takes.
    resamples : int, default 200
        With 200, a share is within about 0.07 of what endless resampling would give.
    seed : int, default 0
        Decides the resamples.
    executor : concurrent.futures.Executor, optional
        Runs the resamples in place of those threads, with the same result. It may be a Dask client.
    direct : bool, default True
        Whether to count the direct edges as well as the model's. They take most of the time.
    alpha, min_strength : float, optional
        As for `learn`.
    max_width, effort, exact : optional
        As for `learn`, and for the model alone.
    max_order, max_tests : int, optional
        As for `learn`, and for each resample.
    timeout : float, optional
        Seconds for the whole. The result then has the resamples that were finished.
    progress : bool or callable, optional
        True for a bar, or a function of a `Progress`, whose `tests` counts resamples.

    Returns
    -------
    Confidence
        The shares for each pair.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    See Also
    --------
    posterior : Probabilities under a prior, for discrete and Gaussian tables.

    Examples
    --------
    >>> from chordal import bootstrap, example_path
    >>> shares = bootstrap(example_path("garden"), resamples=20)
    >>> shares.probability("rain", "soil", direct=True), shares.probability("rain", "soil")
    (1.0, 1.0)
    """
    search, reading = split_off(options, SearchKeywords)
    learner = Stepwise(alpha=alpha, **search)
    ready = prepared(table, FAMILIES, **table_options(reading, weights=weights))
    return resampled(
        ready, learner, resamples, seed, workers, executor, timeout, progress, min_strength, direct
    )
