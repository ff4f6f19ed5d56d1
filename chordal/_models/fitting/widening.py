"""Graphs far wider than a stepwise search reaches, which only regressions can afford."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from chordal._core import Graph
from chordal._models.fitting.searching import QUICK_TRIAL, Criterion, Search
from chordal._models.fitting.selection import Folds
from chordal._models.fitting.statistics import Covariances
from chordal._models.structure import Structure

_STATISTICS = (16.0, 8.0, 4.0, 2.0, 1.0, 0.0)
"""For each degree of freedom: what a further parent must show, from few of them to all."""
_MOST_PARENTS = 160
"""A regression's work grows with the cube of its parents."""
WIDE, _MOST_MARRIED = 5, 1.6
"""A narrower graph is likely the truth, and is left as it is; and how far the edges may grow."""
_FEW_NODES, _ROWS_A_NODE = 16, 40
"""So many may as well all be joined, which lets regressions find what acts only together."""
_WORTH_WIDENING = 0.001
"""In log-likelihood for each cell. A wider graph is slower, and fewer of its answers are exact. It
must also gain 1 for each node, which chance might."""


def _filled(joined: Any, names: list[Hashable], graph: Graph, search: Search) -> Graph | None:
    """The least chordal graph in that order with each row's parents. None if it is too wide."""
    for at in reversed(range(len(names))):
        parents = np.flatnonzero(joined[at])
        if len(parents) > _MOST_PARENTS or not search.allows([names[u] for u in [*parents, at]]):
            return None
        joined[parents[-1:], parents[:-1]] = True
    return Graph([(names[v], names[u]) for v, u in np.argwhere(joined)], graph.nodes)


def _widened(statistics: Covariances, graph: Graph, search: Search, least: float) -> Graph | None:
    """With each earlier node that has a part in the regression on them all, and then chordal again.
    Adding one edge at a time gets nowhere near such graphs. None if it is too wide."""
    structure, positions = Structure.of(graph), {name: v for v, name in enumerate(statistics.names)}
    nodes = [positions[name] for name in structure.names(structure.order)]
    owner = np.repeat(np.arange(len(nodes)), [statistics.size(v) for v in nodes])
    # Row i of the inverse factor has the regression of feature i on those before it.
    inverse = np.linalg.inv(np.linalg.cholesky(statistics.covariance(nodes)))
    squares = inverse**2
    wald = (
        statistics.total * np.tril(squares, -1) / np.maximum(squares.cumsum(axis=0) - squares, 1e-9)
    )
    belongs = (np.arange(len(nodes))[:, None] == owner).astype(float)
    sizes = belongs.sum(axis=1)
    joined = np.tril(belongs @ wald @ belongs.T > least * np.outer(sizes, sizes), -1)
    for at, family in enumerate(structure.families):
        joined[at, [structure.rank[u] for u in family[:-1]]] = True
    wider = _filled(joined, structure.names(structure.order), graph, search)
    return wider if wider and wider.junction_tree().width <= statistics.total / 2 else None


def married(graph: Graph, search: Search, rows: float, rank: Callable[[Hashable], Any]) -> Graph:
    """A wide graph with the edges that let its nodes come in the order of `rank`, if those are few.
    They cost nothing, as a regression leaves out the parents that it has no use for."""
    if not graph.nodes or graph.junction_tree().width < WIDE:
        return graph
    names = sorted((structure := Structure.of(graph)).names(structure.order), key=rank)
    places = [structure.position(name) for name in names]
    own = graph.to_numpy()[np.ix_(places, places)] > 0
    is_small = len(names) <= min(_FEW_NODES, rows / _ROWS_A_NODE)
    for joined in [own, np.ones_like(own)] if is_small else [own]:
        wider = _filled(np.tril(joined, -1), names, graph, search)
        if wider and wider.number_of_edges() <= _MOST_MARRIED * graph.number_of_edges():
            graph = wider
    return graph


def widest_useful(
    folds: Folds[Covariances], search: Search, graph: Graph, penalty: Criterion
) -> Graph:
    if search.watch.is_over or not folds.each:
        return graph
    narrow = {fold: search.run(fold, penalty, QUICK_TRIAL) for fold in folds.each}

    def score(graphs: Mapping[Covariances, Any]) -> float:
        return folds.score(lambda fold: fold.scorer(graphs[fold]))

    best, most = graph, score(narrow)
    margin = (_WORTH_WIDENING * folds.held_total + 1) * len(graph.nodes)
    for least in _STATISTICS:
        wider = {fold: _widened(fold, own, search, least) for fold, own in narrow.items()}
        if search.watch.is_over or None in wider.values():
            break
        found = score(wider)
        if found > most + margin and (own := _widened(folds.whole, graph, search, least)):
            best, most, margin = own, found, margin / 2
    return best


def _by_usefulness(statistics: Covariances, target: int, search: Search) -> list[tuple[int, float]]:
    """Forward selection: the parents in turn, with what each adds for a degree of freedom."""
    names, free = statistics.names, set(statistics.nodes)
    needed = [a if b == names[target] else b for a, b in search.required if names[target] in (a, b)]
    left = [v for v, name in enumerate(names) if name in free]
    covariance, own = statistics.covariance(range(len(names))), statistics.places([target])
    found: list[tuple[int, float]] = []
    most = max(min(_MOST_PARENTS, statistics.total / 3), len(needed), 1)
    while left and own and len(found) < most:
        precision = np.linalg.inv(covariance[np.ix_(own, own)])
        shares = (covariance[:, own] @ precision * covariance[:, own]).sum(axis=1)
        shares = np.append(0, np.cumsum(shares / np.maximum(covariance.diagonal(), 1e-3)))
        places = {v: statistics.places([v]) or [0] for v in left}
        gains = {
            v: (shares[at[-1] + 1] - shares[at[0]]) / len(at) * bool(statistics.size(v))
            for v, at in places.items()
        }
        best = max(left, key=lambda v: (names[v] in needed, gains[v]))
        left.remove(best)
        if names[best] in needed or search.allows([names[v] for v in [target, best, *dict(found)]]):
            gain = statistics.total * gains[best] / len(own)
            found.append((best, math.inf if names[best] in needed else gain))
            links = covariance[:, at := statistics.places([best])]
            covariance = covariance - links @ np.linalg.solve(links[at], links.T)
    return found


def parents_of_target(folds: Folds[Covariances], search: Search, target: int) -> list[int]:
    """The most that predict it about as well as any fewer: a ridge makes a useless one harmless."""
    ranked = {own: _by_usefulness(own, target, search) for own in [folds.whole, *folds.each]}

    def chosen(statistics: Covariances, least: float) -> list[int]:
        last = max(
            (at for at, (_, gain) in enumerate(ranked[statistics]) if gain >= least), default=-1
        )
        return [v for v, _ in ranked[statistics][: last + 1]]

    def score(least: float) -> float:
        return folds.score(
            lambda fold: fold.set_scorer([[*chosen(fold, least), target]], [chosen(fold, least)])
        )

    scores = {least: score(least) for least in _STATISTICS}
    slack = 10 * _WORTH_WIDENING * folds.held_total
    return chosen(
        folds.whole, min(t for t in _STATISTICS if scores[t] >= max(scores.values()) - slack)
    )
