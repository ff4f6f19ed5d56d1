"""From a table, a test or an oracle to a graph in one call."""

from concurrent.futures import Executor
from typing import Any

from chordal._errors import InputError
from chordal._families.choice import FAMILIES, search_test
from chordal._families.interface import DataTest
from chordal._families.preparing import prepared
from chordal._learners.constrained import Edges
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._learners.robust import Robust
from chordal._learners.stepwise import Stepwise


def _is_oracle(source: Any) -> bool:
    # A DataFrame may have columns of these names, but those cannot be called.
    return callable(getattr(source, "independent", None)) and hasattr(source, "nodes")


def _refuse_given(options: dict[str, Any], why: str) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f"{name} {why}")


def learn(
    table_or_path: Any,
    *,
    criterion: str | float | None = "fwer",
    alpha: float = 0.05,
    weights: Any = None,
    required: Edges = (),
    forbidden: Edges = (),
    max_width: int | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    effort: float = 1,
    max_order: int | None = None,
    max_tests: int | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **table_options: Any,
) -> Result:
    """Learn a chordal graph from a pandas, numpy, polars or Arrow table, a file, or a test.

    Your own test or oracle gets `Robust`, with its options. A built-in test gets `Stepwise`.

    A table of continuous columns gets the Gaussian test, and any other the discrete one.
    `result.columns` says how each column was read, and whatever was assumed is warned of and kept
    in `result.notices`. The search's options are those of `Stepwise`, and a file's those of
    `read_table`. These say how to read the columns:

    weights         the name of a column of counts, or a count for each row
    discrete        names of columns to read as categories, or True for all
    continuous      names of columns to read as numbers, or True for all
    ignore          names of columns to leave out
    bins            how many a continuous column gets in a mixed table
    missing         "keep" rows with missing cells, or "drop" them
    missing_values  values that stand for a missing cell, beyond the usual ones

    >>> rows = {"rain": [0, 0, 1, 1] * 50, "wet": [0, 0, 1, 1] * 50, "coin": [0, 1, 0, 1] * 50}
    >>> learn(rows).graph.edges
    [('rain', 'wet')]
    """
    shared: dict[str, Any] = {
        "alpha": alpha,
        "required": required,
        "forbidden": forbidden,
        "max_width": max_width,
        "workers": workers,
        "max_order": max_order,
        "max_tests": max_tests,
        "timeout": timeout,
        "progress": progress,
    }
    source, table_options = table_or_path, table_options | {"weights": weights}
    if _is_oracle(source):
        _refuse_given(table_options, "is for a table, and this is a test or an oracle")
        if not isinstance(source, DataTest):
            unused = {
                "criterion": criterion not in ("fwer", None) or None,
                "effort": effort != 1 or None,
            }
            _refuse_given(unused, "needs likelihoods, which only a table or a built-in test has")
            return Robust(executor=executor, **shared).run(source)
    _refuse_given({"executor": executor}, "is for your own test or oracle; a table takes workers")
    learner = Stepwise(criterion, effort=effort, **shared)
    if isinstance(source, DataTest):
        return learner.run(source)
    return learner.run(search_test(prepared(source, FAMILIES, **table_options)))
