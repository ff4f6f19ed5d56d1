"""The scales of all numbers on a structure, and what each shows to its children.

A number's scale serves its own conditional. Its children see its score, which keeps answers exact,
unless they are clearly better fitted by its value, so that a straight line stays one; or, where the
score is the value, by its logarithm.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats, evenly, standardised
from chordal._models.fitting.conditionals.family import MOST_LEVELS, Design, FamilyRows
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.scaling import lines, shapes, ties
from chordal._models.fitting.scaling.lines import straight_scale
from chordal._models.fitting.scaling.ties import Masses, Sample
from chordal._models.scales import Scale
from chordal._tables.threads import for_each, in_order, workers_for

_Found = TypeVar("_Found")

_ROWS_COMPARED = 4000
_CLEARLY_BETTER, _BY_CHANCE = 0.005, 1.0
"""In log-likelihood: for each row, and for all that are compared."""
_TARGET_WEIGHT = 10.0
"""The target's fit counts so many times."""
_ROWS_A_GROUP = 30
_NEARLY_STRAIGHT = 0.3
"""In standard deviations. The quantiles of a few hundred normal values stay so near their line."""
_WIDE_RANGE = 5
"""The logarithm of values within a smaller ratio is all but a straight line."""


def _for_each_number(
    work: Callable[[int, Floats, Floats], _Found], rows: Rows
) -> dict[int, _Found]:
    """It gets the node, the cells that were seen, and their weights."""

    def on_seen(v: int) -> _Found:
        seen = ~rows.gaps[v] if v in rows.gaps else slice(None)
        return work(v, rows.cells[v][seen], rows.weights[seen])

    numbers = [v for v, levels in enumerate(rows.levels) if not levels]
    return dict(zip(numbers, for_each(on_seen, numbers, len(rows)), strict=True))


def find_masses(rows: Rows, recipe: Recipe) -> dict[int, Masses]:
    """From the cells that were seen."""
    if recipe.choice != "any":
        return {}
    return _for_each_number(lambda _, values, weights: ties.find_masses(values, weights), rows)


def first_scales(rows: Rows, recipe: Recipe) -> dict[int, Scale]:
    """Before any relation is known: normal scores of the cells that were seen."""
    scores = np.linspace(-2.4, 2.4, 9)
    chances = list(map(NormalDist().cdf, scores))

    def scale_of(v: int, values: Floats, weights: Floats) -> Scale:
        line = straight_scale(values, weights)
        knots = np.quantile(values[evenly(len(values), _ROWS_COMPARED)], chances)
        distinct, at = np.unique(knots, return_inverse=True)
        middles = np.bincount(at, scores) / np.bincount(at)
        if (
            recipe.choice != "any"
            or len(distinct) < 3
            or any(v in own.members for own in recipe.lines)
            or abs(line.to_scores(distinct) - middles).max() < _NEARLY_STRAIGHT
        ):
            return replace(line, bounds=(-np.inf, np.inf))
        return Scale(middles, distinct, (values.min(), values.max()))

    return _for_each_number(scale_of, rows)


def _groups(family: FamilyRows) -> NDArray[Any]:
    """The cells of the first few categories, which keep enough rows each."""
    chosen = list[int]()
    for u in family.categories:
        if family.cell_count([*chosen, u]) * _ROWS_A_GROUP <= len(family.own):
            chosen.append(u)
    return family.cells(chosen)


