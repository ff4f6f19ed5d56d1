"""What no table may exceed, wherever it comes from."""

from collections import Counter
from collections.abc import Hashable, Sequence

from chordal._core import MAX_COLUMNS, MAX_ROWS
from chordal._errors import InputError
from chordal._support import brief

MAX_CELLS = 2_000_000_000
MAX_LEVELS = 65_535


def check_size(rows: int, columns: int, cells: int = 0) -> None:
    """There may be more `cells` than the shape shows, if some hold lists."""
    for size, what, limit in [
        (columns, "columns", MAX_COLUMNS),
        (rows, "rows", MAX_ROWS),
        (max(cells, rows * columns), "cells", MAX_CELLS),
    ]:
        if size > limit:
            raise InputError(f"the table has more than {limit:,} {what}, which is the limit")


def check_names(names: Sequence[Hashable]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"duplicate column names: {brief(repeated)}")
