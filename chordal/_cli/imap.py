"""Learn a minimal chordal I-map of a graph, through a separation oracle."""

import argparse
import time
from typing import Any

from chordal._cli import options, output, trees
from chordal._core import Graph
from chordal._decompose import narrowest_imap
from chordal._errors import InputError
from chordal._graphs.formats.bif import load_network
from chordal._graphs.triangulation import fill_edges
from chordal._learners.full_order import FullOrder
from chordal._learners.paper import Splitting
from chordal._learners.result import Result
from chordal._oracles.basic import Oracle, SeparationOracle
from chordal._oracles.d_separation import DSeparationOracle

_PROMPT_TESTS = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_graph_file(parser)
    parser.add_argument(
        "--method",
        choices=options.LEARNERS,
        help=f"default: splitting-frugal, or full-order if it needs over {_PROMPT_TESTS:,} tests",
    )
    parser.add_argument(
        "--dag", action="store_true", help="for BIF: ask by d-separation, not in the moral graph"
    )
    trees.add_exact(parser, "find the chordal I-map of least width, with a proof")
    options.add_limits(parser)
    options.add_output(parser, output.GRAPH_OUTPUTS)


def _learn_promptly(oracle: Oracle, limits: dict[str, Any]) -> Result:
    if isinstance(oracle, DSeparationOracle):
        return FullOrder().run(oracle, **limits)
    tight = limits["max_tests"] is not None and limits["max_tests"] <= _PROMPT_TESTS
    if tight or limits["max_order"] is not None:
        return Splitting().run(oracle, **limits)
    budgeted: dict[str, Any] = limits | {"max_tests": _PROMPT_TESTS}
    result = Splitting().run(oracle, **budgeted)
    return result if result.tests < _PROMPT_TESTS else FullOrder().run(oracle, **limits)


def _run_exactly(oracle: Oracle, graph: Graph, given: argparse.Namespace) -> int:
    if given.method not in (None, "full-order", "blanket"):
        raise InputError("--exact needs every direct edge: use --method full-order or blanket")
    start = time.monotonic()
    result = options.LEARNERS[given.method or "full-order"]().run(oracle, **options.limits(given))
    left = given.timeout and max(given.timeout - (time.monotonic() - start), 0)
    tree = narrowest_imap(result, timeout=left, **trees.search_options(given))
    filled = tree.to_graph()
    fields = output.result_fields(result) | trees.filled_fields(filled, graph, None)
    if result.direct is not None:
        fields["direct"] = result.direct.edges
    output.deliver(fields | trees.bound_fields(tree), given, trees.writer(tree, filled, graph))
    return 0


def run(given: argparse.Namespace) -> int:
    oracle: Oracle
    if given.dag:
        network = load_network(given.file)
        graph, oracle = network.moral_graph(), DSeparationOracle(network.arcs, network.states)
    else:
        graph = options.graph_of(given)
        oracle = SeparationOracle(graph)
    if given.exact:
        return _run_exactly(oracle, graph, given)
    if given.workers is not None or given.max_memory is not None:
        raise InputError("--workers and --max-memory are for --exact")
    if given.method:
        result = options.LEARNERS[given.method]().run(oracle, **options.limits(given))
    else:
        result = _learn_promptly(oracle, options.limits(given))
    fields = output.result_fields(result) | {"fill": fill_edges(graph, result.graph)}
    if result.direct is not None:
        fields["direct"] = result.direct.edges
    output.deliver(fields, given, result.write)
    return 0
