"""Recognising a correlation or covariance matrix that was given in place of the rows."""

from collections.abc import Iterator

import numpy as np

from chordal._support import brief
from chordal._tables.roles import ReadColumns

_LEAST_COLUMNS = 3
"""Two rows can be symmetric by chance."""
_ROUNDING = 1e-3
"""Of a correlation that was copied from print."""


def matrix_notices(read: ReadColumns) -> Iterator[str]:
    """One triangle will do, and there may be a column of labels beside it."""
    if read.rows < _LEAST_COLUMNS or len(read.values) - read.rows not in (0, 1):
        return
    columns = [values for values in read.values.values() if not values.first_non_number()]
    if len(columns) != read.rows:
        return
    try:
        matrix = np.array([values.numbers() for values in columns])
    except ValueError:  # an infinity, which may yet be a level
        return
    if not (matrix.diagonal() > 0).all():
        return
    scales = np.sqrt(matrix.diagonal())
    with np.errstate(over="ignore"):
        matrix = matrix / scales / scales[:, None]
    whole = np.where(np.isnan(matrix), matrix.T, matrix)
    off_diagonal = whole[~np.eye(read.rows, dtype=bool)]
    if (
        (abs(whole) <= 1 + _ROUNDING).all()
        and (abs(whole - whole.T) <= _ROUNDING).all()
        and not np.isin(off_diagonal, [0, 1]).all()
    ):
        kind = "correlation" if np.allclose(scales, 1) else "covariance"
        yield (
            f"this looks like the {kind} matrix of {brief(values.name for values in columns)}, but "
            "its rows were read as observations, so the result means nothing. Give the table that "
            "it came from, or use GaussianTest.from_covariance(matrix, n)"
        )
