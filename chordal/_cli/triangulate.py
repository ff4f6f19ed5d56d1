"""Make a graph chordal, or find an elimination order and a tree decomposition of a large one."""

import argparse
from collections.abc import Hashable
from functools import partial

from chordal._cli import options, output, trees
from chordal._core import AIMS, MAX_NODES, MAX_SPARSE_NODES, Graph
from chordal._decompose import decompose
from chordal._errors import InputError
from chordal._files.io import extension, is_same_file
from chordal._graphs.edges import Edges
from chordal._graphs.formats.bif import load_network
from chordal._graphs.formats.by_extension import TREE_FORMATS, read_edges, write_graph
from chordal._graphs.stored_decomposition import read_decomposition
from chordal._graphs.triangulation import minimal_tree, triangulate
from chordal._junction_tree import JunctionTree

# Above these, listing the filled graph's edges takes far longer than finding its tree.
_MOST_NODES_LISTED = 5_000
_MOST_FILL_LISTED = 200_000
_SEARCH_OPTIONS = ("effort", "timeout", "aim", "workers", "max_memory")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_graph_file(parser)
    parser.add_argument(
        "--effort", type=float, metavar="E", help="0 is minimum degree alone (default: 1)"
    )
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="go on improving for so long"
    )
    parser.add_argument("--aim", choices=AIMS, help="what to keep small (default: width)")
    trees.add_exact(parser, "go on until the least width is proven")
    parser.add_argument(
        "--restarts", type=int, default=0, metavar="N", help="try up to N more greedy orders"
    )
    parser.add_argument("--seed", type=int, default=0, help="decides the search and the restarts")
    parser.add_argument(
        "--weighted",
        action="store_true",
        help="for BIF: keep the total table size small, not the width",
    )
    parser.add_argument(
        "--check",
        metavar="FILE.td",
        help="do not search, but check this decomposition of the graph",
    )
    options.add_output(parser, output.GRAPH_OUTPUTS)


def _read(given: argparse.Namespace) -> tuple[Edges, dict[Hashable, int] | None]:
    if given.weighted or given.aim == "tables":
        try:
            network = load_network(given.file)
        except InputError as error:
            raise InputError(f"{error}; the tables' sizes need a BIF network") from None
        return Edges.of_graph(network.moral_graph()), dict(network.states.items())
    reading = {name: getattr(given, name) for name in ("sep", "header", "encoding")}
    return read_edges(given.file, given.format, most=MAX_SPARSE_NODES, **reading), None


def run(given: argparse.Namespace) -> int:
    searching = given.exact or any(getattr(given, name) is not None for name in _SEARCH_OPTIONS)
    if bool(given.check) + bool(given.restarts) + searching > 1:
        raise InputError("--check, --restarts and the options of the search exclude each other")
    if given.check and any(is_same_file(path, given.check) for path in given.output):
        raise InputError(f"{given.check} would be overwritten: name another output")
    edges, states = _read(given)
    size = len(edges.nodes)
    needs_graph = given.restarts or any(
        extension(path) not in (*TREE_FORMATS, "json") for path in given.output
    )
    if needs_graph and size > MAX_NODES:
        raise InputError(
            f"a graph of over {MAX_NODES:,} nodes takes no --restarts, and is written only as "
            ".td, .order and .json"
        )
    as_json = given.json or any(extension(path) == "json" for path in given.output)
    most = MAX_NODES if as_json and not (searching or given.check) else _MOST_NODES_LISTED
    listed = needs_graph or size <= most
    graph = edges.graph() if listed else None

    if graph is not None and not (searching or given.check):
        filled = triangulate(graph, weights=states, restarts=given.restarts, seed=given.seed)
        fields = {"method": "triangulate", **trees.filled_fields(filled, graph, states)}
        output.deliver(fields, given, trees.writer(filled.junction_tree(), filled, graph))
        return 0
    if given.check:
        tree = read_decomposition(given.check, edges)
    else:
        chosen = {name: getattr(given, name) for name in ("effort", "timeout", "aim")}
        chosen = {name: value for name, value in chosen.items() if value is not None}
        chosen |= trees.search_options(given)
        tree = decompose(edges, seed=given.seed, weights=states, **chosen)
    if tree.fill_size > _MOST_FILL_LISTED and not needs_graph:
        graph = None
    _deliver(tree, edges, graph, states, given)
    return 0


def _deliver(
    tree: JunctionTree,
    edges: Edges,
    graph: Graph | None,
    states: dict[Hashable, int] | None,
    given: argparse.Namespace,
) -> None:
    """Without a `graph`, the edges and cliques are counted and not listed."""
    if graph is not None and not given.check:
        tree = minimal_tree(graph, tree)
    fields = {
        "method": "check" if given.check else "decompose",
        "node_count": len(edges.nodes),
        "edge_count": edges.sparse().number_of_edges(),
        "clique_count": len(tree),
        "fill_size": tree.fill_size,
        "width": tree.width,
        **trees.bound_fields(tree),
        "order": tree.order,
    }
    if graph is None:
        output.deliver(fields, given, partial(write_graph, tree), summary=trees.describe_large)
    else:
        filled = tree.to_graph()
        fields |= trees.filled_fields(filled, graph, states)
        output.deliver(fields, given, trees.writer(tree, filled, graph))
