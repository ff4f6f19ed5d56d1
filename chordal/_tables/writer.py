"""From codes and numbers back to cells, in the form that a column had."""

import contextlib
import datetime
import decimal
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats
from chordal._tables import dtypes
from chordal._tables.cells import plain
from chordal._tables.notation import Notation
from chordal._tables.numerals import spelled_like
from chordal._tables.schema import Field
from chordal._tables.units import DATE

MOST_PLACES = _core.MAX_DECIMAL_PLACES
"""After the decimal mark, in the step of a column."""
ISO_DAY = "2024-01-31"
_FIRST_SECOND, _LAST_SECOND = -62e9, 253e9
"""Within the years 1 to 9999."""

Series = Any


def as_frame(columns: Mapping[Hashable, Any], index: Any = None) -> pd.DataFrame:
    """Columns go by position, and tuples stay plain labels."""
    series = (pd.Series(cells, copy=False).reset_index(drop=True) for cells in columns.values())
    frame = pd.DataFrame(dict(enumerate(series)))
    frame.columns = pd.Index(list(columns), tupleize_cols=False)
    return frame if index is None else frame.set_axis(index)


def _ticks(seconds: Floats, kind: str) -> Series:
    return pd.Series(
        np.round(seconds.clip(_FIRST_SECOND, _LAST_SECOND) * 1e6).astype(f"{kind}8[us]")
    )


def _moments(seconds: Floats, zone: Any) -> Series:
    return _ticks(seconds, "M").dt.tz_localize("UTC").dt.tz_convert(zone)


def _seconds(moments: Series) -> Floats:
    return np.array(moments.to_numpy("M8[us]").astype(np.int64) / 1e6)


def on_the_clock(seconds: Floats, zone: str | None) -> Floats:
    """As a clock in that zone shows them, where midnights are whole days apart in summer too."""
    return _seconds(_moments(seconds, zone).dt.tz_localize(None)) if zone else seconds


def places_of(field: Field) -> int | None:
    """How many decimal places its step takes, if it has one."""
    return _core.decimal_places(*field.grid) if field.grid[0] else None


def on_grid(field: Field, numbers: Floats) -> Floats:
    (step, offset), zone = field.grid, field.notation.zone
    if not step:
        return numbers
    numbers = _core.round_to_grid(step, offset, on_the_clock(numbers, zone))
    if not zone:
        return numbers
    is_summer = np.ones(len(numbers), bool)
    return _seconds(_ticks(numbers, "M").dt.tz_localize(zone, is_summer, "shift_forward"))


def within(dtype: Any, numbers: Floats) -> Floats:
    """The nearest that a dtype of whole numbers can hold."""
    if getattr(dtype, "kind", "f") not in "iub":
        return numbers
    if dtype.kind == "b":
        return np.round(numbers).clip(0, 1)
    limits = np.iinfo(getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype)))
    return np.round(numbers).clip(limits.min, np.floor(np.nextafter(limits.max + 1.0, 0)))


def _can_hold(dtype: Any, cells: Series) -> bool:
    """pandas would cast much that it should not, such as text or dates to numbers."""
    if isinstance(dtype, pd.CategoricalDtype):
        return set(cells.dropna()) <= set(dtype.categories)
    if dtype.kind not in "iufbmM":
        return True
    held = pd.api.types.infer_dtype(cells)
    is_time = held.startswith(("date", "timedelta"))
    return held not in ("string", "mixed", "mixed-integer") and is_time == (dtype.kind in "mM")


def held_in(dtype: Any, cells: Series) -> Series:
    """With that dtype, if it can hold them."""
    if dtype is not None and _can_hold(dtype, cells):
        with contextlib.suppress(TypeError, ValueError, OverflowError, NotImplementedError):
            cast = cells.astype(dtype)
            if dtype.kind not in "iub" or (cast.astype(object) == cells.astype(object)).all():
                return cast
    return cells


def _date_cells(seconds: Floats, notation: Notation, example: Any) -> Series:
    moments = _moments(seconds, notation.zone)
    if notation.date_format:
        texts = moments.dt.strftime(notation.date_format)
        return texts if isinstance(example, str) else texts.astype(np.int64)
    if type(example) is datetime.date:
        return moments.dt.round("D").dt.date
    if not isinstance(example, str):
        return moments
    if len(example) == len(ISO_DAY):
        return moments.dt.round("D").dt.strftime("%Y-%m-%d")
    return moments.map(lambda moment: moment.isoformat("T" if "T" in example else " "))


def number_cells(
    numbers: Floats, notation: Notation, example: Any, dtype: Any, places: int | None
) -> Series:
    """Like the example, and of the dtype. Dates and durations come as seconds."""
    kind = getattr(dtype, "kind", "")
    if kind == "m" or isinstance(example, datetime.timedelta):
        cells = _ticks(numbers, "m")
    elif isinstance(dtype, pd.DatetimeTZDtype | np.dtypes.DateTime64DType):
        cells = _moments(numbers, getattr(dtype, "tz", None))
    elif kind == "M" or notation.unit == DATE:
        cells = _date_cells(numbers, notation, example)
    elif isinstance(example, str):
        like = plain(example), notation.decimal or ".", places
        cells = pd.Series([spelled_like(number, *like) for number in numbers.tolist()], dtype=str)
    elif isinstance(example, decimal.Decimal):
        digits = max(places or 0, -int(example.as_tuple().exponent))
        cells = pd.Series([decimal.Decimal(f"{x:.{digits}f}") for x in numbers], dtype=object)
    elif type(example) is int and kind == "O" and places == 0:
        cells = pd.Series(list(map(plain, numbers)), dtype=object)
    else:
        cells = pd.Series(numbers)
    return held_in(dtype, cells)


def as_in_training(field: Field, answers: NDArray[Any]) -> Series:
    """From the codes of levels or bins, or from numbers."""
    dtype = dtypes.restore(field.dtype)
    if field.column.kind == "continuous":
        return number_cells(answers, field.notation, field.example, dtype, places_of(field))
    levels = pd.Series([field.spellings.get(level, level) for level in field.column.levels])
    levels = held_in(dtype, levels) if field.column.kind == "discrete" else levels
    return levels.take(answers.astype(int)).reset_index(drop=True)
