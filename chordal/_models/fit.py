"""From a table to a fitted model in one call."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from chordal._checks import read_once
from chordal._core import Graph
from chordal._learners.options import LEARNER_OPTIONS
from chordal._models.model import DecomposableModel
from chordal._models.options import MODEL_OPTIONS, FitKeywords
from chordal._shared_options import Unpack, spelled_out, split_off
from chordal._tables.options import TABLE_OPTIONS, FileKeywords, table_options
from chordal._tables.reader import UNSEEN


@spelled_out(LEARNER_OPTIONS, TABLE_OPTIONS, MODEL_OPTIONS)
def fit(
    table: Any,
    graph: Graph | None = None,
    *,
    components: int | str = "auto",
    family: str = "mixed",
    unseen: str | float = UNSEEN,
    weights: Any = None,
    **options: Unpack[FitKeywords],
) -> DecomposableModel:
    """Fit a model of all columns together, which can predict, impute and simulate any of them.

    Categories stay categories, numbers keep their shape, and rows with gaps are used. The graph
    and the smoothing are those that best predict held-out rows, so the graph keeps weaker edges
    than that of `learn`.

    Parameters
    ----------
    table : table or path
        Anything that `learn` takes.
    components : int or "auto", default "auto"
        The levels of a hidden class, as for `DecomposableModel`. 1 gives a single model.
    family : {"mixed", "discrete", "gaussian", "auto"}, default "mixed"
        "discrete" cuts numbers into bins, as BIF and UAI files need.
    unseen : float or "error", default 1e-6
        The probability, in each category, of a level that is not in this table.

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
    file_options, shared = split_off(options, FileKeywords)
    model = DecomposableModel(graph, components=components, family=family, unseen=unseen, **shared)
    weights = read_once(weights)
    if reading := table_options(file_options):
        from chordal._tables.blocks.opening import open_to_learn_from  # which loads pandas

        table = open_to_learn_from(table, model.discrete, weights, **reading)
    if isinstance(weights, Hashable) and np.ndim(weights) == 0:  # type: ignore[arg-type]
        return model.set_params(weights=weights).fit(table)
    return model.fit(table, sample_weight=weights)
