"""Search by penalised likelihood."""

import sys

from chordal import _core
from chordal._checks import real_number, true_or_false
from chordal._errors import InputError
from chordal._families.interface import DataTest
from chordal._learners.constrained import ConstrainedLearner, check_error_rate
from chordal._learners.learner import Limits
from chordal._learners.options import LEARNER_OPTIONS, Edges, RunKeywords
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle
from chordal._shared_options import Unpack, spelled_out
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
@spelled_out(LEARNER_OPTIONS)
class Stepwise(ConstrainedLearner):
    """Search for the chordal graph with the best penalised likelihood.

    It adds and removes edges greedily, and then forces its way out of local optima. On 12 complete
    columns or fewer it finds the best score of all. Under "fwer", calibrated tests then review the
    edges wherever the penalty is not exact. It needs likelihoods, so it runs only on a
    `DiscreteTest`, `GaussianTest` or `MixedTest`.

    Parameters
    ----------
    alpha : float, optional
        Under "fwer", the chance of any false edge. By default it is the test's own.
    max_order : int, optional
        Acts as a `max_width` of this plus one, within which the search finishes.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    learn : Reads a table and runs this on it.

    References
    ----------
    K. Kangas, M. Koivisto and T. Niinimäki, "Learning Chordal Markov Networks by Dynamic
    Programming", NIPS 2014, for the exact search.

    Examples
    --------
    >>> from chordal import DiscreteTest, Stepwise, example_path
    >>> result = Stepwise("bic").run(DiscreteTest(example_path("garden")))
    >>> result.graph.neighbors("growth"), result.optimal
    (['soil'], True)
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
        **limits: Unpack[RunKeywords],
    ) -> None:
        self.criterion = _checked_criterion(criterion)
        self.alpha = None if alpha is None else real_number("alpha", alpha, most=1)
        self.effort = real_number("effort", effort, most=1e9)
        if true_or_false("exact", exact):
            self.exact = True
        super().__init__(required, forbidden, max_width, workers, **limits)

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
        result = self._constrained_run(handle, oracle, oracle._handle, limits, progress)
        result._direct_options = {
            "alpha": result._data().alpha if self.alpha is None else self.alpha,
            "workers": self.workers,
            "max_order": limits["max_order"],
            "timeout": limits["timeout"],
            "progress": progress,
        }
        return result
