"""Multiple imputation, with the uncertainty of the model's own parameters."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chordal._models.drawn import completed
from chordal._models.fitting.nodes import fit_nodes
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.formats.storage import Fit
from chordal._models.layout import Cells
from chordal._models.scales import Floats

_LEAST_SMOOTHING = 0.01
"""A row that the drawn weights all but leave out must stay possible."""


def _is_training_table(fit: Fit, cells: Cells, rows: Rows) -> bool:
    counts = [np.count_nonzero(rows.gaps.get(v, False)) for v in range(len(cells))]
    return len(rows) == fit.observations and counts == [c.missing for c in fit.model.columns]


def completions(
    fit: Fit, cells: Cells, count: int, rng: np.random.Generator
) -> Iterator[list[Floats]]:
    """Of the training table, each comes from a model that is fitted again to the one before, with
    the weights of a Bayesian bootstrap (Rubin 1981). No other table says how sure the model is."""
    model = fit.model
    rows = Rows.of(list(model.layout.levels), cells, None)
    if not (fit.conditionals and rows.gaps and _is_training_table(fit, cells, rows)):
        yield from (completed(model, cells, rng) for _ in range(count))
        return
    recipe = Recipe(
        fit.schema.nodes, fit.conditionals, max(fit.smoothing, _LEAST_SMOOTHING), model.relations
    )
    used, drawn = rows.informed(model.structure), completed(model, cells, rng)
    # A bootstrap understates the spread of a regression, by about the leverage of its rows.
    leverages = [
        len(own) / used[own[-1]].sum() for own in model.structure.families if own[-1] in used
    ]
    sureness = max(1 - 3 * float(np.median(leverages)), 0.5)
    for _ in range(count):
        typed = [
            own.astype(np.intp) if levels else own
            for levels, own in zip(rows.levels, drawn, strict=True)
        ]
        weighted = replace(
            rows, cells=typed, weights=rng.dirichlet(np.full(len(rows), sureness)) * len(rows)
        )
        yield (
            drawn := completed(
                fit_nodes(model.structure, weighted, recipe, model.scales, used), cells, rng
            )
        )
