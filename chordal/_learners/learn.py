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
    exact: bool = False,
    max_order: int | None = None,
    max_tests: int | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **table_options: Any,
) -> Result:
    """Learn a chordal graph from a pandas, numpy, polars or Arrow table, a file, or a test.

    The result's `columns` say how each column was read. Whatever was assumed, changed or set aside
    is warned of, and kept in its `notices`.

    Parameters
    ----------
    table_or_path : table, path, test or oracle
        A table or a built-in test gets `Stepwise`. Your own test or oracle gets `Robust`.
    criterion, alpha, required, forbidden, max_width, workers, effort, exact
        As for `Stepwise`.
    weights : hashable or array-like, optional
        The name of a column of counts, or a count for each row.
    executor : concurrent.futures.Executor, optional
        As for `Robust`.
    max_order, max_tests, timeout, progress
        As for any learner.
    **table_options
        Those of `read_table`, and those below.

    Other Parameters
    ----------------
    discrete, continuous : names or True, optional
        Columns to read as categories, and as numbers.
    ordinal : names, dict or False, optional
        Columns to read as ordered scales. A dict gives the levels of each, from low to high. By
        default, ordered categoricals and codes are scales if their dependences follow their order.
    ignore : names, optional
        Columns to leave out.
    transform : bool, default True
        Whether numbers that are far from normal are replaced by the normal scores of their ranks.
    outliers : {"aside", "keep"}, default "aside"
        What to do with cells and rows that are far from all the rest.
    bins : int, optional
        Cuts the numbers of a mixed table into so many categories.
    missing : {"keep", "drop", "level"}, default "keep"
        With "keep" each test uses the rows that have its columns. "drop" drops every row with a
        missing cell, and "level" makes missing a level of each category.
    missing_values : iterable, optional
        Values that stand for a missing cell, beyond the usual ones.

    Returns
    -------
    Result
        The graph, its cliques and junction tree, and the reason for each pair.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    Examples
    --------
    >>> rows = {"rain": [0, 0, 1, 1] * 50, "wet": [0, 1, 1, 1] * 50, "coin": [0] * 100 + [1] * 100}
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
                "exact": exact or None,
            }
            _refuse_given(unused, "needs likelihoods, which only a table or a built-in test has")
            return Robust(executor=executor, **shared).run(source)
    _refuse_given({"executor": executor}, "is for your own test or oracle; a table takes workers")
    learner = Stepwise(criterion, effort=effort, exact=exact, **shared)
    if isinstance(source, DataTest):
        return learner.run(source)
    return learner.run(search_test(prepared(source, FAMILIES, **table_options)))
