"""A fitted distribution: a structure, its tables, and the scales of its numbers."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._models.layout import (
    CELLS_AT_ONCE,
    Cells,
    Draws,
    Form,
    Layout,
    in_parts,
    with_logarithms,
)
from chordal._models.relations import Relation
from chordal._models.scales import Scale
from chordal._models.structure import Structure
from chordal._tables.column import Column
from chordal._tables.threads import in_order, reading_workers

DRAWS_A_ROW = Draws(*_core.ROW_DRAWS)
"""For a row of a table that cannot be answered exactly."""


def levels_of(columns: list[Column]) -> list[int]:
    return [0 if column.kind == "continuous" else len(column.levels) for column in columns]


@dataclass(frozen=True, eq=False)
class Mixture:
    """A hidden class, and a model for each of its levels. Their scales differ only in the noise."""

    models: "tuple[Model, ...]"
    shares: Floats
    leading: int
    """It may average several runs of EM. So many of the first classes are those of the best run."""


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
    mixture: Mixture | None = None
    """It answers in place of the tables here, which are then those of the best single model."""
    gain_by_trees: float = 0.0
    """In the log-likelihood of a held-out row. It serves only while fitting, and is not stored."""
    moments: Floats | None = None
    """Of a single plain model: the sums over its rows from which its tables were estimated."""

    @property
    def structure(self) -> Structure:
        return self.layout.structure

    @cached_property
    def tables(self) -> Floats:
        """With their logarithms."""
        return with_logarithms(self.flat_tables)

    @property
    def components(self) -> "tuple[Model, ...]":
        return self.mixture.models if self.mixture else (self,)

    @property
    def single(self) -> "Model":
        return replace(self, mixture=None) if self.mixture else self

    @property
    def _network(self) -> tuple[_core.Network, Floats, list[int]]:
        return self.layout.network, self.tables, self.structure.rank

    @cached_property
    def compiled(self) -> _core.Fitted:
        classes = []
        if self.mixture:
            shares = zip(self.mixture.models, self.mixture.shares, strict=True)
            classes = [(*own._network, math.log(share)) for own, share in shares]
        return _core.Fitted(
            *self._network,
            classes,
            {v: scale.compiled for v, scale in self.scales.items()},
            dict(self.bin_means),
            self.unseen,
            [self.unseen > 0 and column.kind == "discrete" for column in self.columns],
        )

    def job(self, rows: Floats, draws: Draws, seed: int = 0) -> _core.QueryJob:
        """Nodes go by rank here."""
        return _core.QueryJob.on_model(
            self.compiled, rows, draws=draws.most, enough=draws.enough, seed=seed
        )

    def network_job(self, rows: Floats, draws: Draws, seed: int = 0) -> _core.QueryJob:
        """The same on this one network, without a mixture or the chance of unseen levels."""
        return _core.QueryJob(
            self.layout.network, self.tables, rows, draws=draws.most, enough=draws.enough, seed=seed
        )

    @cached_property
    def family(self) -> str:
        if not self.scales:
            return "discrete"
        linear = sum(scale.is_linear for scale in self.scales.values())
        is_normal = not (self.mixture or any(form.splits for form in self.layout.forms))
        return "gaussian" if is_normal and linear == len(self.columns) else "mixed"

    def is_numeric(self, v: int) -> bool:
        """Whether a node's values are numbers, binned or not."""
        return v in self.scales or v in self.bin_means

    def by_family(self) -> Iterator[tuple[list[int], Floats]]:
        return zip(self.structure.families, self.layout.split(self.flat_tables), strict=True)

    def conditionals(self, nodes: Iterable[int]) -> dict[int, tuple[Form, Floats]]:
        starts, forms = self.layout.network.table_start, self.layout.forms
        places = {v: self.structure.rank[v] for v in nodes}
        return {
            v: (forms[at], self.flat_tables[starts[at] : starts[at + 1]])
            for v, at in places.items()
        }

    def _parameters_of(self, v: int, form: Form, table: Floats) -> int:
        """Slopes and variances count once if all cells of the parents share them."""
        levels, slopes = self.layout.levels, len(form.slopes)
        own, cells = levels[v], math.prod(levels[u] for u in form.cells)
        per_effect = max(form.width - 1, 1)
        count = sum(max(levels[u] - 1, 1) * per_effect for u in form.effects if u not in form.cells)
        count += sum(leaves.size for _, leaves in form.trees_in(table))
        if own:
            return count + (cells + slopes) * (own - 1)
        rows = table[: cells * (2 + slopes)].reshape(cells, -1)
        differing = (rows != rows[0]).any(axis=0) | (np.arange(2 + slopes) == 1)
        return count + int(np.where(differing, cells, 1).sum())

    @property
    def _table_parameters(self) -> int:
        tables = self.layout.split(self.flat_tables)
        return sum(map(self._parameters_of, self.structure.order, self.layout.forms, tables))

    @property
    def n_parameters(self) -> int:
        count = sum(own._table_parameters + 1 for own in self.components) - 1
        return count + sum(scale.parameters for scale in self.scales.values())

    def in_scores(self, cells: Cells) -> Cells:
        return [self.scales[v].to_scores(c) if v in self.scales else c for v, c in enumerate(cells)]

    def _likelihoods(self, cells: Cells, draws: Draws, in_own_units: bool) -> Floats:
        score, blocks = self.compiled.score, (block for _, block in in_parts(cells))
        workers = reading_workers() if len(cells) * len(cells[0]) > CELLS_AT_ONCE else 1
        parts = in_order(lambda block: score(block, draws, in_own_units), blocks, workers)
        return np.concatenate([np.empty(0), *parts])

    def score_likelihoods(self, cells: Cells, draws: Draws = DRAWS_A_ROW) -> Floats:
        """The logarithm for each row, with its numbers as scores."""
        return self._likelihoods(cells, draws, False)

    def log_likelihoods(self, cells: Cells, draws: Draws = DRAWS_A_ROW) -> Floats:
        return self._likelihoods(cells, draws, True)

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
            job = self.job(rows, draws, seed=int(rng.integers(2**63)))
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
