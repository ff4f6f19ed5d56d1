"""Excel and Parquet files, through pandas and its engines."""

import csv
import io
from typing import Any

import pandas as pd

from chordal._checks import optional_module
from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.limits import check_size

EXCEL_ENGINES = {b"PK\x03\x04": "openpyxl", b"\xd0\xcf\x11\xe0": "xlrd"}
PARQUET_MAGIC = b"PAR1"


def read_parquet(data: bytes) -> pd.DataFrame:
    parquet = optional_module("pyarrow.parquet", "reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas()
    except InputError:
        raise
    except Exception as error:  # the engines have no common base for damaged files
        raise InputError(f"not a readable Parquet file ({error})") from None
    return frame


def sheet_as_text(data: bytes, sheet: str | int | None) -> tuple[str, list[str]]:
    """One sheet as tab-separated text, so that titles and gaps are dealt with as in any file."""
    engine: Any = EXCEL_ENGINES[data[:4]]
    optional_module(engine, "reading Excel")
    try:
        with pd.ExcelFile(io.BytesIO(data), engine=engine) as book:
            names = book.sheet_names
            if not (sheet is None or sheet in names or sheet in range(len(names))):
                raise InputError(f"there is no sheet {sheet!r}; the sheets are {brief(names)}")
            sheets = {
                name: pd.read_excel(book, name, header=None, dtype=object, keep_default_na=False)
                for name in (names if sheet is None else [sheet])
            }
            name, cells = max(sheets.items(), key=lambda item: item[1].size)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable Excel file ({error})") from None
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells.to_numpy().tolist())
    if sheet is not None or len(names) == 1:
        return text.getvalue(), []
    return text.getvalue(), [
        f"of the sheets {brief(names)}, the largest, {name!r}, was read; "
        f" sheet (--sheet) picks another"
    ]
