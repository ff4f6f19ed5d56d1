"""METIS: a header, and then a line of neighbours for each node, numbered from 1."""

import re

import numpy as np

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats.integers import SPACE, first_line_unlike, integers_in, without_lines

_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,6}))?)?")


def read(text: str, most: int) -> Edges:
    # A blank line is a node without neighbours, so only comments are skipped.
    lines = [
        entry for entry in enumerate(text.split("\n"), 1) if not entry[1].lstrip().startswith("%")
    ]
    at = next((at for at, (_, line) in enumerate(lines) if line.strip()), 0)
    number, line = lines[at] if lines else (1, "")
    if not (header := _HEADER.fullmatch(line.strip())):
        raise fault_at(number, f"expected the METIS header 'NODES EDGES', found {line[:40]!r}")
    size, promised = int(header[1]), int(header[2])
    check_size(size, most, f"line {number}: the header claims")
    has_size, has_weights, has_edge_weights = map(int, (header[3] or "").zfill(3))
    skipped, step = has_size + has_weights * max(int(header[4] or 1), 1), 1 + has_edge_weights
    if stray := first_line_unlike(rf"[0-9](?:[0-9]|{SPACE})*", without_lines("%", text)):
        raise fault_at(stray[0], f"expected whole numbers, found {stray[1][:40]!r}")
    rows = lines[at + 1 : at + 1 + size]
    if len(rows) < size:
        raise InputError(f"the file is truncated: the header promises {size:,} lines of nodes")
    for number, line in lines[at + 1 + size :]:
        if line.strip():
            raise fault_at(number, f"there are more lines than the header's {size:,} nodes")

    lengths = np.array([len(line.split()) for _, line in rows], np.int64)
    if (uneven := (lengths < skipped) | ((lengths - skipped) % step != 0)).any():
        raise fault_at(rows[uneven.argmax()][0], "a weight that the header promises is missing")
    owners = np.repeat(np.arange(size), lengths)
    places = np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners] - skipped
    kept = (places >= 0) & (places % step == 0)
    owners, others = owners[kept], integers_in(" ".join(line for _, line in rows))[kept] - 1
    if (unknown := (others < 0) | (others >= size)).any():
        first = unknown.argmax()
        cause = f"unknown node {others[first] + 1}: the header allows 1 to {size}"
        raise fault_at(rows[owners[first]][0], cause)
    if len(owners) != 2 * promised:
        raise InputError(
            f"the header promises {promised:,} edges, each listed at both ends, but the lines "
            f"have {len(owners):,} neighbours"
        )
    if (lone := ~np.isin(others * size + owners, owners * size + others)).any():
        u, v = owners[lone.argmax()], others[lone.argmax()]
        raise fault_at(rows[u][0], f"node {u + 1} lists node {v + 1}, which does not list it")
    return Edges(range(1, size + 1), np.column_stack([owners, others])[owners < others])
