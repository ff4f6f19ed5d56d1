"""What a search for a graph needs of some rows, and how well a graph then predicts others."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._core import Graph
from chordal._families.choice import search_test
from chordal._families.interface import DataTest
from chordal._models.fitting.conditionals.table import Estimator
from chordal._models.fitting.features import Features
from chordal._models.fitting.rows import Rows
from chordal._models.layout import check_sizes, plain_forms
from chordal._models.structure import Structure
from chordal._tables.column import Column
from chordal._tables.table import Table

Scorer = Callable[[float], float]
"""From a smoothing to the log-likelihood of held-out rows."""


class Statistics(ABC):
    """Of the training rows of one fold, or of all. Its graphs are on `nodes`."""

    nodes: list[Hashable]
    left_out: frozenset[Hashable] = frozenset()
    """The table's other nodes."""
    total: float
    held_total: float

    @abstractmethod
    def on_fold(self, held: Floats) -> "Statistics":
        """Without these weights of the rows, which it then scores."""

    @property
    @abstractmethod
    def test(self) -> DataTest: ...

    @abstractmethod
    def scorer(self, graph: Graph) -> Scorer: ...


class Counts(Statistics):
    """For tables of categories."""

    def __init__(self, rows: Rows, columns: Sequence[Column], held: Floats | None = None) -> None:
        self.nodes, self._rows, self._columns = [column.name for column in columns], rows, columns
        self._held = np.zeros(len(rows)) if held is None else held
        self.held_total = float(self._held.sum())
        self.total, self._levels = rows.total - self.held_total, [own or 1 for own in rows.levels]

    def on_fold(self, held: Floats) -> "Counts":
        return Counts(self._rows, self._columns, held)

    def _coded(self, weights: Floats) -> tuple[Any, Floats | None]:
        kept = np.flatnonzero(weights > 1e-12)
        codes = np.zeros((len(self._levels), len(kept)), np.uint16)
        for v in np.flatnonzero(self._rows.levels):
            codes[v] = self._rows.cells[v][kept]
        return codes, None if (weights[kept] == 1).all() else weights[kept]

    @cached_property
    def _halves(self) -> list[tuple[Any, Floats | None]]:
        return [self._coded(self._rows.weights - self._held), self._coded(self._held)]

    @cached_property
    def test(self) -> DataTest:
        codes, weights = self._halves[0]
        named = zip(self.nodes, self._levels, strict=True)
        columns = {name: Column(name, "discrete", tuple(range(own))) for name, own in named}
        blocks = [False] * len(codes), codes, np.empty((0, codes.shape[1])), weights
        return search_test(Table("discrete", columns, *blocks, [], "level"))

    def scorer(self, graph: Graph) -> Scorer:
        structure = Structure.of(graph)
        check_sizes(structure, self._levels, plain_forms(structure, self._levels))
        return self.family_scorer(structure.families)

    def family_scorer(self, families: list[list[int]]) -> Scorer:
        counts, wanted = (
            np.concatenate(_core.count_sets(codes, self._levels, weights, families))
            for codes, weights in self._halves
        )
        estimator, seen = Estimator(self._levels, families), np.flatnonzero(wanted)

        def score(smoothing: float) -> float:
            chances = estimator.estimate(counts, smoothing)[seen]
            # With no smoothing, one row that cannot happen would leave nothing to compare.
            return float(wanted[seen] @ np.log(np.maximum(chances, 1e-12)))

        return score


class _BlockTest(DataTest):
    def __init__(self, nodes: list[Hashable], starts: Any, covariance: Floats, rows: float) -> None:
        self._handle = _core.block_oracle(nodes, starts, covariance, rows)
        self.columns, self.notices = {name: Column(name, "continuous") for name in nodes}, []
        self.n, self._alpha = rows, 0.05


