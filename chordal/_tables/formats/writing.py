"""Writing a table, by the extension of its file."""

import contextlib
import datetime
import decimal
import gc
import io
import math
import numbers
import re
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from chordal._checks import optional_module
from chordal._errors import InputError, warn
from chordal._files.io import FilePath, extension, unwritable, write_atomically
from chordal._files.spreadsheet import write_csv
from chordal._support import brief

if TYPE_CHECKING:
    import pandas as pd

TABLE_OUTPUTS = ("csv", "tsv", "parquet", "feather", "xlsx")
SHEET_ROWS, _SHEET_COLUMNS, _LONGEST_CELL, _SHEET_DIGITS = 2**20, 2**14, 2**15 - 1, 15
# What XML cannot hold or would change, and what would pass for such an escape.
_TO_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _is_whole_float(cell: Any) -> bool:
    return isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53


def _cells(column: Any) -> list[Any]:
    if column.dtype == "category":
        levels = [*_cells(column.cat.categories.to_series()), None]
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
    """As Python values, with None for a gap."""
    return zip(*(_cells(column) for _, column in frame.items()), strict=True)


def as_csv(frame: "pd.DataFrame", separator: str = ",", has_header: bool = True) -> str:
    return write_csv(
        list(map(str, frame.columns)) if has_header else None, rows_of(frame), separator
    )


def _fits_a_sheet(cell: Any) -> bool:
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


def _as_workbook(frame: "pd.DataFrame", out: io.BytesIO) -> list[str]:
    """Returns the names of the columns that had to become text."""
    if len(frame) >= SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise ValueError(f"a sheet has {SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns")
    book, as_text = optional_module("openpyxl", "writing Excel").Workbook(), []
    for at, (name, column) in enumerate(frame.items(), 1):
        if not all(map(_fits_a_sheet, cells := _cells(column))):
            as_text.append(str(name))
            # Beside an infinity, numbers are still of use as such.
            keeps = _fits_a_sheet if column.dtype.kind == "f" else lambda cell: cell is None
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


def as_texts(column: Any) -> list[str | None]:
    return [None if cell is None else str(cell) for cell in _cells(column)]


def for_arrow(frame: "pd.DataFrame", form: str) -> tuple["pd.DataFrame", list[str]]:
    """With the names of the columns that had to become text, having cells of several types."""
    arrow = optional_module("pyarrow", f"writing {form.title()}")
    frame, as_text = frame.rename(columns=str), []
    for name, column in list(frame.items()):
        try:
            arrow.array(column)
        except (arrow.ArrowException, TypeError, OverflowError):
            cells = _cells(column)
            are_numbers = set(map(type, cells)) <= {float, int, decimal.Decimal, type(None)}
            if are_numbers and all(map(_fits_a_sheet, cells)):  # its 15 digits fit a double
                frame[name] = column.astype(object).astype(float)
            else:
                frame[name] = as_texts(column)
                as_text.append(str(name))
    return frame, as_text


@contextlib.contextmanager
def refusing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path} cannot hold this table ({error}); CSV can") from None
    except OSError as error:
        raise unwritable(path, error) from None


def as_text_notices(path: FilePath, names: list[str]) -> Iterator[str]:
    if names:
        yield f"{path} has no type for cells of {brief(names)}, which were written as text"


def write_table(frame: "pd.DataFrame", path: FilePath) -> None:
    form, out = extension(path), io.BytesIO()
    if form in ("csv", "tsv"):
        write_atomically(path, as_csv(frame, "," if form == "csv" else "\t"))
        return
    with refusing(path):
        if form == "xlsx":
            as_text = _as_workbook(frame, out)
        else:
            frame, as_text = for_arrow(frame, form)
            getattr(frame, f"to_{form}")(out)
    write_atomically(path, out.getvalue())
    warn(as_text_notices(path, as_text))
