"""Writing a table, by the extension of its file."""

import contextlib
import decimal
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from chordal._checks import optional_module
from chordal._errors import InputError, warn
from chordal._files.io import FilePath, extension, unwritable, write_atomically
from chordal._files.spreadsheet import write_csv
from chordal._support import brief
from chordal._tables.formats.plain_cells import cells_of, rows_of
from chordal._tables.formats.workbook_writing import fits_a_sheet, write_workbook

if TYPE_CHECKING:
    import pandas as pd

TABLE_OUTPUTS = ("csv", "tsv", "parquet", "feather", "xlsx")


def as_csv(frame: "pd.DataFrame", separator: str = ",", has_header: bool = True) -> str:
    return write_csv(
        list(map(str, frame.columns)) if has_header else None, rows_of(frame), separator
    )


def as_texts(column: Any) -> list[str | None]:
    return [None if cell is None else str(cell) for cell in cells_of(column)]


def for_arrow(frame: "pd.DataFrame", form: str) -> tuple["pd.DataFrame", list[str]]:
    """With the names of the columns that had to become text, having cells of several types."""
    arrow = optional_module("pyarrow", f"writing {form.title()}")
    frame, as_text = frame.rename(columns=str), []
    for name, column in list(frame.items()):
        try:
            arrow.array(column)
        except (arrow.ArrowException, TypeError, OverflowError):
            cells = cells_of(column)
            are_numbers = set(map(type, cells)) <= {float, int, decimal.Decimal, type(None)}
            if are_numbers and all(map(fits_a_sheet, cells)):  # its 15 digits fit a double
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
            as_text = write_workbook(frame, out)
        else:
            frame, as_text = for_arrow(frame, form)
            getattr(frame, f"to_{form}")(out)
    write_atomically(path, out.getvalue())
    warn(as_text_notices(path, as_text))
