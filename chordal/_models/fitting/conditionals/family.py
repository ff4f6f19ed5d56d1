"""A node and its parents on the rows that say something of it, and their features."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats, evenly, standardised
from chordal._models.layout import Form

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
    outputs: Floats | None = None
    """Of a regression that trees could add to, by row: the chances of the levels, or the mean and
    the standard deviation."""
    gain_by_trees: float = 0.0


@dataclass(frozen=True)
class FamilyRows:
    """`inputs` has the codes or coordinates of each parent, and `own` the node's cells."""

    node: int
    levels: Sequence[int]
    ordered: Collection[int]
    inputs: dict[int, NDArray[Any]]
    own: NDArray[Any]
    weights: Floats
    held: Floats | None = None
    """The part of the weights that is held out to choose trees."""

    @cached_property
    def total(self) -> float:
        return float(self.weights.sum())

    @property
    def categories(self) -> list[int]:
        return [u for u in self.inputs if self.levels[u]]

    @property
    def numbers(self) -> list[int]:
        return [u for u in self.inputs if not self.levels[u]]

    def only(self, chosen: Any) -> "FamilyRows":
        inputs = {u: cells[chosen] for u, cells in self.inputs.items()}
        own, weights = self.own[chosen], self.weights[chosen]
        held = None if self.held is None else self.held[chosen]
        return replace(self, inputs=inputs, own=own, weights=weights, held=held)

    def sampled(self, most: int) -> NDArray[np.intp] | slice:
        return slice(None) if len(self.own) <= most else evenly(len(self.own), most)

    def cell_count(self, parents: Sequence[int]) -> int:
        return math.prod(self.levels[u] for u in parents)

    def cells(self, parents: Sequence[int], rows: Any = slice(None)) -> NDArray[np.int64]:
        found = np.zeros(len(self.own[rows]), np.int64)
        for u in parents:
            found = found * self.levels[u] + self.inputs[u][rows]
        return found

    def has_order(self, v: int) -> bool:
        return self.levels[v] <= 2 or v in self.ordered


class Block(NamedTuple):
    """The features of one parent, or of the cells of a few. They are shrunk together."""

    parents: tuple[int, ...]
    coding: Floats
    """By feature: its value at each level; or for a number, at 0 and its rise for each unit."""


def _indicators(family: FamilyRows, parents: tuple[int, ...]) -> Block:
    count = family.cell_count(parents)
    shares = np.bincount(family.cells(parents), family.weights, count) / family.total
    return Block(parents, (np.eye(count) - shares[:, None])[shares > 0])


def _blocks(family: FamilyRows) -> Iterator[Block]:
    for u, cells in family.inputs.items():
        if not 1 != (levels := family.levels[u]) <= MOST_LEVELS:
            continue
        if not family.has_order(u):
            yield _indicators(family, (u,))
            continue
        _, mean, spread = standardised(cells, family.weights)
        points = np.arange(levels) - mean if levels else np.array([-mean, 1])
        # A rare level's effect is likely no larger than a common one's.
        yield Block((u,), points[None] / (1 if levels == 2 else spread))


class Effects(NamedTuple):
    """Each has a row for each level or cell, or one for a unit of a number."""

    single: dict[int, Floats]
    joint: dict[tuple[int, ...], Floats]
    constant: Floats
    """What the centring of the numbers adds to the intercepts."""

    def over_cells(
        self, family: FamilyRows, cells: list[int], rows: Floats
    ) -> tuple[list[int], Floats, Floats]:
        """A table's `rows` for its `cells`, spread over those of the joint effects too: all those
        categories, the rows, and the sum of the joint effects in each."""
        every = list(dict.fromkeys([*cells, *(u for parents in self.joint for u in parents)]))
        levels = np.indices([family.levels[u] for u in every]).reshape(
            len(every), family.cell_count(every)
        )
        grid = replace(
            family, inputs=dict(zip(every, levels, strict=True)), own=np.empty(levels.shape[1])
        )
        sums = np.zeros((levels.shape[1], len(self.constant)))
        for parents, effect in self.joint.items():
            sums += effect[grid.cells(parents)]
        return every, rows[grid.cells(cells)], sums


class Design:
    """Centred features: a number or the level of a rating, and else a 0 or 1 for each level. So has
    each of the `further` ratings or sets, whose levels can then depart from a line or a sum."""

    def __init__(self, family: FamilyRows, further: Sequence[tuple[int, ...]] = ()) -> None:
        self.family = family
        self.blocks = [*_blocks(family), *(_indicators(family, own) for own in further)]
        sizes = [len(block.coding) for block in self.blocks]
        self.block_of = np.repeat(np.arange(len(sizes)), sizes)
        self.features = np.empty((len(self.block_of), len(family.own)))
        for (parents, coding), end in zip(self.blocks, np.cumsum(sizes), strict=True):
            out = self.features[end - len(coding) : end]
            if family.levels[parents[0]]:
                np.take(coding, family.cells(parents), axis=1, out=out, mode="clip")
            else:
                out[0] = coding[0, 0] + coding[0, 1] * family.inputs[parents[0]]

    def place_of(self, u: int) -> int:
        """Of a parent's first feature."""
        return int(np.searchsorted(self.block_of, [own.parents for own in self.blocks].index((u,))))

    def products(self, weights: Floats) -> Floats:
        scaled = self.features if (weights == 1).all() else self.features * np.sqrt(weights)
        return scaled @ scaled.T

    @cached_property
    def gram(self) -> Floats:
        return self.products(self.family.weights)

    def _squares(self, coefficients: Floats) -> Floats:
        """Of each block's effect. `coefficients` has a row for each width."""
        within = self.gram * (self.block_of[:, None] == self.block_of)
        each = ((coefficients @ within) * coefficients).sum(axis=0)
        return np.bincount(self.block_of, each, len(self.blocks)).astype(float)

    def strengths(self, coefficients: Floats) -> dict[int, float]:
        found = dict.fromkeys(self.family.inputs, 0.0)
        for block, squares in zip(self.blocks, self._squares(coefficients), strict=True):
            for u in block.parents:
                found[u] += squares
        return found

    def effects(self, coefficients: Floats, curvature: float) -> Effects:
        """Of the blocks that matter."""
        found = Effects({}, {}, np.zeros(len(coefficients)))
        for at in np.flatnonzero(self._squares(coefficients) * curvature >= _NEGLIGIBLE):
            parents, coding = self.blocks[at]
            effect = (coefficients[:, self.block_of == at] @ coding).T
            if not self.family.levels[parents[0]]:
                found.constant[:] += effect[0]
                effect = effect[1:]
            if len(parents) > 1:
                found.joint[parents] = effect
            else:
                found.single[parents[0]] = found.single.get(parents[0], 0) + effect
        return found
