"""The options of `learn` that say how sure each edge is."""

import argparse
import sys
from typing import Any

from chordal._confidence.bootstrap import resampled
from chordal._confidence.confidence import Confidence
from chordal._confidence.posterior import posterior
from chordal._core import Graph
from chordal._errors import InputError
from chordal._learners.edge_table import counts_direct_edges
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._tables.table import Table

_LEAST_LISTED = 0.25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("confidence")
    group.add_argument(
        "--confidence",
        action="store_true",
        help="say in what share of resamples each edge is found",
    )
    group.add_argument(
        "--resamples",
        type=int,
        default=200,
        metavar="N",
        help="the number of resamples (default: 200)",
    )
    group.add_argument(
        "--posterior",
        action="store_true",
        help="give posterior probabilities instead; for complete tables of one kind",
    )
    group.add_argument(
        "--pseudo-count",
        type=float,
        default=1,
        metavar="ROWS",
        help="how many rows the posterior's prior is worth (default: 1)",
    )
    group.add_argument(
        "--edge-prior",
        type=float,
        default=0.5,
        metavar="P",
        help="the prior on edges (default: 0.5); less favours sparse graphs",
    )
    group.add_argument(
        "--steps", type=int, metavar="N", help="the number of steps of the posterior's sampler"
    )
    group.add_argument("--seed", type=int, default=0, help="decides the resamples or the steps")


def compute(given: argparse.Namespace, table: Table, search: dict[str, Any]) -> Confidence | None:
    """`search` has the options of `Stepwise`."""
    shared = {"seed": given.seed, "workers": given.workers, "timeout": given.timeout}
    shared["progress"] = sys.stderr.isatty()
    if given.posterior and (given.required or given.forbidden):
        raise InputError("--posterior takes no --required or --forbidden edges; --confidence does")
    if given.posterior:
        prior = {name: getattr(given, name) for name in ("edge_prior", "max_width", "steps")}
        return posterior(table, given.pseudo_count, **prior, **shared)
    if not given.confidence:
        return None
    learner = Stepwise(**{name: value for name, value in search.items() if name not in shared})
    return resampled(
        table, learner, given.resamples, executor=None, min_strength=given.min_strength, **shared
    )


def fields(confidence: Confidence, result: Result) -> dict[str, Any]:
    """The model's edges, the least sure first, and the likelier of the other pairs. A bootstrap
    adds the same for the direct edges, which keep their order by strength."""

    def others(graph: Graph, direct: bool) -> list[tuple[Any, Any, float]]:
        rows = confidence._rows(_LEAST_LISTED, direct) if confidence.count else []
        return [row for row in rows if not graph.has_edge(*row[:2])]

    edges = [(u, v, confidence.probability(u, v)) for u, v in result.graph.edges]
    found = {
        "source": confidence._source(),
        **{n: getattr(confidence, n) for n in ("method", "count", "finished", "disagreement")},
        "edges": sorted(edges, key=lambda row: row[2]),
        "others": others(result.graph, direct=False),
    }
    if counts_direct_edges(confidence) and result.direct is not None:
        pairs = [row[:2] for row in result._direct_strengths()]
        found["direct"] = [(*pair, confidence.probability(*pair, direct=True)) for pair in pairs]
        found["direct_others"] = others(result.direct, direct=True)
    return found
