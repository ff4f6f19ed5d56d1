"""Checking the square matrices that users hand over."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._support import brief


def _with_rows_as_columns(matrix: Any, array: NDArray[Any]) -> NDArray[Any]:
    """A frame whose rows have its columns' labels may have them in another order."""
    if not (hasattr(matrix, "columns") and hasattr(matrix, "index")):
        return array
    rows, columns = list(map(str, matrix.index)), list(map(str, matrix.columns))
    unnamed = rows == list(map(str, range(len(rows))))
    if unnamed or rows == columns or set(rows).isdisjoint(columns):
        return array
    places = {label: place for place, label in enumerate(rows)}
    if len(places) == len(rows) and set(rows) == set(columns):
        return array[[places[label] for label in columns]]
    if any(place != places.get(label, place) for place, label in enumerate(columns)):
        raise InputError(
            f"the matrix's rows are {brief(rows)}, but its columns are {brief(columns)}"
        )
    return array


def labelled_square(
    matrix: Any, nodes: Iterable[Hashable] | None, most: int
) -> tuple[NDArray[Any], list[Hashable]]:
    """A square array of finite numbers, and its labels: `nodes`, a frame's columns, or 0, 1, ..."""
    shape = getattr(matrix, "shape", ())
    if shape and max(shape) > most:
        raise InputError(f"the matrix has {max(shape):,} nodes, and the limit is {most:,}")
    try:
        array = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    except ValueError:
        raise InputError("the matrix must be square, but its rows differ in length") from None
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {array.shape}")
    if array.dtype.kind not in "biuf":
        raise InputError(f"the matrix must hold real numbers or booleans, not {array.dtype}")
    labels = list(getattr(matrix, "columns", range(len(array))) if nodes is None else nodes)
    if len(labels) != len(array):
        raise InputError(f"the matrix has {len(array)} rows, but there are {len(labels)} labels")
    array = _with_rows_as_columns(matrix, array)
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        u, v = np.argwhere(~np.isfinite(array))[0]
        raise InputError(f"the matrix has {array[u, v]} at [{labels[u]!r}, {labels[v]!r}]")
    return array, labels


def require_symmetric(array: NDArray[Any], labels: list[Hashable], agrees: NDArray[Any]) -> None:
    if not agrees.all():
        u, v = np.argwhere(~agrees)[0]
        triangular = not (np.tril(array, -1).any() and np.triu(array, 1).any())
        way = "; if it is one triangle, add its transpose" if triangular else ""
        raise InputError(
            f"the matrix is not symmetric: [{labels[u]!r}, {labels[v]!r}] is {array[u, v]} "
            f"but [{labels[v]!r}, {labels[u]!r}] is {array[v, u]}{way}"
        )
