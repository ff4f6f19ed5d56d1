"""PACE (.gr) and DIMACS (.col), whose nodes are numbered from 1."""

import json
import re
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats.integers import (
    SPACE,
    filled_line,
    first_line_unlike,
    integers_in,
    without_lines,
)


def _read(text: str, most: int, example: str, tag: str) -> Edges:
    # DIMACS "n" lines give node weights, which a graph has no use for.
    text = without_lines(r"c|n[ \t]" if tag else "c", text)
    number, line = filled_line(text, 0)
    if not line:
        raise InputError(f"line 1: the header '{example} NODES EDGES' is missing")
    if not (header := re.fullmatch(r"p\s+\S+\s+([0-9]{1,99})\s+([0-9]{1,99})", line)):
        raise fault_at(number, f"expected the header '{example} NODES EDGES', found {line[:40]!r}")
    size, promised = int(header[1]), int(header[2])
    check_size(size, most, f"line {number}: the header claims")
    text = without_lines("p", text, count=1)
    start = f"{tag.strip()}{SPACE}+" if tag else ""
    if stray := first_line_unlike(rf"{start}[0-9]{{1,99}}{SPACE}+[0-9]{{1,99}}", text):
        raise fault_at(stray[0], f"expected an edge '{tag}U V', found {stray[1][:40]!r}")
    ends = integers_in(text) - 1
    if (unknown := (ends < 0) | (ends >= size)).any():
        edge, end = divmod(int(unknown.argmax()), 2)
        number, line = filled_line(text, edge)
        node = int(line.split()[end - 2])
        raise fault_at(number, f"unknown node {node}: the header allows 1 to {size}")
    edges = Edges(range(1, size + 1), ends.astype(np.intc).reshape(-1, 2))
    if promised != (listed := len(edges.ends)):
        # An edge may be listed twice and counted once, or in DIMACS listed once and counted twice.
        distinct = edges.sparse().number_of_edges()
        if promised not in (distinct, 2 * distinct if tag else distinct):
            cause = "the file is truncated" if listed < promised else "there are too many edges"
            number = max(number, filled_line(text, listed)[0])
            raise fault_at(number, f"{cause}: the header promises {promised:,}, found {listed:,}")
    return edges


def read_pace(text: str, most: int) -> Edges:
    return _read(text, most, "p tw", "")


def read_dimacs(text: str, most: int) -> Edges:
    return _read(text, most, "p edge", "e ")


def numbering(nodes: Sequence[Hashable]) -> tuple[NDArray[np.intc], list[str]]:
    """Numbers by position, with comments that give the labels, unless the labels are 1 to n."""
    if set(nodes) == set(range(1, len(nodes) + 1)):
        return np.array(nodes, np.intc), []
    comments = [f"c node {n} is {json.dumps(str(node))}" for n, node in enumerate(nodes, 1)]
    return np.arange(1, len(nodes) + 1, dtype=np.intc), comments


def _write(graph: Graph, header: str, tag: str) -> str:
    by_position, lines = numbering(graph.nodes)
    numbers = dict(zip(graph.nodes, by_position.tolist(), strict=True))
    lines.append(f"{header} {len(graph)} {graph.number_of_edges()}")
    lines += [f"{tag}{numbers[u]} {numbers[v]}" for u, v in graph.edges]
    return "\n".join(lines) + "\n"


def write_pace(graph: Graph) -> str:
    return _write(graph, "p tw", "")


def write_dimacs(graph: Graph) -> str:
    return _write(graph, "p edge", "e ")
