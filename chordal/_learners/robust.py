"""Learning from a test that may err."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from chordal import _core
from chordal._checks import real_number
from chordal._errors import warn
from chordal._executors import as_executor
from chordal._learners.batches import Batches
from chordal._learners.constrained import ConstrainedLearner, check_error_rate
from chordal._learners.learner import Limits
from chordal._learners.options import LEARNER_OPTIONS, Edges, RunKeywords
from chordal._learners.progress import ProgressOption
from chordal._learners.resolution import resolution_notices
from chordal._learners.result import Result
from chordal._oracles.basic import FunctionOracle, Oracle
from chordal._oracles.function_test import FunctionTest
from chordal._shared_options import Unpack, spelled_out
from chordal._support import public


@public
@spelled_out(LEARNER_OPTIONS)
class Robust(ConstrainedLearner):
    """Learns a chordal graph from any test of independence, including one that errs.

    It adds and removes edges by moves that keep the graph chordal, and asks about a pair again
    whenever its common neighbours change, so that one wrong answer costs about one edge. It always
    ends, whatever the answers. On exact answers from an undirected graph or a DAG, the result is a
    minimal chordal I-map. No question is asked twice.

    It then finds `Result.direct`, the Markov graph, which neither chordality nor `max_width`
    constrains. That has the required edges and no forbidden one.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance of any false edge. Each p-value is held to `alpha` over the number of pairs. An
        oracle that says only yes or no is taken at its word.
    max_width : int, optional
        No clique has more nodes than this plus one. The direct edges may need questions of a
        higher order, which only `max_order` bounds.
    workers : int, default 1
        Threads that ask the questions of a batch side by side. The result does not depend on it.
    executor : concurrent.futures.Executor, optional
        Runs a Python test or oracle in place of those threads, for one that holds the GIL. A pool
        of processes needs a function that can be pickled. Compiled oracles do not use it.
    max_order : int, optional
        The most nodes that a question may be given. It goes on with the questions that it may ask,
        and the result is unfinished if it wanted others.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    FunctionTest : Your own test, as an oracle.
    Stepwise : The search by likelihood, for the built-in tests.

    Examples
    --------
    One answer of this oracle of a path is wrong, and that costs one edge:

    >>> from chordal import FunctionOracle, Robust
    >>> def independent(x, y, given):
    ...     return any(x < z < y for z in given) and (x, y, given) != (0, 2, {1})
    >>> result = Robust().run(FunctionOracle(independent, range(5)))
    >>> result.graph.edges
    [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
    >>> print(result.explain(0, 2))
    0 - 2 is in the model: the pair is dependent given {1}
    """

    _method = "robust"
    executor: Executor | None = None

    def __init__(
        self,
        alpha: float = 0.05,
        *,
        required: Edges = (),
        forbidden: Edges = (),
        max_width: int | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        **limits: Unpack[RunKeywords],
    ) -> None:
        self.alpha = check_error_rate(real_number("alpha", alpha, most=1))
        self.executor = as_executor(executor)
        super().__init__(required, forbidden, max_width, workers, **limits)

    def _handle_for(self, oracle: Oracle | None, limits: Limits) -> _core.LearnerHandle:
        # An exception reaches the caller only from its own thread, so Python is not run on C's.
        compiled = isinstance(oracle, Oracle) and not oracle._handle.calls_python
        return self._constrained_handle(
            oracle, limits, "fwer", self.alpha, self.workers if compiled else 1
        )

    @contextlib.contextmanager
    def _batches(self, oracle: Oracle) -> Iterator[Batches | None]:
        if not isinstance(oracle, FunctionOracle | FunctionTest):
            yield None
        elif self.executor is not None or self.workers == 1:
            yield None if self.executor is None else Batches(oracle, self.executor)
        else:
            threads = ThreadPoolExecutor(self.workers)
            try:
                yield Batches(oracle, threads)
            finally:
                threads.shutdown(wait=False)  # after Ctrl-C, a test that is running may go on

    def _run(self, oracle: Oracle, limits: Limits, progress: ProgressOption) -> Result:
        handle = self._handle_for(oracle, limits)
        with self._batches(oracle) as batches:
            if batches:
                handle.set_prefetch(batches.prefetch)
            asked = batches.handle if batches else oracle._handle
            result = self._constrained_run(handle, oracle, asked, limits, progress)
        if isinstance(oracle._handle, _core.FunctionTestHandle):
            notices = list(resolution_notices(oracle._handle, result._outcome, self.alpha))
            result.notices += notices
            warn(notices)
        return result

    def __getstate__(self) -> tuple[Any, ...]:
        """An executor belongs to its process, and stays behind."""
        return 1, vars(self) | {"executor": None}
