"""What all learners share."""

from collections.abc import Iterator
from typing import Any, TypedDict

from chordal import _core
from chordal._checks import real_number, stored_version, whole_number
from chordal._errors import warn
from chordal._learners.options import LEARNER_OPTIONS
from chordal._learners.progress import ProgressOption, check_progress, report_last, reporter
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle, as_oracle
from chordal._oracles.d_separation import DSeparationOracle
from chordal._oracles.statistical import StatisticalTest
from chordal._shared_options import spelled_out
from chordal._support import public


class Limits(TypedDict):
    max_order: int | None
    max_tests: int | None
    timeout: float | None


def _checked_limits(max_order: object, max_tests: object, timeout: object) -> Limits:
    return {
        "max_order": None if max_order is None else whole_number("max_order", max_order),
        "max_tests": None if max_tests is None else whole_number("max_tests", max_tests),
        "timeout": None if timeout is None else real_number("timeout", timeout),
    }


@public
@spelled_out(LEARNER_OPTIONS)
class Learner:
    """The base class of the algorithms that turn an oracle's answers into a graph.

    Use one of its subclasses. A run that meets a limit returns what it has, with `Result.finished`
    false. Threads may share a learner.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    Robust : For tests that may err.
    Stepwise : For tables.
    Splitting : For exact answers, in few questions of low order.
    Blanket : For exact answers, in about n² questions of moderate order.
    FullOrder : For exact answers, in one question for each pair.

    Examples
    --------
    >>> from chordal import Graph, MinimalIMap, SeparationOracle
    >>> oracle = SeparationOracle(Graph([(0, 1), (1, 2), (2, 3)]))
    >>> MinimalIMap(max_tests=4).run(oracle).finished
    False
    """

    _method: str
    _claim = "minimal-imap"
    _covers_dags = False
    _assumes_exact_answers = True

    def __init__(
        self,
        *,
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
    ) -> None:
        limits = _checked_limits(max_order, max_tests, timeout)
        check_progress(progress)
        self.max_order = limits["max_order"]
        self.max_tests = limits["max_tests"]
        self.timeout = limits["timeout"]
        self.progress = progress

    def run(
        self,
        oracle: Oracle,
        *,
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
    ) -> Result:
        """Learn a graph from an oracle's answers.

        The GIL is released unless the oracle is written in Python, and Ctrl-C ends the run.

        Parameters
        ----------
        oracle : Oracle
            Or any object with ``nodes`` and ``independent(x, y, given)``.
        max_order, max_tests, timeout, progress : optional
            As for `Learner`. They override the learner's own, for this run.

        Returns
        -------
        Result
            The graph, the number of questions, and the reason for each pair.

        Raises
        ------
        InputError
            If the learner cannot use this oracle, or its constraints cannot be met. The oracle's
            own exceptions come through unchanged.

        Warns
        -----
        ChordalWarning
            If the oracle is known to break the learner's assumptions.

        Examples
        --------
        >>> from chordal import Graph, SeparationOracle, Splitting
        >>> oracle = SeparationOracle(Graph([("a", "b"), ("b", "c")]))
        >>> Splitting().run(oracle, timeout=10).graph.edges
        [('a', 'b'), ('b', 'c')]
        """
        limits = self._limits(max_order, max_tests, timeout)
        progress = self.progress if progress is None else progress
        check_progress(progress)
        warn(self._unmet_assumptions(oracle))
        return self._run(as_oracle(oracle), limits, progress)

    def _unmet_assumptions(self, oracle: Oracle) -> Iterator[str]:
        name = type(self).__name__
        if isinstance(oracle, DSeparationOracle) and not self._covers_dags:
            yield (
                f"{name} assumes an undirected graph's model, and for a DAG its result may be no "
                "I-map; Blanket, FullOrder and Robust cover DAGs"
            )
        if isinstance(oracle, StatisticalTest) and self._assumes_exact_answers:
            yield (
                f"{name} assumes exact answers, but a test on data errs, and one wrong answer can "
                "cost many edges; learn(test) uses a learner that allows for that"
            )

    def _limits(
        self,
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
    ) -> Limits:
        return _checked_limits(
            self.max_order if max_order is None else max_order,
            self.max_tests if max_tests is None else max_tests,
            self.timeout if timeout is None else timeout,
        )

    def _handle_for(self, oracle: Oracle | None, limits: Limits) -> _core.LearnerHandle:
        return _core.LearnerHandle(self._method, **limits)

    def _run(self, oracle: Oracle, limits: Limits, progress: ProgressOption) -> Result:
        handle = self._handle_for(oracle, limits)
        return Result(self._outcome(handle, oracle._handle, progress), self._method, oracle)

    @staticmethod
    def _outcome(
        handle: _core.LearnerHandle, oracle: _core.OracleHandle, progress: ProgressOption
    ) -> _core.Outcome:
        with reporter(progress) as report:
            outcome = handle.run(oracle, report)
            report_last(report, outcome.tests_by_order())
        return outcome

    def __repr__(self) -> str:
        options = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"{type(self).__name__}({', '.join(options)})"

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, vars(self)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled learner", state[0])
        vars(self).update(state[1])
