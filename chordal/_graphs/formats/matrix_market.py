"""Matrix Market: a square matrix, in which what is not zero is an edge. Nodes count from 1."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._files.text import numbered_lines
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats.integers import filled_line, without_lines

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def _numbers(line: int, text: str, whole: int, real: int) -> tuple[list[int], list[float]]:
    fields = text.split()
    try:
        if len(fields) == whole + real:
            return list(map(int, fields[:whole])), list(map(float, fields[whole:]))
    except ValueError:
        pass
    raise fault_at(line, f"expected {whole + real} numbers, found {text[:40]!r}")


def _entries(text: str, whole: int, real: int) -> NDArray[Any]:
    """A record for each line, with the fields "ends" and "values"."""
    fields = np.dtype([("ends", np.int64, (whole,)), ("values", float, (real,))])
    if not text.strip():
        return np.empty(0, fields)
    try:
        return np.loadtxt(io.BytesIO(text.encode()), fields, comments=None, ndmin=1)
    except ValueError:  # Python takes a few more spellings, and can name the line
        entries = [_numbers(*entry, whole, real) for entry in numbered_lines(text)]
        return np.array(
            [([min(max(end, 0), 2**62) for end in ends], values) for ends, values in entries],
            fields,
        )


def _places(size: int, symmetry: str) -> NDArray[Any]:
    """Of a dense matrix: column by column, and for a symmetric one the lower triangle."""
    offset = -size if symmetry == "general" else int(symmetry == "skew-symmetric")
    return np.column_stack(np.triu_indices(size, offset))


def read(text: str, most: int) -> Edges:
    line, banner = filled_line(text, 0)
    match banner.lower().split():
        case ["%%matrixmarket", "matrix", "coordinate" | "array" as storage, field, symmetry] if (
            field in _VALUES and symmetry in _SYMMETRIES
        ):
            sparse = storage == "coordinate"
        case _:
            raise fault_at(line, f"expected a Matrix Market banner, found {banner[:60]!r}")
    text = without_lines("%", text)
    line, sizes = max(filled_line(text, 0), (line, ""))
    size, columns, *promised = _numbers(line, sizes, 2 + sparse, 0)[0]
    if size != columns or size < 0:
        raise fault_at(line, f"the matrix is {size} by {columns}, and must be square")
    check_size(size, most, f"line {line}: the matrix has")
    text = without_lines(r"[^\s\ufeff]", text, count=1)
    entries = _entries(text, 2 * sparse, _VALUES[field])
    dense = {"general": size * size, "skew-symmetric": size * (size - 1) // 2}
    count = max(promised[0], 0) if sparse else dense.get(symmetry, size * (size + 1) // 2)
    if len(entries) < count:
        raise InputError("the file is truncated: it has fewer entries than its size line says")
    if len(entries) > count:
        raise fault_at(
            filled_line(text, count)[0], "there are more entries than the size line says"
        )
    ends = entries["ends"] - 1 if sparse else _places(size, symmetry)
    if (unknown := ((ends < 0) | (ends >= size)).any(axis=1)).any():
        line = filled_line(text, int(unknown.argmax()))[0]
        raise fault_at(line, f"unknown node: the size line allows 1 to {size}")
    return Edges(
        range(1, size + 1), ends[entries["values"].any(axis=1)] if _VALUES[field] else ends
    )
