"""The cells of a frame as Python values, which is how they are written."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def _is_whole_float(cell: Any) -> bool:
    return isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53


def cells_of(column: Any) -> list[Any]:
    """With None for a gap."""
    if column.dtype == "category":
        levels = [*cells_of(column.cat.categories.to_series()), None]
        return [levels[code] for code in column.cat.codes]
    gaps, values = column.isna().tolist(), column
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        # By its shortest spelling, or single precision's 0.1 would become 0.10000000149.
        own = column.to_numpy(f"f{column.dtype.itemsize}", na_value=float("nan"))
        values = own.astype(str).astype(float)
    cells: list[Any]
    cells = [None if gap else cell for cell, gap in zip(values.tolist(), gaps, strict=True)]
    if str(column.dtype).startswith("datetime64") and column.dt.tz is None:
        are_days = column.dt.normalize().equals(column)
        return [cell.date() if cell and are_days else cell for cell in cells]
    # A column of whole numbers has become floats if it had a gap.
    return [int(cell) if _is_whole_float(cell) else cell for cell in cells]


def rows_of(frame: "pd.DataFrame") -> Iterator[tuple[Any, ...]]:
    return zip(*(cells_of(column) for _, column in frame.items()), strict=True)
