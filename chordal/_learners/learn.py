"""From a table to a graph in one call."""

from typing import Any

from chordal._families.choice import FAMILIES, search_test
from chordal._families.preparing import prepared
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._learners.stepwise import Edges, Stepwise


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
    effort: float = 1,
    max_order: int | None = None,
    max_tests: int | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **table_options: Any,
) -> Result:
    """Learn a chordal graph from a pandas, numpy, polars or Arrow table, or a file.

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
    learner = Stepwise(
        criterion,
        alpha=alpha,
        required=required,
        forbidden=forbidden,
        max_width=max_width,
        workers=workers,
        effort=effort,
        max_order=max_order,
        max_tests=max_tests,
        timeout=timeout,
        progress=progress,
    )
    return learner.run(
        search_test(prepared(table_or_path, FAMILIES, weights=weights, **table_options))
    )
