"""PACE (.gr, .td) and DIMACS (.col), whose nodes are numbered from 1."""

import json
from collections.abc import Hashable, Sequence

from chordal._core import MAX_NODES, Graph
from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._files.text import numbered_lines
from chordal._junction_tree import JunctionTree


def _two_numbers(fields: list[str]) -> tuple[int, int] | None:
    if len(fields) == 2 and all(f.isascii() and f.isdigit() and len(f) < 100 for f in fields):
        return int(fields[0]), int(fields[1])
    return None


def _read_header(number: int, line: str, example: str) -> tuple[int, int]:
    fields = line.split()
    sizes = _two_numbers(fields[2:]) if fields[0] == "p" else None
    if sizes is None:
        raise fault_at(number, f"expected the header '{example} NODES EDGES', found {line[:40]!r}")
    if sizes[0] > MAX_NODES:
        raise fault_at(
            number, f"the header claims {sizes[0]:,} nodes, and the limit is {MAX_NODES:,}"
        )
    return sizes


def _read(text: str, header: str, tag: list[str]) -> Graph:
    # DIMACS "n" lines give node weights, which a graph has no use for.
    skipped = ("c", "n ", "n\t") if tag else ("c",)
    lines = (entry for entry in numbered_lines(text) if not entry[1].startswith(skipped))
    number, line = next(lines, (0, ""))
    if not line:
        raise InputError(f"line 1: the header '{header} NODES EDGES' is missing")
    nodes, promised = _read_header(number, line, header)
    edges = []
    for number, line in lines:
        fields = line.split()
        edge = _two_numbers(fields[len(tag) :]) if fields[: len(tag)] == tag else None
        if edge is None:
            wanted = " ".join([*tag, "U V"])
            raise fault_at(number, f"expected an edge '{wanted}', found {line[:40]!r}")
        for end in edge:
            if not 1 <= end <= nodes:
                raise fault_at(number, f"unknown node {end}: the header allows 1 to {nodes}")
        edges.append(edge)
    graph = Graph(edges, range(1, nodes + 1))
    # An edge may be listed twice and counted once, or in DIMACS listed once and counted twice.
    distinct = graph.number_of_edges()
    if promised not in (len(edges), distinct, 2 * distinct if tag else distinct):
        cause = "the file is truncated" if len(edges) < promised else "there are too many edges"
        raise fault_at(number, f"{cause}: the header promises {promised:,}, found {len(edges):,}")
    return graph


def read_pace(text: str) -> Graph:
    return _read(text, "p tw", [])


def read_dimacs(text: str) -> Graph:
    return _read(text, "p edge", ["e"])


def _numbering(nodes: Sequence[Hashable]) -> tuple[dict[Hashable, int], list[str]]:
    """Numbers by position, with comments that give the labels, unless the labels are 1 to n."""
    if set(nodes) == set(range(1, len(nodes) + 1)):
        return {number: number for number in range(1, len(nodes) + 1)}, []
    numbers = {node: number for number, node in enumerate(nodes, 1)}
    return numbers, [f"c node {n} is {json.dumps(str(node))}" for node, n in numbers.items()]


def _write(graph: Graph, header: str, tag: str) -> str:
    numbers, lines = _numbering(graph.nodes)
    lines.append(f"{header} {len(graph)} {graph.number_of_edges()}")
    lines += [f"{tag}{numbers[u]} {numbers[v]}" for u, v in graph.edges]
    return "\n".join(lines) + "\n"


def write_pace(graph: Graph) -> str:
    return _write(graph, "p tw", "")


def write_dimacs(graph: Graph) -> str:
    return _write(graph, "p edge", "e ")


def write_decomposition(tree: JunctionTree) -> str:
    numbers, lines = _numbering(tree.nodes)
    lines.append(f"s td {len(tree)} {tree.width + 1} {len(tree.nodes)}")
    for bag, clique in enumerate(tree.cliques, 1):
        lines.append(" ".join(map(str, ["b", bag, *sorted(numbers[v] for v in clique)])))
    lines += [f"{parent + 1} {child + 1}" for parent, child in tree.edges]
    return "\n".join(lines) + "\n"
