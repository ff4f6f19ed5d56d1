"""From the best single model to a mixture, if one is asked for or is better."""

from dataclasses import dataclass, replace

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError
from chordal._models.fitting.mixing import choosing
from chordal._models.fitting.mixing.class_regressions import ClassRegressions
from chordal._models.fitting.mixing.class_tables import ClassTables
from chordal._models.fitting.mixing.fitter import ClassFitter
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.searching import Criterion, Search
from chordal._models.parameters import Mixture, Model

_WORK_OF_TRIALS, _FEWEST_TRIED = 1_000_000, 3000
"""Numbers of classes of regressions are tried on some rows: those times the nodes and edges."""


@dataclass(frozen=True)
class Mixer:
    """`rows` has its gaps drawn. A `graph` is one that the user gave."""

    single: Model
    rows: Rows
    recipe: Recipe
    search: Search
    criterion: Criterion
    graph: Graph | None
    seed: int

    def _fitter(self, rows: Rows, recipe: Recipe) -> ClassFitter:
        held = next(rows.held_out(self.seed))
        if recipe.choice == "tables":
            return ClassTables(rows, held, recipe, self.search, self.criterion, self.graph)
        return ClassRegressions(rows, held, recipe, self.search.watch, self.single)

    def with_count(self, count: int) -> Mixture:
        if count > (rows := len(np.unique(self.rows.origin))):
            raise InputError(f"components is {count}, and the table has only {rows} rows")
        fitter = self._fitter(self.rows, self.recipe)
        return choosing.given_mixture(fitter, count, self.single, self.seed)

    def best(self) -> Mixture | None:
        """Classes are tried without trees, so they must gain more than the single model's did."""
        rows, single, is_tables = self.rows, self.single, self.recipe.choice == "tables"
        members = sum(map(len, single.structure.families))
        some = rows if is_tables else rows.thinned(max(_WORK_OF_TRIALS // members, _FEWEST_TRIED))
        trial = self._fitter(some, replace(self.recipe, bends=False))
        if not (plan := choosing.plan_mixture(trial, self.seed, single.gain_by_trees)):
            return None
        fitter = trial if is_tables else self._fitter(rows, self.recipe)
        return choosing.planned_mixture(fitter, plan, single, self.seed)
