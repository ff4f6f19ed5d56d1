"""Writing a table as an Excel sheet, in which text stays text."""

import datetime
import decimal
import gc
import io
import math
import numbers
import re
import sys
from typing import TYPE_CHECKING, Any

from chordal._checks import optional_module
from chordal._tables.formats.plain_cells import cells_of

if TYPE_CHECKING:
    import pandas as pd

SHEET_ROWS, _SHEET_COLUMNS, _LONGEST_CELL, _SHEET_DIGITS = 2**20, 2**14, 2**15 - 1, 15
# What XML cannot hold or would change, and what would pass for such an escape.
_TO_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def fits_a_sheet(cell: Any) -> bool:
    if isinstance(cell, numbers.Integral | decimal.Decimal):
        exact = decimal.Decimal(cell if isinstance(cell, decimal.Decimal) else int(cell))
        return exact.is_finite() and len(exact.as_tuple().digits) <= _SHEET_DIGITS
    if isinstance(cell, numbers.Real):
        return math.isfinite(cell)
    if isinstance(cell, datetime.date | datetime.time):
        return getattr(cell, "year", 1900) >= 1900 and not getattr(cell, "tzinfo", None)
    return cell is None or isinstance(cell, str | datetime.timedelta)


def _save(book: Any, out: io.BytesIO) -> None:
    """openpyxl goes through a temporary file. If that fails, it fails again as it is collected."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            book.save(out)
            return
        except OSError as error:
            failure = OSError(*error.args)
        gc.collect()
        raise failure
    finally:
        sys.unraisablehook = hook


def write_workbook(frame: "pd.DataFrame", out: io.BytesIO) -> list[str]:
    """Returns the names of the columns that had to become text."""
    if len(frame) >= SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise ValueError(f"a sheet has {SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns")
    book, as_text = optional_module("openpyxl", "writing Excel").Workbook(), []
    for at, (name, column) in enumerate(frame.items(), 1):
        if not all(map(fits_a_sheet, cells := cells_of(column))):
            as_text.append(str(name))
            # Beside an infinity, numbers are still of use as such.
            keeps = fits_a_sheet if column.dtype.kind == "f" else lambda cell: cell is None
            cells = [cell if keeps(cell) else str(cell) for cell in cells]
        for line, cell in enumerate([str(name), *cells], 1):
            if not isinstance(cell, str):
                book.active.cell(line, at, cell)
                continue
            text = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", cell)
            if len(text) > _LONGEST_CELL:
                raise ValueError(f"a cell of {name!r} has more than {_LONGEST_CELL:,} characters")
            book.active.cell(line, at, text).data_type = "s"  # or "=" would start a formula
    _save(book, out)
    return as_text
