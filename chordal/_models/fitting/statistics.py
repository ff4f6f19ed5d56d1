"""What a search for a graph needs of some rows, and how well a graph then predicts others."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from chordal import _core
from chordal._core import Graph
from chordal._families.choice import search_test
from chordal._families.interface import DataTest
from chordal._models.fitting.conditionals.cells import evidence_gain, is_clear
from chordal._models.fitting.conditionals.table import Estimator
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows, evenly, standardised
from chordal._models.layout import check_sizes, plain_forms
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._tables.column import Column
from chordal._tables.table import Table

Scorer = Callable[[float], float]
"""From a smoothing to the log-likelihood of held-out rows."""

_MOST_INDICATORS, _ROWS_AN_INDICATOR = 24, 5
"""The commonest levels get a feature each, and the rest none."""
_ROWS_AT_ONCE, _ROWS_SCREENED = 8192, 2000
_TAIL = 0.015
"""Numbers are held within a third of their range beyond these quantiles: 3.6 if they are normal."""
_RIDGES = {"gaussian": 1e-8, "any": 1e-4}
"""They let the search go on past features that others determine."""


class Statistics(ABC):
    """Of the training rows of one fold, or of all. Its graphs are on `nodes`."""

    nodes: list[Hashable]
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


class Features:
    """Standardised: a number's coordinate, a rating's level, or a 0 or 1 for most other levels.

    With `seen_only` they are 0 in the gaps. A pair's likelihood ratio is then that of the rows that
    have both, where draws from each column apart would hide most of it.
    """

    def __init__(
        self, rows: Rows, recipe: Recipe, scales: Mapping[int, Scale], seen_only: bool = False
    ) -> None:
        self._left_out = rows.gaps if seen_only else {}
        self.rows, self._scales, self.ridge = rows, scales, _RIDGES[recipe.choice]
        self._codings = {
            v: self._coding(v, v in recipe.ordered) for v in np.flatnonzero(rows.levels)
        }
        self._centres = {v: self._centring(v, recipe.choice == "any") for v in scales}
        for v in list(self._falsely_ordered(recipe)):
            self._codings[v] = self._coding(v, False)
        self.sizes = [len(self._codings[v]) if own else 1 for v, own in enumerate(rows.levels)]

    def _centring(self, v: int, is_robust: bool) -> tuple[Any, float, float]:
        """The limits, mean and spread of a number. Far cells would decide its correlations."""
        own = self._scales[v].to_coordinates(self.rows.cells[v])
        low, high = np.quantile(own[evenly(len(own), _ROWS_AT_ONCE)], [_TAIL, 1 - _TAIL])
        room = (high - low) / 3 if is_robust and high > low else math.inf
        limits = low - room, high + room
        return limits, *standardised(np.clip(own, *limits), self.rows.weights)[1:]

    def _coding(self, v: int, is_ordered: bool) -> Floats:
        levels = self.rows.levels[v]
        counts = np.bincount(self.rows.cells[v], self.rows.weights, levels)
        common = np.argsort(-counts, kind="stable")[: _MOST_INDICATORS + 1]
        common = common[(counts[common] >= _ROWS_AN_INDICATOR) | (np.arange(len(common)) < 2)]
        coding = np.arange(levels)[None] if is_ordered else common[1:, None] == np.arange(levels)
        if not is_ordered and len(common) < np.count_nonzero(counts) > _MOST_INDICATORS:
            coding = common[:-1, None] == np.arange(levels)
        coding = coding[coding[:, counts > 0].std(axis=1) > 0].astype(float)
        return np.array([standardised(own, counts)[0] for own in coding]).reshape(-1, levels)

    def _falsely_ordered(self, recipe: Recipe) -> Iterator[int]:
        """Numbered levels, such as months, whose effect on something is far from a line."""
        some = evenly(len(self.rows), _ROWS_SCREENED)
        features = self.of(range(len(self.rows.levels)), some) if recipe.ordered else np.empty(0)
        for v in recipe.ordered:
            cells, start = (
                self.rows.cells[v][some],
                sum(len(self._codings.get(u, "1")) for u in range(v)),
            )
            indicators = np.unique(cells)[:, None] == cells
            own = (cells - cells.mean()) / (cells.std() or 1)
            sums = indicators @ features.T - np.outer(indicators.sum(axis=1), features.mean(axis=1))
            linear = (features @ own) ** 2 / len(own)
            bent = (sums**2 / indicators.sum(axis=1)[:, None]).sum(axis=0) - linear
            linear[start : start + len(self._codings[v])] = 0
            gain = evidence_gain(bent.max(), max(len(indicators) - 2, 0))
            if is_clear(gain, len(bent) ** 2) and bent.max() > linear.max() / 4:
                yield v

    def of(self, nodes: Any, rows: Any) -> Floats:
        found = []
        for v in nodes:
            if self.rows.levels[v]:
                found.append(self._codings[v][:, self.rows.cells[v][rows]])
            else:
                limits, mean, spread = self._centres[v]
                own = self._scales[v].to_coordinates(self.rows.cells[v][rows])
                found.append((np.clip(own, *limits) - mean) / spread)
            if v in self._left_out:
                found[-1] = (
                    found[-1]
                    * ~self._left_out[v][rows]
                    / math.sqrt(max(1 - self.rows.gap_shares[v], 1e-9))
                )
        return np.vstack([np.empty((0, len(self.rows.weights[rows]))), *found])

    def accumulate(self, nodes: Any, weights: Floats) -> Floats:
        """The weighted products of the features and 1, which comes last."""
        kept, total = (
            np.flatnonzero(weights),
            np.zeros((sum(self.sizes[v] for v in nodes) + 1,) * 2),
        )
        for start in range(0, len(kept), _ROWS_AT_ONCE):
            some = kept[start : start + _ROWS_AT_ONCE]
            block = np.vstack([self.of(nodes, some), np.ones(len(some))]) * np.sqrt(weights[some])
            total += block @ block.T
        return total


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
        self.total, self._starts = (
            features.rows.total - self.held_total,
            np.cumsum([0, *features.sizes]),
        )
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
        found.nodes = self.nodes
        return found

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
