"""A node and its parents on the rows that say something of it, and their features."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.fitting.rows import evenly, standardised
from chordal._models.layout import Form
from chordal._models.scales import Floats

MOST_LEVELS = _core.MAX_REGRESSED_LEVELS
"""Of a category in a regression. One with more can only give cells, or have a table."""

_NEGLIGIBLE = 0.05
"""A parent is left out if all its effect adds less than this to twice the log-likelihood."""


class Conditional(NamedTuple):
    form: Form
    table: Floats
    """Flat, with the effects after it."""
    residuals: Floats | None = None
    """Of a number, in standard deviations."""


@dataclass(frozen=True)
class Family:
    """`inputs` has the codes or coordinates of each parent, and `own` the node's codes or values."""

    node: int
    levels: Sequence[int]
    ordered: Collection[int]
    inputs: dict[int, NDArray[Any]]
    own: NDArray[Any]
    weights: Floats

    @cached_property
    def total(self) -> float:
        return float(self.weights.sum())

    @property
    def categories(self) -> list[int]:
        return [u for u in self.inputs if self.levels[u]]

    @property
    def numbers(self) -> list[int]:
        return [u for u in self.inputs if not self.levels[u]]

    def only(self, chosen: Any) -> "Family":
        inputs = {u: cells[chosen] for u, cells in self.inputs.items()}
        return replace(self, inputs=inputs, own=self.own[chosen], weights=self.weights[chosen])

    def sampled(self, most: int) -> NDArray[np.intp] | slice:
        return slice(None) if len(self.own) <= most else evenly(len(self.own), most)

    def cell_count(self, parents: list[int]) -> int:
        return math.prod(self.levels[u] for u in parents)

    def cells(self, parents: list[int], rows: Any = slice(None)) -> NDArray[np.int64]:
        found = np.zeros(len(self.own[rows]), np.int64)
        for u in parents:
            found = found * self.levels[u] + self.inputs[u][rows]
        return found

    def has_order(self, v: int) -> bool:
        return self.levels[v] <= 2 or v in self.ordered


class Block(NamedTuple):
    """The features of one parent, which are shrunk together."""

    parent: int
    coding: Floats
    """By feature: its value at each level; or for a number, at 0 and its rise for each unit."""


def _blocks(family: Family, unordered: Collection[int]) -> Iterator[Block]:
    for u, cells in family.inputs.items():
        if not 1 != (levels := family.levels[u]) <= MOST_LEVELS:
            continue
        if family.has_order(u):
            _, mean, spread = standardised(cells, family.weights)
            points = np.arange(levels) - mean if levels else np.array([-mean, 1])
            # A rare level's effect is likely no larger than a common one's.
            yield Block(u, points[None] / (1 if levels == 2 else spread))
        if not family.has_order(u) or u in unordered:
            shares = np.bincount(cells, family.weights, levels) / family.total
            yield Block(u, (np.eye(levels) - shares[:, None])[shares > 0])


class Design:
    """Centred features: a number or the level of a rating, and else a 0 or 1 for each level. The
    ratings in `unordered` have both, so that their levels can depart from the line."""

    def __init__(self, family: Family, unordered: Collection[int] = ()) -> None:
        self.family, self.blocks = family, list(_blocks(family, unordered))
        sizes = [len(block.coding) for block in self.blocks]
        self.block_of = np.repeat(np.arange(len(sizes)), sizes)
        self.parent_of = np.repeat([block.parent for block in self.blocks], sizes).astype(int)
        self.features = np.empty((len(self.block_of), len(family.own)))
        for (u, coding), end in zip(self.blocks, np.cumsum(sizes), strict=True):
            out, cells = self.features[end - len(coding) : end], family.inputs[u]
            if family.levels[u]:
                np.take(coding, cells, axis=1, out=out, mode="clip")
            else:
                out[0] = coding[0, 0] + coding[0, 1] * cells

    def products(self, weights: Floats) -> Floats:
        scaled = self.features if (weights == 1).all() else self.features * np.sqrt(weights)
        return scaled @ scaled.T

    @cached_property
    def gram(self) -> Floats:
        return self.products(self.family.weights)

    def strengths(self, coefficients: Floats) -> dict[int, float]:
        """The sum of squares of each parent's effect. `coefficients` has a row for each width."""
        own = self.parent_of[:, None] == self.parent_of
        each = ((coefficients @ (self.gram * own)) * coefficients).sum(axis=0)
        sums = np.bincount(self.parent_of, each, len(self.family.levels))
        return {u: float(sums[u]) for u in self.family.inputs}

    def effects(self, coefficients: Floats, curvature: float) -> tuple[dict[int, Floats], Floats]:
        """Of the parents that matter: a row for each level, or one for a unit of a number. Also
        what the centring of the numbers adds to the intercepts."""
        strengths, constant = self.strengths(coefficients), np.zeros(len(coefficients))
        found: dict[int, Floats] = {}
        for at, (u, coding) in enumerate(self.blocks):
            if strengths[u] * curvature < _NEGLIGIBLE:
                continue
            effect = (coefficients[:, self.block_of == at] @ coding).T
            if not self.family.levels[u]:
                constant, effect = constant + effect[0], effect[1:]
            found[u] = found.get(u, 0) + effect
        return found, constant
