"""Fitting a model of categories."""

import numpy as np

from chordal import _core
from chordal._core import Graph
from chordal._models.fitting.em import EM
from chordal._models.fitting.interface import Scorer, Trainer
from chordal._models.layout import Layout
from chordal._models.parameters import Model, levels_of
from chordal._models.scales import Floats
from chordal._models.structure import Structure
from chordal._tables.table import Table


def _counts(layout: Layout, table: Table) -> Floats:
    """Every code must be one of the layout's levels."""
    families = layout.structure.families
    return np.concatenate(_core.count_sets(table.codes, layout.levels, table.weights, families))


class DiscreteTrainer(Trainer):
    def held_out(self, graph: Graph, rows: Table) -> Scorer:
        """As in the search, missing is a level."""
        levels = [len(column.levels) + bool(column.missing) for column in self.columns]
        layout = Layout(Structure.of(graph), levels)
        counts, wanted = _counts(layout, self.table), _counts(layout, rows)
        seen, no_rounding = np.flatnonzero(wanted), np.zeros(len(levels))

        def score(smoothing: float) -> float:
            chances = layout.network.fit_tables(counts, no_rounding, smoothing)[seen]
            # With no smoothing, one row that cannot happen would leave nothing to compare.
            return float(wanted[seen] @ np.log(np.maximum(chances, 1e-12)))

        return score

    def fit(self, graph: Graph, smoothing: float) -> Model:
        layout = Layout(Structure.of(graph), levels_of(self.columns))
        complete, gapped = self.table.by_completeness()
        em = EM(layout, _counts(layout, complete), gapped, np.zeros(len(layout.levels)), self.seed)
        return Model(layout, self.columns, em.tables(em.moments(smoothing), smoothing))
