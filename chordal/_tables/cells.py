"""What one cell means, be it in a table, in evidence or on the command line."""

import contextlib
import datetime
import decimal
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from chordal._tables.numerals import as_number

# "None" is left out: in real tables it is more often a level than a gap.
MISSING_TEXTS = frozenset(
    ["", "?", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "<NA>", "NULL", "null"]
    + [f"#{error}" for error in ("N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!")]
)
ISO_DATE = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[-+]\d\d:\d\d)?)?", re.ASCII
)

_GAP_MARK = re.compile(
    r"\.[a-zA-Z_]?|\*|\\N|NaT|None|<?[mM]issing>?|-?1\.#(?:IND|QNAN)0*|-nan|n\.a\.|na|Null"
)
_INVISIBLE = re.compile("^[\\s\u200b\ufeff]+|[\\s\u200b\ufeff]+$")


def tidy(text: str) -> str:
    """Without the spaces around it, with plain spaces within, and with its accents composed."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\u00a0", " "))


def plain(value: Any) -> Any:
    """As the Python value that a user would type; None for every library's own missing value."""
    if type(value) is int:
        return value
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, float | decimal.Decimal) and value != value:
        return None
    return None if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant") else value


def as_date(value: Any) -> datetime.datetime | None:
    """Of a date, or of text in ISO 8601. Without a time zone it is taken for UTC."""
    if isinstance(value, str) and ISO_DATE.fullmatch(value):
        with contextlib.suppress(ValueError):
            value = datetime.datetime.fromisoformat(value.replace("Z", "+00:00"))
    if not isinstance(value, datetime.date):
        return None
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    found: datetime.datetime = (
        value if value.tzinfo else value.replace(tzinfo=datetime.timezone.utc)
    )
    return found


def number_of(value: Any) -> float | None:
    """Of a plain value. Dates and durations are in seconds."""
    if isinstance(value, str):
        return as_number(value)
    if isinstance(value, (int, float, numbers.Real, decimal.Decimal)):
        with contextlib.suppress(OverflowError):
            return float(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    return None if (date := as_date(value)) is None else date.timestamp()


class Gaps:
    """Which plain values stand for a missing cell: the usual ones, and the user's own."""

    def __init__(self, missing_values: Iterable[Any] = ()) -> None:
        named = [value for value in map(plain, missing_values) if value is not None]
        self.numbers = [number for number in map(number_of, named) if number is not None]
        self._texts = {str(value) for value in named}
        self._dates = {date for date in map(as_date, named) if date}

    def is_named(self, value: Any) -> bool:
        if isinstance(value, str) and value in self._texts:
            return True
        if self._dates and as_date(value) in self._dates:
            return True
        return bool(self.numbers) and number_of(value) in self.numbers

    def __contains__(self, value: Any) -> bool:
        usual = value is None or (isinstance(value, str) and value in MISSING_TEXTS)
        return usual or self.is_named(value)


def look_alikes(levels: Iterable[object]) -> list[str]:
    """Two levels that differ only in case, spacing, a full stop or the form of their letters."""
    seen: dict[str, str] = {}
    for level in levels:
        if isinstance(level, str):
            key = "".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".")
            if seen.setdefault(key, level) != level:
                return [seen[key], level]
    return []


def folded(label: object) -> str:
    """Without what people vary in typing a name: case, spacing, a full stop, forms of letters."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", str(label)).casefold()).rstrip(".")


def is_gap_mark(text: str) -> bool:
    """As SAS, Stata, Minitab, Julia or a database writes a gap. Among words it may be a level."""
    return bool(_GAP_MARK.fullmatch(text))
