"""Classes of a table with regressions: each has conditionals of its own, on one structure. A
regression leaves out the parents that it has no use for."""

from dataclasses import replace

import numpy as np

from chordal._arrays import Floats
from chordal._core import Graph
from chordal._models.fitting.mixing.fitter import ClassFitter, FittedClass, drawn_counts
from chordal._models.fitting.nodes import fit_nodes
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.watch import Watch
from chordal._models.parameters import Model
from chordal._models.scales import Scale
from chordal._models.structure import Structure

_BORROWED, _BORROWED_WEIGHT = 100, 0.5
"""Rows of the whole table that each class gets a little of, and how much of them in all. They keep
a small class from collapsing on one value."""
_WORK_OF_STEPS, _ROWS_A_FIT, _MOST_STEPS = 2_000_000, 2000, 8
"""Work is rows times nodes and edges. A fit costs as much as so many rows before it has any."""


def _without_noise(like: Model) -> dict[int, Scale]:
    return {v: replace(scale, noise=None) for v, scale in like.scales.items()}


def fit_class(
    like: Model,
    rows: Rows,
    weights: Floats,
    recipe: Recipe,
    rng: np.random.Generator,
    watch: Watch | None = None,
) -> Model:
    """With the structure, the scales and the exact relations of another model."""
    weights, borrowed = weights.copy(), rng.permutation(len(rows))[:_BORROWED]
    weights[borrowed] += _BORROWED_WEIGHT / len(borrowed)
    own = rows.weighted(weights)
    return fit_nodes(
        like.structure,
        own,
        recipe,
        _without_noise(like),
        {},
        watch,
        with_noise=not recipe.is_rough,
        held=next(own.held_out(0)) if recipe.bends else None,
        kept=like.conditionals(recipe.determined),
    )


class ClassRegressions(ClassFitter):
    trials, most_runs, most_classes = 1, 2, 16

    def __init__(
        self, rows: Rows, held: Floats, recipe: Recipe, watch: Watch, single: Model
    ) -> None:
        super().__init__(rows, held, watch)
        self._recipe, self._single = recipe, single

    def steps(self, count: int) -> int:
        members = sum(map(len, self._single.structure.families))
        work = (len(self.rows) + _ROWS_A_FIT * count) * members
        return min(max(_WORK_OF_STEPS // work, 1), _MOST_STEPS)

    def fit(self, weights: Floats, rng: np.random.Generator, is_last: bool) -> FittedClass:
        recipe = self._recipe if is_last else replace(self._recipe, is_rough=True, bends=False)
        # A row's copies each have a part of its weight, and a class takes that whole or not at all.
        unit = np.minimum(self.rows.weights, 1)
        drawn = drawn_counts(weights / unit, rng) * unit
        model = fit_class(self._single, self.rows, drawn, recipe, rng, self.watch)
        return FittedClass(lambda: model.score_likelihoods(self.rows.cells), lambda: model)

    def fit_independent(self, weights: Floats) -> FittedClass:
        rows, recipe = self.rows, replace(self._recipe, is_rough=True, bends=False)
        structure = Structure.of(Graph([], [column.name for column in recipe.columns]))
        own = rows.weighted(weights + _BORROWED_WEIGHT / len(rows))
        model = fit_nodes(structure, own, recipe, _without_noise(self._single), {}, self.watch)
        return FittedClass(lambda: model.score_likelihoods(rows.cells), lambda: model)

    def single_scores(self) -> Floats:
        return self.fit(self.training, np.random.default_rng(0), True).scores()
