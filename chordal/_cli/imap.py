"""Learn a minimal chordal I-map of a graph, through a separation oracle."""

import argparse

from chordal._cli import options, output
from chordal._formats.graphs import read_graph
from chordal._learning.oracles import SeparationOracle


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_graph_file(parser)
    parser.add_argument("--method", choices=options.LEARNERS, default="minimal-imap")
    options.add_limits(parser)
    options.add_output(parser, output.GRAPH_OUTPUTS)


def run(given: argparse.Namespace) -> int:
    graph = read_graph(given.file, given.format)
    result = options.LEARNERS[given.method]().run(SeparationOracle(graph), **options.limits(given))
    fields = output.result_fields(result) | {"fill": output.fill_edges(graph, result.graph)}
    output.deliver(result, fields, given.output, given.json)
    return 0
