"""A fitted distribution: a structure, its tables, and the scales of its numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chordal._models.layout import Cells, Layout, with_logarithms
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._tables.column import Column

DRAWS_A_ROW = 1024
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

    @property
    def n_parameters(self) -> int:
        """Slopes and variances count once if all cells of the parents share them."""
        levels, count = self.layout.levels, 0
        for family, table in self.by_family():
            own, slopes = levels[family[-1]], sum(not levels[v] for v in family[:-1])
            if own and not slopes:
                count += table.size // own * (own - 1)
                continue
            rows = table.reshape(-1, 2 + slopes)
            if own:
                count += (len(rows) // own + slopes) * (own - 1)
            else:
                differing = (rows != rows[0]).any(axis=0) | (np.arange(2 + slopes) == 1)
                count += int(np.where(differing, len(rows), 1).sum())
        return count + sum(scale.parameters for scale in self.scales.values())

    def in_scores(self, cells: Cells) -> Cells:
        return [self.scales[v].to_scores(c) if v in self.scales else c for v, c in enumerate(cells)]

    def _log_offsets(self, v: int, cells: Floats) -> Floats:
        """What a node's cells add to the log-likelihood that the tables give."""
        if v in self.scales:
            return self.scales[v].log_slopes(cells)
        if not self.unseen or self.columns[v].kind != "discrete":
            return np.zeros(len(cells))
        # A gap has the code after the levels, and an unseen level the next.
        beyond = np.maximum(cells.astype(int) - self.layout.levels[v] + 1, 0)
        return np.array(np.take([np.log1p(-self.unseen), 0, np.log(self.unseen)], beyond))

    def log_likelihoods(self, cells: Cells) -> Floats:
        found = self.layout.score(self.tables, self.in_scores(cells), DRAWS_A_ROW)
        for v in range(len(cells)) if self.unseen else self.scales:
            found += self._log_offsets(v, cells[v])
        return found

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
