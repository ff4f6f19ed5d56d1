"""Direct dependences that the search for a graph may miss, as it sees only correlations."""

from collections.abc import Collection, Hashable

import numpy as np

from chordal._families.mixed import MixedTest
from chordal._learners.direct import find_direct
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.searching import Pairs, Search
from chordal._tables.column import Column
from chordal._tables.table import Table

_CELLS_LOOKED_AT, _FEWEST_LOOKED_AT = 200_000, 2000
_ALPHA = 0.001
"""For all pairs together. Such an edge is required, so held-out rows have no say in it."""
_WORTH_AN_EDGE = 0.1
"""A strength. A weaker curve gains too little to get trees."""


def _test_of(rows: Rows, recipe: Recipe, nodes: list[int]) -> MixedTest:
    columns, cells, is_number = {}, rows.with_gaps(), []
    for v in nodes:
        name, levels = recipe.columns[v].name, rows.levels[v]
        missing = int(np.count_nonzero(rows.gaps.get(v, False)))
        is_number.append(not levels)
        kind = "discrete" if levels else "continuous"
        columns[name] = Column(name, kind, tuple(range(levels)), missing=missing)
    codes, numbers = (
        np.array([cells[v] for v in nodes if bool(rows.levels[v]) == has_levels], dtype)
        for has_levels, dtype in [(True, np.uint16), (False, float)]
    )
    blocks = codes.reshape(-1, len(rows)), numbers.reshape(-1, len(rows))
    weights = None if (rows.weights == 1).all() else rows.weights
    return MixedTest(Table("mixed", columns, is_number, *blocks, weights, [], "skip"))


def curved_pairs(rows: Rows, recipe: Recipe, search: Search, left_out: Collection[int]) -> Pairs:
    """The direct edges that have a number or a rating. `rows` has its gaps open."""
    nodes = [v for v in range(len(rows.levels)) if v not in left_out]
    may_bend: set[Hashable] = {
        recipe.columns[v].name for v in nodes if not rows.levels[v] or v in recipe.ordered
    }
    if not may_bend or len(nodes) < 2 or search.watch.is_over:
        return []
    some = rows.thinned(max(_CELLS_LOOKED_AT // len(nodes), _FEWEST_LOOKED_AT))
    found = find_direct(
        _test_of(some, recipe, nodes),
        alpha=_ALPHA,
        min_strength=_WORTH_AN_EDGE,
        workers=search.watch.workers,
        timeout=search.watch.seconds_left,
        progress=search.watch.during_search,
    )
    pairs = (pair for pair in found.graph.edges if not may_bend.isdisjoint(pair))
    return [pair for pair in pairs if search.allows(list(pair))]
