"""Add a minimal set of edges that makes a graph chordal."""

import argparse
import math
from collections.abc import Hashable

from chordal._cli import options, output
from chordal._files.io import extension
from chordal._graphs.formats.bif import load_network
from chordal._graphs.formats.by_extension import write_graph
from chordal._graphs.triangulation import fill_edges, triangulate
from chordal._plot.drawing import PICTURE_FORMATS, plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_graph_file(parser)
    parser.add_argument(
        "--restarts", type=int, default=0, metavar="N", help="try up to N more elimination orders"
    )
    parser.add_argument("--seed", type=int, default=0, help="decides the restarts")
    parser.add_argument(
        "--weighted",
        action="store_true",
        help="for BIF: keep the total table size small, not the width",
    )
    options.add_output(parser, output.GRAPH_OUTPUTS)


def run(given: argparse.Namespace) -> int:
    states: dict[Hashable, int] = {}
    if given.weighted:
        network = load_network(given.file)
        graph = network.moral_graph()
        states.update(network.states.items())
    else:
        graph = options.graph_of(given)
    filled = triangulate(graph, weights=states or None, restarts=given.restarts, seed=given.seed)
    fields = {"method": "triangulate", **output.graph_fields(filled)}
    fields["fill"] = fill_edges(graph, filled)
    if states:
        fields["table_size"] = sum(math.prod(states[v] for v in c) for c in fields["cliques"])

    def write(path: str) -> None:
        if extension(path) in PICTURE_FORMATS:
            plot(filled, path, original=graph)
        else:
            write_graph(filled, path)

    output.deliver(fields, given, write)
    return 0
