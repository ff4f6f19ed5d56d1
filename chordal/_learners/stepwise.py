"""Search by penalised likelihood."""

import sys
from collections.abc import Hashable, Iterable

from chordal import _core
from chordal._checks import real_number, whole_number
from chordal._core import Graph
from chordal._errors import InputError
from chordal._families.interface import DataTest
from chordal._learners import constraints
from chordal._learners.learner import Learner, Limits
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle
from chordal._support import public

Edges = Iterable[tuple[Hashable, Hashable]]


def _checked_criterion(criterion: object) -> str | float:
    if criterion is None:
        return "fwer"
    if not isinstance(criterion, str):
        return real_number("a numeric criterion", criterion, most=sys.float_info.max)
    if criterion.lower() not in ("fwer", "aic", "bic"):
        raise InputError(f"criterion must be 'fwer', 'aic', 'bic' or a number, not {criterion!r}")
    return criterion.lower()


@public
class Stepwise(Learner):
    """A search over chordal graphs, for a `DiscreteTest` or a `GaussianTest`.

    It adds and removes edges greedily, and then forces its way out of local optima. On 10 columns
    or fewer it finds the best graph of all.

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
        max_order: int | None = None,
        max_tests: int | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
    ) -> None:
        self.criterion = _checked_criterion(criterion)
        self.alpha = None if alpha is None else real_number("alpha", alpha, most=1)
        self.required = constraints.as_pairs("required", required)
        self.forbidden = constraints.as_pairs("forbidden", forbidden)
        self.max_width = None if max_width is None else whole_number("max_width", max_width)
        self.workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
        self.effort = real_number("effort", effort, most=1e9)
        super().__init__(
            max_order=max_order, max_tests=max_tests, timeout=timeout, progress=progress
        )

    def _handle_for(self, oracle: Oracle | None, limits: Limits) -> _core.LearnerHandle:
        if not isinstance(oracle, DataTest):
            raise InputError(
                "Stepwise needs a DiscreteTest or a GaussianTest; for an oracle, use Splitting"
            )
        oracle._check_searchable()
        alpha = oracle.alpha if self.alpha is None else self.alpha
        if self.criterion == "fwer" and not 0 < alpha < 1:
            raise InputError(f"alpha must be above 0 and below 1, not {alpha}")
        required = constraints.as_graph_on(oracle, "required", self.required)
        width = _core.MAX_NODES if self.max_width is None else min(self.max_width, _core.MAX_NODES)
        handle = _core.LearnerHandle(self._method, **limits)
        name, value = (
            (self.criterion, alpha)
            if isinstance(self.criterion, str)
            else ("penalty", self.criterion)
        )
        handle.set_search(name, value, width, self.effort, self.workers)
        handle.set_constraints(
            required, constraints.as_graph_on(oracle, "forbidden", self.forbidden)
        )
        return handle

    def _run(self, oracle: Oracle, limits: Limits, progress: ProgressOption) -> Result:
        handle = self._handle_for(oracle, limits)
        try:
            outcome = self._outcome(handle, oracle, progress)
        except _core.UnsatisfiedError:
            assert isinstance(oracle, DataTest)
            required = Graph(self.required, oracle.nodes)
            width, cause = handle.width_cap(oracle._handle)
            limit = {
                "max_width": f"max_width={self.max_width}",
                "max_order": f"max_order={limits['max_order']}",
                "rows": f"the width of {width} that {oracle.n:g} Gaussian rows allow",
            }.get(cause)
            raise constraints.conflict(required, self.forbidden, limit, width) from None
        roles = {
            frozenset(pair): role
            for role in ("required", "forbidden")
            for pair in getattr(self, role)
        }
        return Result(outcome, self._method, oracle, roles)
