"""Multiple imputation, with the uncertainty of the model's own parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from chordal._arrays import Flags, Floats
from chordal._models.drawn import completed
from chordal._models.fitting.mixing.class_regressions import fit_class
from chordal._models.fitting.mixing.starts import responsibilities
from chordal._models.fitting.nodes import fit_nodes
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.layout import Cells
from chordal._models.outcome import Fit
from chordal._models.parameters import Mixture, Model

_LEAST_SMOOTHING = 0.01
"""A row that the drawn weights all but leave out must stay possible."""


def _is_training_table(fit: Fit, cells: Cells, rows: Rows) -> bool:
    counts = [np.count_nonzero(rows.gaps.get(v, False)) for v in range(len(cells))]
    return len(rows) == fit.observations and counts == [c.missing for c in fit.model.columns]


def _refitted(
    model: Model, rows: Rows, recipe: Recipe, used: Mapping[int, Flags], rng: np.random.Generator
) -> Model:
    """Of a mixture, only the best run is fitted again."""
    recipe = replace(
        recipe, bends=any(f.splits for own in model.components for f in own.layout.forms)
    )
    if not (mixture := model.mixture):
        held = next(rows.held_out(0))
        return fit_nodes(
            model.structure, rows, recipe, model.scales, used, with_noise=recipe.bends, held=held
        )
    classes = mixture.models[: mixture.leading]
    scores = np.array([own.score_likelihoods(rows.cells) for own in classes])
    shares = responsibilities(scores + np.log(mixture.shares[: len(classes), None]))[0]
    chosen = (shares.cumsum(axis=0)[:-1] < rng.random(len(rows))).sum(axis=0)
    weights = [rows.weights * (chosen == k) for k in range(len(classes))]
    models = (fit_class(own, rows, w, recipe, rng) for own, w in zip(classes, weights, strict=True))
    sizes = np.sum(weights, axis=1) + 1
    return replace(model, mixture=Mixture(tuple(models), sizes / sizes.sum(), len(classes)))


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
        yield (drawn := completed(_refitted(model, weighted, recipe, used, rng), cells, rng))
