"""Matrix Market: a square matrix, in which what is not zero is an edge. Nodes count from 1."""

import itertools
from collections.abc import Iterator

from chordal._core import MAX_NODES, Graph
from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._files.text import numbered_lines

_VALUES = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def _numbers(line: int, text: str, whole: int, real: int) -> tuple[list[int], list[float]]:
    fields = text.split()
    try:
        if len(fields) == whole + real:
            return list(map(int, fields[:whole])), list(map(float, fields[whole:]))
    except ValueError:
        pass
    raise fault_at(line, f"expected {whole + real} numbers, found {text[:40]!r}")


def _places(size: int, symmetry: str) -> Iterator[list[int]]:
    """Of a dense matrix: column by column, and for a symmetric one the lower triangle."""
    for column in range(1, size + 1):
        top = 1 if symmetry == "general" else column + (symmetry == "skew-symmetric")
        yield from ([row, column] for row in range(top, size + 1))


def read(text: str) -> Graph:
    lines = numbered_lines(text)
    line, banner = next(lines, (1, ""))
    match banner.lower().split():
        case ["%%matrixmarket", "matrix", "coordinate" | "array" as storage, field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES
        ):
            sparse = storage == "coordinate"
        case _:
            raise fault_at(line, f"expected a Matrix Market banner, found {banner[:60]!r}")
    lines = (entry for entry in lines if not entry[1].startswith("%"))
    line, sizes = next(lines, (line, ""))
    size, columns, *promised = _numbers(line, sizes, 2 + sparse, 0)[0]
    if size != columns or not 0 <= size <= MAX_NODES:
        raise fault_at(
            line,
            f"the matrix is {size} by {columns}, and must be square and at most {MAX_NODES:,}",
        )
    places = (
        itertools.repeat([], max(0, min(promised[0], 2**62))) if sparse else _places(size, symmetry)
    )
    edges = []
    for place, entry in itertools.zip_longest(places, lines):
        if entry is None:
            raise InputError("the file is truncated: it has fewer entries than its size line says")
        if place is None:
            raise fault_at(entry[0], "there are more entries than the size line says")
        ends, values = _numbers(entry[0], entry[1], 2 * sparse, _VALUES[field])
        u, v = place or ends
        if not (1 <= u <= size and 1 <= v <= size):
            raise fault_at(entry[0], f"unknown node: the size line allows 1 to {size}")
        if any(values) or not values:
            edges.append((u, v))
    return Graph(edges, range(1, size + 1))
