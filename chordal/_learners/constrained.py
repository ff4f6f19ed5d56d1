"""What the learners that add edges share: constraints, a width and workers."""

from typing import Any

from chordal import _core
from chordal._checks import whole_number
from chordal._core import Graph
from chordal._errors import InputError
from chordal._learners import constraints
from chordal._learners.learner import Learner, Limits
from chordal._learners.options import Edges
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle


def check_error_rate(alpha: float) -> float:
    if not 0 < alpha < 1:
        raise InputError(f"alpha must be above 0 and below 1, not {alpha}")
    return alpha


class ConstrainedLearner(Learner):
    _assumes_exact_answers = False
    _covers_dags = True

    def __init__(
        self, required: Edges, forbidden: Edges, max_width: int | None, workers: int, **limits: Any
    ) -> None:
        self.required = constraints.as_pairs("required", required)
        self.forbidden = constraints.as_pairs("forbidden", forbidden)
        self.max_width = None if max_width is None else whole_number("max_width", max_width)
        self.workers = whole_number("workers", workers, 1, _core.MAX_WORKERS)
        super().__init__(**limits)

    def _constrained_handle(
        self, oracle: Oracle | None, limits: Limits, criterion: str, value: float, workers: int
    ) -> _core.LearnerHandle:
        handle = _core.LearnerHandle(self._method, **limits)
        width = _core.MAX_NODES if self.max_width is None else min(self.max_width, _core.MAX_NODES)
        handle.set_search(criterion, value, width, workers)
        if oracle is not None:
            handle.set_constraints(
                constraints.as_graph_on(oracle, "required", self.required),
                constraints.as_graph_on(oracle, "forbidden", self.forbidden),
            )
        elif self.required or self.forbidden:
            raise InputError("required and forbidden edges name nodes, so they need the oracle")
        return handle

    def _constrained_run(
        self,
        handle: _core.LearnerHandle,
        oracle: Oracle,
        asked: _core.OracleHandle,
        limits: Limits,
        progress: ProgressOption,
    ) -> Result:
        try:
            outcome = self._outcome(handle, asked, progress)
        except _core.UnsatisfiedError:
            width, cause = handle.width_cap(asked)
            limit = {
                "max_width": f"max_width={self.max_width}",
                "max_order": f"max_order={limits['max_order']}",
                "rows": f"the width of {width} that {getattr(oracle, 'n', 0):g} rows allow",
            }.get(cause)
            required = Graph(self.required, oracle.nodes)
            raise constraints.conflict(required, self.forbidden, limit, width) from None
        roles = {
            frozenset(pair): role
            for role in ("required", "forbidden")
            for pair in getattr(self, role)
        }
        return Result(outcome, self._method, oracle, roles)
