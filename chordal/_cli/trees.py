"""What the commands that search for a tree decomposition share."""

import argparse
import math
import sys
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from chordal._checks import real_number
from chordal._cli import output
from chordal._core import Graph
from chordal._files.io import extension
from chordal._graphs.formats.by_extension import TREE_FORMATS, write_graph
from chordal._graphs.triangulation import fill_edges
from chordal._junction_tree import JunctionTree
from chordal._plot.drawing import PICTURE_FORMATS, plot
from chordal._support import counted


def add_exact(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--exact", action="store_true", help=meaning)
    parser.add_argument(
        "--max-memory",
        type=float,
        metavar="MB",
        help="the most that --exact may take (default: 2048)",
    )
    parser.add_argument(
        "--workers", type=int, metavar="N", help="threads for the search (default: 1)"
    )


def search_options(given: argparse.Namespace) -> dict[str, Any]:
    chosen = {"exact": given.exact, "progress": sys.stderr.isatty()}
    if given.workers is not None:
        chosen["workers"] = given.workers
    if given.max_memory is not None:
        chosen["max_memory"] = int(real_number("--max-memory", given.max_memory, 2**40) * 2**20)
    return chosen


def bound_fields(tree: JunctionTree) -> dict[str, Any]:
    return {"lower_bound": tree.lower_bound, "width_proven": tree.optimal}


def filled_fields(
    filled: Graph, original: Graph, states: Mapping[Hashable, int] | None
) -> dict[str, Any]:
    fields = output.graph_fields(filled) | {"fill": fill_edges(original, filled)}
    if states:
        fields["table_size"] = sum(math.prod(states[v] for v in c) for c in fields["cliques"])
    return fields


def writer(tree: JunctionTree, filled: Graph, original: Graph) -> Callable[[str], None]:
    def write(path: str) -> None:
        if extension(path) in PICTURE_FORMATS:
            plot(filled, path, original=original)
        else:
            write_graph(tree if extension(path) in TREE_FORMATS else filled, path)

    return write


def describe_large(fields: dict[str, Any]) -> str:
    size = f"{counted(fields['node_count'], 'node')}, {counted(fields['edge_count'], 'edge')}"
    return "\n".join(
        [
            f"method: {fields['method']}",
            f"graph: {size}, and {fields['fill_size']:,} of fill",
            f"chordal: width {fields['width']}, {counted(fields['clique_count'], 'clique')}",
            *output.bound_lines(fields),
        ]
    )
