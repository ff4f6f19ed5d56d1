"""A fitted distribution: a structure, its tables, and the scales of its numbers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chordal._models.layout import Cells, Draws, Form, Layout, with_logarithms
from chordal._models.relations import Relation
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._tables.column import Column

DRAWS_A_ROW = Draws(most=1024, enough=32)
"""For a row of a table that cannot be answered exactly."""


def levels_of(columns: list[Column]) -> list[int]:
    return [0 if column.kind == "continuous" else len(column.levels) for column in columns]


@dataclass(frozen=True, eq=False)
class Model:
    """Lists and mappings go by the positions of the nodes."""

    layout: Layout
    columns: list[Column]
    flat_tables: Floats
    scales: Mapping[int, Scale] = field(default_factory=dict)
    bin_means: Mapping[int, Floats] = field(default_factory=dict)
    unseen: float = 0
    """The probability that a category has a level that the model does not know."""
    relations: tuple[Relation, ...] = ()

    @property
    def structure(self) -> Structure:
        return self.layout.structure

    @cached_property
    def tables(self) -> Floats:
        """With their logarithms."""
        return with_logarithms(self.flat_tables)

    @cached_property
    def empty_row(self) -> Floats:
        return np.full((1, len(self.columns)), np.nan)

    @cached_property
    def family(self) -> str:
        if not self.scales:
            return "discrete"
        linear = sum(scale.is_linear for scale in self.scales.values())
        return "gaussian" if linear == len(self.columns) else "mixed"

    def is_numeric(self, v: int) -> bool:
        """Whether a node's values are numbers, binned or not."""
        return v in self.scales or v in self.bin_means

    def by_family(self) -> Iterator[tuple[list[int], Floats]]:
        return zip(self.structure.families, self.layout.split(self.flat_tables), strict=True)

    def _parameters_of(self, v: int, form: Form, table: Floats) -> int:
        """Slopes and variances count once if all cells of the parents share them."""
        levels, slopes = self.layout.levels, len(form.slopes)
        own, cells = levels[v], math.prod(levels[u] for u in form.cells)
        per_effect = max(form.width - 1, 1)
        count = sum(max(levels[u] - 1, 1) * per_effect for u in form.effects if u not in form.cells)
        if own:
            return count + (cells + slopes) * (own - 1)
        rows = table[: cells * (2 + slopes)].reshape(cells, -1)
        differing = (rows != rows[0]).any(axis=0) | (np.arange(2 + slopes) == 1)
        return count + int(np.where(differing, cells, 1).sum())

    @property
    def n_parameters(self) -> int:
        tables = self.layout.split(self.flat_tables)
        count = sum(map(self._parameters_of, self.structure.order, self.layout.forms, tables))
        return count + sum(scale.parameters for scale in self.scales.values())

    def in_scores(self, cells: Cells) -> Cells:
        return [self.scales[v].to_scores(c) if v in self.scales else c for v, c in enumerate(cells)]

    def _log_offsets(self, v: int, cells: Floats) -> Floats:
        """What a node's cells add to the log-likelihood that the tables give."""
        if v in self.scales:
            return self.scales[v].log_slopes(cells)
        if not self.unseen or self.columns[v].kind != "discrete":
            return np.zeros(len(cells))
        beyond = np.clip(cells.astype(int) - self.layout.levels[v] + 1, 0, 2)
        return np.array(np.take([np.log1p(-self.unseen), 0, np.log(self.unseen)], beyond))

    def log_likelihoods(self, cells: Cells, draws: Draws = DRAWS_A_ROW) -> Floats:
        found = self.layout.score(self.tables, self.in_scores(cells), draws)
        for v in range(len(cells)) if self.unseen else self.scales:
            found += self._log_offsets(v, cells[v])
        return found

    def drawn_scores(
        self, cells: Cells, draws: Draws, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Each row with its gaps drawn together, a node at a time, and its log-likelihood."""
        layout, drawn, fits = (
            self.layout,
            np.empty((len(cells), len(cells[0]))),
            np.empty(len(cells[0])),
        )
        for part, rows in layout.rows(self.in_scores(cells)):
            job = layout.job(self.tables, rows, draws, seed=int(rng.integers(2**63)))
            drawn[:, part] = job.draw(1, layout.noise(len(rows), rng)).T[self.structure.rank]
            fits[part] = job.verdicts[:, 0]
        return drawn, fits

    def mean(self) -> Floats:
        """Of a Gaussian model."""
        scores = np.zeros(len(self.columns))
        for (*parents, v), table in self.by_family():
            scores[v] = table[1] + table[2:] @ scores[parents]
        return np.array([self.scales[v].to_values(score) for v, score in enumerate(scores)])

    def precision(self) -> Floats:
        """Of a Gaussian model."""
        precision = np.zeros((len(self.columns),) * 2)
        for family, table in self.by_family():
            contrast = np.append(-table[2:], 1) / [self.scales[v].spread for v in family]
            precision[np.ix_(family, family)] += np.outer(contrast, contrast) / table[0]
        return precision
