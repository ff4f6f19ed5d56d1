"""Which of a graph's perfect orders a model takes. Nothing here depends on that of the columns."""

import math
from typing import Any

import numpy as np

from chordal._arrays import Floats, standardised
from chordal._core import Graph, name_key
from chordal._models.fitting.conditionals.family import MOST_LEVELS
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.structure import Structure

_ROWS_LOOKED_AT, _NEIGHBOURS_LOOKED_AT = 2000, 3
_WAVES, _CLEAR_CURVE = 6, 0.05
"""Cosines of a number's rank, which can follow a few turns; and a gain in log-likelihood."""
_GAP_STEP = 0.15
"""Shares of gaps that differ by less are alike."""
_WORTH_GAPS = 0.1
"""A number that gains more by coming early does so in spite of its gaps."""
_CLEAR_LEAD, _SPREAD_STEP = 2.0, 0.05
"""Of a number, times the root of the rows; and between the spreads of the levels of categories."""
_NARROW = 8
"""In a wider graph few rows with gaps can be solved exactly in any order."""


def _entropy(values: Floats) -> float:
    """From the spacings of a standardised sample (Vasicek 1976), up to a constant."""
    step = max(int(math.sqrt(len(values))), 1)
    ordered = np.sort(values)
    return float(np.log(ordered[step:] - ordered[:-step] + 1e-2).sum() / len(values))


def _curve_gains(numbers: Floats) -> Floats:
    """Entry (u, v) is the log-likelihood for each row that v gains by following u on a curve, and
    not on a line. It is 0 unless that is clear."""
    count = numbers.shape[1]
    ranks = np.array([np.searchsorted(np.sort(own), own) for own in numbers]) / count
    gains = np.zeros((len(numbers),) * 2)
    for u, own in enumerate(ranks):
        waves = np.cos(np.pi * np.arange(1, _WAVES + 1)[:, None] * own)
        basis = np.linalg.qr(np.vstack([np.ones(count), numbers[u], waves]).T)[0]
        left = 1 - np.cumsum((basis.T @ numbers.T) ** 2, axis=0) / count
        gains[u] = np.log(np.maximum(left[1], 1e-3) / np.maximum(left[-1], 1e-3)) / 2
    return np.where(gains > _CLEAR_CURVE + _WAVES / count, gains, 0)


def _causes_first(graph: Graph, rows: Rows) -> dict[int, float]:
    """Of two numbers on a line, one is the other plus noise of its own more nearly than the other
    way round (Hyvärinen and Smith 2013). A higher score says that a number should come earlier."""
    some, places = rows.thinned(_ROWS_LOOKED_AT), {name: v for v, name in enumerate(graph.nodes)}
    numbers = {
        v: standardised(some.cells[v], some.weights)[0]
        for v in places.values()
        if not rows.levels[v]
    }
    entropies = {v: _entropy(own) for v, own in numbers.items()}
    scores = dict.fromkeys(numbers, 0.0)
    for v, own in numbers.items():
        around = (places[name] for name in graph.neighbors(graph.nodes[v]))
        slopes = {u: float(own @ numbers[u]) / len(own) for u in around if u in numbers}
        for u in sorted(slopes, key=lambda u: -abs(slopes[u]))[:_NEIGHBOURS_LOOKED_AT]:
            rest = math.sqrt(max(1 - slopes[u] ** 2, 1e-12))
            forward = entropies[v] + _entropy((numbers[u] - slopes[u] * own) / rest)
            scores[v] += entropies[u] + _entropy((own - slopes[u] * numbers[u]) / rest) - forward
    return scores


def _curve_leads(graph: Graph, rows: Rows) -> dict[int, float]:
    """A mean that turns can be followed one way round, and not the other. This is the
    log-likelihood for each row that a number gains by coming before its neighbours."""
    some = rows.thinned(_ROWS_LOOKED_AT)
    nodes = [v for v, levels in enumerate(rows.levels) if not levels]
    if len(nodes) < 2 or len(some) <= 10 * _WAVES:
        return {}
    names = [graph.nodes[v] for v in nodes]
    gains = _curve_gains(np.array([standardised(some.cells[v], some.weights)[0] for v in nodes]))
    gains *= [[graph.has_edge(a, b) for b in names] for a in names]
    return dict(zip(nodes, (gains - gains.T).sum(axis=1), strict=True))


def _spread_of_levels(rows: Rows, v: int) -> float:
    shares = np.bincount(rows.cells[v], rows.weights) / rows.total
    return float(1 - shares @ shares)


def _is_leaf(graph: Graph, v: int, recipe: Recipe) -> bool:
    relation = recipe.determined.get(v)
    return relation is not None and graph.degree(graph.nodes[v]) == len(relation.causes)


def rank_of(v: int, rows: Rows, recipe: Recipe) -> Any:
    """By which a node is best placed, if the graph allows it."""
    is_small = rows.levels[v] <= MOST_LEVELS
    return (
        is_small,
        round(rows.gap_shares[v] / _GAP_STEP),
        not rows.levels[v],
        v in recipe.determined,
    )


def structure_of(graph: Graph, rows: Rows, recipe: Recipe, is_given: bool) -> Structure:
    """The target and what others determine come last. Categories come before numbers, which makes
    answers exact. Columns with many gaps come late, where their own cells are all that is needed to
    fit them, and where a row that lacks them need not sum them out."""
    if recipe.choice == "gaussian":
        return Structure.of(graph)
    levels, gaps = rows.levels, np.round(rows.gap_shares / _GAP_STEP)
    lateness = {v: 1 for own in recipe.determined.values() for v in own.causes}
    lateness |= dict.fromkeys(recipe.determined, -1)
    lines, earliness = {own.node for own in recipe.lines}, _causes_first(graph, rows)
    for v, lead in (_curve_leads(graph, rows) if recipe.bends else {}).items():
        earliness[v] += lead
        gaps[v] *= lead < _WORTH_GAPS
    earliness |= {
        v: _spread_of_levels(rows, v) * (recipe.choice == "any")
        for v, own in enumerate(levels)
        if own
    }
    if is_given:  # then chance has no say, so that more rows leave the order as it is
        clear = _CLEAR_LEAD / math.sqrt(min(len(rows), _ROWS_LOOKED_AT))
        earliness = {
            v: round(lead / _SPREAD_STEP) if levels[v] else lead * (abs(lead) > clear)
            for v, lead in earliness.items()
        }
    by_name = sorted(range(len(levels)), key=lambda v: name_key(graph.nodes[v]), reverse=True)
    ties = {v: at for at, v in enumerate(by_name)}

    def urgency(v: int, numbers: int, gaps_first: bool) -> Any:
        slopes = numbers * max(levels[v] - 1, bool(levels[v]))
        is_large = levels[v] > MOST_LEVELS and recipe.choice == "any"
        is_last = v == recipe.target or v in lines or _is_leaf(graph, v, recipe)
        first = not is_last, is_large, -gaps[v] * gaps_first, slopes
        return *first, lateness.get(v, 0), -gaps[v], round(earliness[v], 9), ties[v]

    structure = Structure.by_urgency(graph, levels, lambda v, numbers: urgency(v, numbers, False))
    is_exact = not any(
        levels[v] and not all(levels[u] for u in rest) for *rest, v in structure.families
    )
    is_narrow = is_given or max(map(len, structure.families)) <= _NARROW
    if (is_exact and is_narrow) or not gaps.any():
        return structure
    return Structure.by_urgency(graph, levels, lambda v, numbers: urgency(v, numbers, True))
