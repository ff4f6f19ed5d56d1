"""Dropping the edges that only made up for the search's straight lines.

The search takes a category's chances to be linear in the numbers. They level off, and so another
number that goes with the first can seem to help. The logistic regression itself shows that it
does not.
"""

from collections.abc import Hashable, Mapping
from functools import cache

from chordal._core import Graph
from chordal._models.fitting.conditionals import logistic
from chordal._models.fitting.conditionals.family import MOST_LEVELS, FamilyRows
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.searching import Search
from chordal._models.scales import Scale

_MOST_WORK = 1_000_000
"""Rows times edges. Beyond it a spare edge costs less than finding it would."""


def pruned(
    graph: Graph,
    rows: Rows,
    recipe: Recipe,
    scales: Mapping[int, Scale],
    search: Search,
    penalty: float,
) -> Graph:
    if len(rows) * graph.number_of_edges() > _MOST_WORK:
        return graph
    places = {column.name: v for v, column in enumerate(recipe.columns)}
    inputs = [scales[v].to_coordinates(c) if v in scales else c for v, c in enumerate(rows.cells)]
    required, graph = set(map(frozenset, search.required)), Graph(graph.edges, graph.nodes)

    @cache
    def score(v: int, *parents: int) -> float:
        own = {u: inputs[u] for u in parents}
        family = FamilyRows(v, rows.levels, recipe.ordered, own, rows.cells[v], rows.weights)
        log_likelihood, parameters = logistic.best_fit(family)
        return 2 * log_likelihood - penalty * parameters

    def is_spare(edge: tuple[Hashable, Hashable]) -> bool:
        common = [n for n in graph.neighbors(edge[0]) if graph.has_edge(n, edge[1])]
        given = [places[n] for n in common]
        u, v = sorted(map(places.__getitem__, edge), key=lambda v: rows.levels[v] > 0)
        is_suspect = rows.levels[v] and not all(rows.levels[w] for w in given)
        is_regressed = max(rows.levels[w] for w in [u, v, *given]) <= MOST_LEVELS
        is_free = frozenset(edge) not in required and graph.is_complete(common)
        if not (is_suspect and is_regressed and is_free) or search.watch.is_over:
            return False
        return score(v, *given) > score(v, *given, u)

    if search.watch.workers > 1:
        # Most edges have the same neighbours when their turn comes, and so find their scores.
        search.watch.each(is_spare, graph.edges, steps=0)
    for edge in graph.edges:
        if is_spare(edge):
            graph.remove_edge(*edge)
    return graph
