"""The steps from a training table to all that fitting decides."""

from dataclasses import replace

from chordal._core import Graph
from chordal._models.fitting import selection
from chordal._models.fitting.choice import TRAINERS
from chordal._models.fitting.interface import Criterion, Search, Trainer, cells_of
from chordal._models.formats.storage import Fit
from chordal._tables.table import Table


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

    def graph_for(on: Trainer, tried: Criterion) -> Graph:
        if isinstance(graph_or_search, Graph):
            return Graph(graph_or_search.edges, table.nodes)
        return graph_or_search(on.test, tried, on is not trainer)

    chosen, strength = selection.choose(
        trainer, graph_for, criterion if search else "given", smoothing
    )
    means = {v: table.bin_means[n] for v, n in enumerate(table.nodes) if n in table.bin_means}
    model = replace(
        trainer.fit(graph_for(trainer, chosen), strength), bin_means=means, unseen=unseen
    )
    total = table.weighted_sum(model.log_likelihoods(cells_of(table)))
    return Fit(
        model, table.columns, chosen if search else None, strength, table.observations, total
    )
