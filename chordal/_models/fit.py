"""From a table to a fitted model in one call."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from chordal._checks import read_once
from chordal._core import Graph
from chordal._learners.constrained import Edges
from chordal._learners.options import LEARNER_OPTIONS
from chordal._learners.progress import ProgressOption
from chordal._models.model import DecomposableModel
from chordal._shared_options import Unpack, spelled_out
from chordal._tables.options import TABLE_OPTIONS, FileKeywords, Names, table_options
from chordal._tables.reader import UNSEEN


@spelled_out(LEARNER_OPTIONS, TABLE_OPTIONS)
def fit(
    table: Any,
    graph: Graph | None = None,
    *,
    target: Hashable | None = None,
    components: int | str = "auto",
    curves: bool = True,
    family: str = "mixed",
    unseen: str | float = UNSEEN,
    criterion: str | float = "auto",
    smoothing: str | float = "auto",
    required: Edges = (),
    forbidden: Edges = (),
    max_width: int | None = None,
    effort: float = 1,
    workers: int = 1,
    weights: Any = None,
    discrete: Names = None,
    continuous: Names = None,
    ignore: Names = None,
    bins: int | None = None,
    missing_values: Any = None,
    random_state: int | np.random.RandomState | np.random.Generator | None = 0,
    timeout: float | None = None,
    progress: ProgressOption = None,
    **file_options: Unpack[FileKeywords],
) -> DecomposableModel:
    """Fit a model of all columns together, which can predict, impute and simulate any of them.

    Categories stay categories, numbers keep their shape, and rows with gaps are used. The graph
    and the smoothing are those that best predict held-out rows, so the graph keeps weaker edges
    than that of `learn`.

    Parameters
    ----------
    table : table or path
        Anything that `learn` takes.
    graph : Graph, Result or edges, optional
        A chordal graph on some or all columns. By default one is learned.
    target : hashable, optional
        The column to predict best. It gets a regression on all that helps, and `predict` takes it.
    components : int or "auto", default "auto"
        The levels of a hidden class, as for `DecomposableModel`. 1 gives a single model.
    curves : bool, default True
        Whether regressions get small trees, where those clearly fit better.
    family : {"mixed", "discrete", "gaussian", "auto"}, default "mixed"
        "discrete" cuts numbers into bins, as BIF and UAI files need.
    unseen : float or "error", default 1e-6
        The probability, in each category, of a level that is not in this table.
    criterion, smoothing : str or float, default "auto"
        As for `DecomposableModel`.
    random_state : int, numpy.random.RandomState or numpy.random.Generator, default 0
        Decides which rows are held out, and how missing cells are drawn.
    timeout, progress : optional
        As for `DecomposableModel`.

    Returns
    -------
    DecomposableModel
        The fitted model.

    Raises
    ------
    InputError
        If the table cannot be read, or an option does not suit it.

    See Also
    --------
    learn : The graph alone, with control of false edges.

    Examples
    --------
    >>> from chordal import example_path, fit
    >>> model = fit(example_path("garden"))
    >>> round(model.query("rain", {"growth": "fast", "sprinkler": "off"})["yes"], 1)
    0.8
    """
    weights, discrete = read_once(weights), read_once(discrete)
    by_name = isinstance(weights, Hashable) and np.ndim(weights) == 0  # type: ignore[arg-type]
    if reading := table_options(file_options):
        from chordal._models.estimating import opened

        table = opened(table, discrete, by_name, **reading)
    model = DecomposableModel(
        graph,
        family=family,
        unseen=unseen,
        criterion=criterion,
        smoothing=smoothing,
        required=required,
        forbidden=forbidden,
        max_width=max_width,
        effort=effort,
        workers=workers,
        weights=weights if by_name else None,
        discrete=discrete,
        continuous=continuous,
        ignore=ignore,
        bins=bins,
        missing_values=missing_values,
        random_state=random_state,
        target=target,
        timeout=timeout,
        progress=progress,
        components=components,
        curves=curves,
    )
    return model.fit(table, sample_weight=None if by_name else weights)
