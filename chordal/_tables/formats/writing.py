"""Writing a table, by the extension of its file."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._files.io import FilePath, extension, write_atomically
from chordal._files.spreadsheet import write_csv

if TYPE_CHECKING:
    import pandas as pd

TABLE_OUTPUTS = ("csv", "tsv", "parquet", "feather", "xlsx")


def _rows(frame: "pd.DataFrame") -> Iterator[list[Any]]:
    """A column of whole numbers has become floats if it had a gap."""
    for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None):
        yield [
            int(c) if isinstance(c, float) and c.is_integer() and abs(c) < 2**53 else c for c in row
        ]


def as_csv(frame: "pd.DataFrame", separator: str = ",") -> str:
    return write_csv(list(map(str, frame.columns)), _rows(frame), separator)


def _as_workbook(frame: "pd.DataFrame", out: io.BytesIO) -> None:
    openpyxl = optional_module("openpyxl", "writing Excel")
    book = openpyxl.Workbook()
    try:
        for row in [list(map(str, frame.columns)), *_rows(frame)]:
            book.active.append(row)
    except openpyxl.utils.exceptions.IllegalCharacterError:
        raise ValueError("a cell has a control character") from None
    for cell in (cell for row in book.active for cell in row if isinstance(cell.value, str)):
        cell.data_type = "s"  # or text that starts with "=" would be a formula
    book.save(out)


def write_table(frame: "pd.DataFrame", path: FilePath) -> None:
    form, out = extension(path), io.BytesIO()
    if form in ("csv", "tsv"):
        write_atomically(path, as_csv(frame, "," if form == "csv" else "\t"))
        return
    try:
        if form == "xlsx":
            _as_workbook(frame, out)
        else:
            optional_module("pyarrow", f"writing {form.title()}")
            getattr(frame.rename(columns=str), f"to_{form}")(out)
    except (TypeError, ValueError) as error:
        raise InputError(f"{path} cannot hold this table ({error}); CSV can") from None
    write_atomically(path, out.getvalue())
