"""The steps from a training table to all that fitting decides."""

from collections.abc import Callable
from dataclasses import replace

from chordal._core import Graph
from chordal._models.fitting import selection
from chordal._models.fitting.choice import TRAINERS
from chordal._models.fitting.interface import QUICK_TRIAL, Criterion, Search, Trainer, cells_of
from chordal._models.formats.storage import Fit
from chordal._tables.table import Table

_MOST_GROWTH = 1.1
"""A quick trial stands in for the full search if that finds at most so many times its edges."""
_DEEPER_TRIAL = 0.5


def _learn_graph(
    trainer: Trainer, search: Search, criterion: Criterion, smoothing: str | float
) -> tuple[Graph, Criterion, float]:
    def with_effort(share: float) -> Callable[[Trainer, Criterion], Graph]:
        return lambda on, tried: search(on.test, tried, share)

    quick, deeper, in_full = map(with_effort, (QUICK_TRIAL, _DEEPER_TRIAL, 1))
    chosen, strength = selection.choose(trainer, quick, criterion, smoothing)
    graph = in_full(trainer, chosen)
    if criterion != "auto":
        return graph, chosen, strength
    if graph.number_of_edges() <= _MOST_GROWTH * quick(trainer, chosen).number_of_edges():
        return graph, chosen, strength
    # A search that goes deeper also finds more that is chance, and may need a higher penalty.
    again, strength = selection.choose(trainer, deeper, criterion, smoothing, float(chosen))
    return graph if again == chosen else in_full(trainer, again), again, strength


def estimate(
    table: Table,
    graph_or_search: Graph | Search,
    criterion: Criterion,
    smoothing: str | float,
    unseen: float,
    seed: int,
) -> Fit:
    search = None if isinstance(graph_or_search, Graph) else graph_or_search
    trainer = TRAINERS[table.family](table, seed, search)

    if isinstance(graph_or_search, Graph):
        graph = Graph(graph_or_search.edges, table.nodes)
        chosen, strength = selection.choose(trainer, lambda *_: graph, "given", smoothing)
    else:
        graph, chosen, strength = _learn_graph(trainer, graph_or_search, criterion, smoothing)
    means = {v: table.bin_means[n] for v, n in enumerate(table.nodes) if n in table.bin_means}
    model = replace(trainer.fit(graph, strength), bin_means=means, unseen=unseen)
    total = table.weighted_sum(model.log_likelihoods(cells_of(table)))
    assert table.schema is not None
    schema = table.schema.with_columns(table.columns)
    return Fit(model, schema, chosen if search else None, strength, table.observations, total)