class _Chooser:
    """Goes through the nodes in their order."""

    def __init__(self, rows: Rows, recipe: Recipe, masses: dict[int, Masses]) -> None:
        self._rows, self._recipe, self._masses = rows, recipe, masses
        self.scales: dict[int, Scale] = {}
        self._others: dict[int, Scale] = {}
        """The same scales with the other coordinates, where there is a choice."""
        self._kinds = dict.fromkeys(recipe.logged, "product")
        self._kinds |= {v: own.kind for own in recipe.lines for v in own.members}
        self._gains: dict[int, float] = defaultdict(float)

    def _features(
        self, family: FamilyRows, rows: Any
    ) -> tuple[FamilyRows, Floats, dict[int, tuple[int, int]]]:
        """Of some rows. A parent with a choice has two, whose places are given too."""
        values = (family := family.only(rows)).inputs
        scores = {u: self.scales[u].to_scores(values[u]) for u in family.numbers}
        family = replace(family, inputs=values | scores, weights=np.ones(len(family.own)))
        design, curved = Design(family), [u for u in family.numbers if u in self._others]
        straight = [
            standardised(self._others[u].to_coordinates(values[u]), family.weights)[0]
            for u in curved
        ]
        places = {u: (design.place_of(u), len(design.features) + at) for at, u in enumerate(curved)}
        return family, np.vstack([design.features, *straight]), places

    def _compare(self, v: int, features: Floats, places: Any, outputs: Floats) -> None:
        """Adds what a parent's other coordinate gains, by what leaving each out would lose."""
        outputs, count = outputs - outputs.mean(axis=1, keepdims=True), outputs.shape[1]
        inverse = np.linalg.inv(features @ features.T + 1e-3 * np.eye(len(features)))
        slopes = inverse @ features @ outputs.T
        squares = ((outputs - slopes.T @ features) ** 2).sum(axis=1) + 1e-9
        losses = np.log1p(slopes**2 / inverse.diagonal()[:, None] / squares).sum(axis=1) / 2
        for u, (score, value) in places.items():
            gain = (
                losses[value] - losses[score] - _BY_CHANCE / count * (losses[value] > losses[score])
            )
            self._gains[u] += gain * (_TARGET_WEIGHT if v == self._recipe.target else 1)

    def take_category(self, family: FamilyRows) -> None:
        levels = family.levels[v := family.node]
        if levels <= MOST_LEVELS and not self._others.keys().isdisjoint(family.numbers):
            family, features, places = self._features(family, family.sampled(_ROWS_COMPARED))
            coding = np.arange(levels)[None] if family.has_order(v) else np.eye(levels)
            self._compare(v, features, places, coding[:, family.own].astype(float))

    def sampled(self, family: FamilyRows) -> tuple[FamilyRows, Sample | None]:
        """With a sample if its node is to get a shape. That needs no other node's scale."""
        v, recipe = family.node, self._recipe
        is_free = recipe.choice == "any" and v not in recipe.determined
        if family.levels[v] or not is_free or self._kinds.get(v) == "product":
            return family, None
        return family, Sample.of(family.own, family.weights, self._masses[v])

    def take_number(self, family: FamilyRows, sample: Sample | None) -> None:
        v, scale = family.node, None
        if self._kinds.get(v) == "product":
            scale = lines.logarithmic_scale(family.own, family.weights)
        elif sample is not None:
            sampled, features, places = self._features(family, sample.rows)
            scale = shapes.fit_scale(sample, features, _groups(sampled))
            if places:
                scores = (scale or straight_scale(family.own, family.weights)).to_scores(
                    sampled.own
                )
                self._compare(v, features, places, scores[None])
        self.scales[v] = line = scale or straight_scale(family.own, family.weights)
        if scale:
            _, mean, spread = standardised(family.own, family.weights)
            self._others[v] = replace(line, coordinates=(line.values - mean) / spread)
        elif self._recipe.choice == "any" and 0 < _WIDE_RANGE * family.own.min() < family.own.max():
            self._others[v] = lines.seen_as_logarithm(line, family.own, family.weights)

    def finished(self) -> Iterator[tuple[int, Scale]]:
        for v, scale in sorted(self.scales.items()):
            if self._recipe.choice != "any":
                yield v, replace(scale, bounds=(-np.inf, np.inf))
                continue
            kind, values = self._kinds.get(v), self._rows.cells[v]
            is_needed = kind == "sum" and len(scale.scores) > 2
            if is_needed or (not kind and self._gains[v] > _CLEARLY_BETTER):
                scale = self._others[v]
            for extreme in () if kind else self._recipe.wild.get(v, ()):
                scale = lines.with_wild_tail(scale, extreme)
            seen = values[~self._rows.gaps[v]] if v in self._rows.gaps else values
            whole, grid = bool((seen == np.floor(seen)).all()), self._recipe.fields[v].grid
            yield v, replace(scale, whole=whole, grid=grid)


def choose_scales(
    families: Iterator[FamilyRows], rows: Rows, recipe: Recipe, masses: dict[int, Masses]
) -> dict[int, Scale]:
    """`families` have their parents in own units."""
    if all(rows.levels):
        return {}
    chooser = _Chooser(rows, recipe, masses)
    with closing(in_order(chooser.sampled, families, workers_for(len(rows)))) as each:
        for family, sample in each:
            if family.levels[family.node]:
                chooser.take_category(family)
            else:
                chooser.take_number(family, sample)
    return dict(chooser.finished())
