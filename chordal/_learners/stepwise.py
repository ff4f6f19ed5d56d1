"""Search by penalised likelihood."""

import sys

from chordal import _core
from chordal._checks import real_number, true_or_false
from chordal._errors import InputError
from chordal._families.interface import DataTest
from chordal._learners.constrained import ConstrainedLearner, Edges, check_error_rate
from chordal._learners.learner import Limits
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle
from chordal._support import option, public


def _checked_criterion(criterion: object) -> str | float:
    if criterion is None:
        return "fwer"
    if not isinstance(criterion, str):
        return real_number("a numeric criterion", criterion, most=sys.float_info.max)
    if criterion.lower() not in ("fwer", "aic", "bic"):
        raise InputError(f"criterion must be 'fwer', 'aic', 'bic' or a number, not {criterion!r}")
    return criterion.lower()


def _check_exact(test: DataTest) -> None:
    if len(test.nodes) > _core.MAX_EXACT_NODES:
        raise InputError(
            f"the exact search takes at most {_core.MAX_EXACT_NODES} columns, and there are "
            f"{len(test.nodes):,}: leave some out, or raise effort (--effort) instead"
        )
    if test._handle.has_gaps():
        raise InputError(
            "the exact search needs one score for all graphs, which missing or set-aside cells do "
            f"not allow: pass {option('missing', 'drop')} and {option('outliers', 'keep')}"
        )


@public
class Stepwise(ConstrainedLearner):
    """A search over chordal graphs, for a `DiscreteTest`, `GaussianTest` or `MixedTest`.

    It adds and removes edges greedily, and then forces its way out of local optima. On 10 complete
    columns or fewer it finds the best score of all. Under "fwer", calibrated tests then review the
    edges wherever the penalty is not exact.

    criterion  "fwer" holds the chance of any false edge near `alpha`. "aic", "bic" and a number
               minimise -2 log L plus 2, log n or that number for each parameter.
    alpha      for "fwer"; by default the test's own
    required   edges to keep, completed to a chordal graph if need be
    forbidden  edges to avoid
    max_width  no clique has more nodes than this plus one; `max_order=k` acts as `max_width=k + 1`
    workers    threads; the result does not depend on it
    effort     scales the work spent on local optima; 0 is plain greedy search
    """

    _method = "stepwise"
    # Stored only if it is set, so that a learner keeps the state by which checkpoints know it.
    exact = False

    def __init__(
        self,
        criterion: str | float | None = "fwer",
        *,
        alpha: float | None = None,
        required: Edges = (),
        forbidden: Edges = (),
        max_width: int | None = None,
        workers: int = 1,
        effort: float = 1,
        exact: bool = False,
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
    ) -> None:
        self.criterion = _checked_criterion(criterion)
        self.alpha = None if alpha is None else real_number("alpha", alpha, most=1)
        self.effort = real_number("effort", effort, most=1e9)
        if true_or_false("exact", exact):
            self.exact = True
        super().__init__(
            required,
            forbidden,
            max_width,
            workers,
            max_order=max_order,
            max_tests=max_tests,
            timeout=timeout,
            progress=progress,
        )

    def _handle_for(self, oracle: Oracle | None, limits: Limits) -> _core.LearnerHandle:
        if not isinstance(oracle, DataTest):
            raise InputError(
                "Stepwise needs the likelihoods of a built-in test, DiscreteTest, "
                "GaussianTest or MixedTest; for any other test or oracle, use Robust"
            )
        oracle._check_searchable()
        if self.exact:
            _check_exact(oracle)
        name, value = (
            ("penalty", self.criterion)
            if not isinstance(self.criterion, str)
            else (self.criterion, 0.0)
        )
        if name == "fwer":
            value = check_error_rate(oracle.alpha if self.alpha is None else self.alpha)
        handle = self._constrained_handle(oracle, limits, name, value, self.workers)
        handle.set_effort(self.effort, self.exact)
        return handle

    def _run(self, oracle: Oracle, limits: Limits, progress: ProgressOption) -> Result:
        handle = self._handle_for(oracle, limits)
        return self._constrained_run(handle, oracle, oracle._handle, limits, progress)