class Covariances(Statistics):
    """For conditionals whose effects add up: all features are taken as jointly normal. Smoothing
    adds rows in which they are uncorrelated. Without `dense`, no matrix of all pairs is made."""

    def __init__(
        self,
        features: Features,
        names: Sequence[Hashable],
        dense: bool,
        whole: Any = None,
        held: Any = None,
    ) -> None:
        self.features, self.names, self._is_dense, self._held = features, names, dense, held
        self.nodes, self._positions = list(names), {name: v for v, name in enumerate(names)}
        self.held_total = 0.0 if held is None else float(held.sum())
        self.total = features.rows.total - self.held_total
        self._starts = np.cumsum([0, *features.sizes])
        everything = range(len(names))
        if dense:
            self._whole = (
                features.accumulate(everything, features.rows.weights) if whole is None else whole
            )
            self._held_sums = (
                0 * self._whole if held is None else features.accumulate(everything, held)
            )
        self._spectrum = cache(self._spectrum_of)

    def on_fold(self, held: Floats) -> "Covariances":
        found = Covariances(
            self.features, self.names, self._is_dense, vars(self).get("_whole"), held
        )
        return found.without(self.left_out)

    def without(self, names: Iterable[Hashable]) -> "Covariances":
        """They keep their features, but are in no graph."""
        self.left_out = frozenset(names)
        self.nodes = [name for name in self.names if name not in self.left_out]
        return self

    def places(self, nodes: Any) -> list[int]:
        """Of the features of some nodes, which go by position."""
        return [j for v in nodes for j in range(self._starts[v], self._starts[v + 1])]

    def _sums(self, nodes: Any) -> tuple[Floats, Floats]:
        """Of the training rows, and of those held out."""
        if self._is_dense:
            block = np.ix_(*[[*self.places(nodes), -1]] * 2)
            whole, held = self._whole[block], self._held_sums[block]
        else:
            whole = self.features.accumulate(nodes, self.features.rows.weights)
            held = self.features.accumulate(nodes, self._held)
        return whole - held, held

    def covariance(self, nodes: Any) -> Floats:
        sums = self._sums(nodes)[0] / self.total
        found: Floats = sums[:-1, :-1] - np.outer(sums[-1, :-1], sums[-1, :-1])
        return found + self.features.ridge * np.eye(len(found))

    def size(self, v: int) -> int:
        return self.features.sizes[v]

    @cached_property
    def test(self) -> DataTest:
        nodes = [self._positions[name] for name in self.nodes]
        starts = np.cumsum([0, *map(self.size, nodes)]).tolist()
        return _BlockTest(self.nodes, starts, self.covariance(nodes), self.total)

    def _spectrum_of(self, nodes: tuple[int, ...]) -> Floats:
        """The variances along the principal axes of the training rows, and of the held-out ones."""
        sums, held = self._sums(nodes)
        means = sums[-1, :-1] / self.total
        variances, axes = np.linalg.eigh(sums[:-1, :-1] / self.total - np.outer(means, means))
        axes = np.vstack([axes, -means @ axes])
        return np.array([variances + self.features.ridge, (axes * (held @ axes)).sum(axis=0)])

    def set_scorer(self, added: Any, subtracted: Any) -> Scorer:
        """By the saturated models of some sets of nodes."""
        above, below = (
            np.hstack([np.empty((2, 0)), *(self._spectrum(tuple(sorted(own))) for own in sets)])
            for sets in (added, subtracted)
        )

        def misfit(spectrum: Floats, smoothing: float) -> float:
            variances = (self.total * np.maximum(spectrum[0], 1e-12) + smoothing) / (
                self.total + smoothing
            )
            return math.fsum(self.held_total * np.log(variances) + spectrum[1] / variances)

        return lambda smoothing: (misfit(below, smoothing) - misfit(above, smoothing)) / 2

    def scorer(self, graph: Graph) -> Scorer:
        tree = graph.junction_tree()
        cliques, separators = (
            [[self._positions[n] for n in own] for own in sets]
            for sets in (tree.cliques, tree.separators)
        )
        return self.set_scorer(cliques, separators)
