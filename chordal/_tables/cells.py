"""What one cell means, be it in a table, in evidence or on the command line."""

import contextlib
import datetime
import decimal
import numbers
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from chordal._checks import as_list
from chordal._tables.numerals import as_amount, as_quantity
from chordal._tables.source import IN_MEMORY, Source

# "None" is left out: in real tables it is more often a level than a gap.
MISSING_TEXTS = frozenset(
    ["", "?", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "<NA>", "NULL", "null"]
    + [f"#{error}" for error in ("N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!")]
)
ISO_DATE = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[-+]\d\d:\d\d)?)?", re.ASCII
)

_GAP_MARK = re.compile(
    r"\.[a-zA-Z_]?|\*|\\N|NaT|<?[mM]issing>?|-?1\.#(?:IND|QNAN)0*|-nan|n\.a\.|na|Null"
)
_PLACE_CODE = re.compile("[A-Z]{2}")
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
    if isinstance(value, np.float32 | np.float16):
        value = float(str(value))  # 0.1, and not 0.10000000149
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
    """Of a date, or of text in ISO 8601."""
    if isinstance(value, str) and ISO_DATE.fullmatch(value):
        with contextlib.suppress(ValueError):
            value = datetime.datetime.fromisoformat(value.replace("Z", "+00:00"))
    if isinstance(value, datetime.datetime):
        return value
    if isinstance(value, datetime.date):
        return datetime.datetime.combine(value, datetime.time())
    return None


def seconds_of(date: datetime.datetime) -> float:
    """Since 1970. Without a time zone it is taken for UTC."""
    return (date if date.tzinfo else date.replace(tzinfo=datetime.timezone.utc)).timestamp()


def number_of(value: Any) -> float | None:
    """Of a plain value. Dates and durations are in seconds."""
    if isinstance(value, str) and (found := as_amount(value, ".") or as_amount(value, ",")):
        return float(found.number)
    if isinstance(value, (int, float, numbers.Real, decimal.Decimal)):
        with contextlib.suppress(OverflowError):
            return float(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    return None if (date := as_date(value)) is None else seconds_of(date)


class Gaps:
    """Which plain values stand for a missing cell: the user's own, and the usual ones.

    The source says which of those are levels, and whether it had another way to write a gap.
    """

    def __init__(self, missing_values: Iterable[Any] = (), source: Source = IN_MEMORY) -> None:
        named = [value for value in map(plain, missing_values) if value is not None]
        self.numbers = [number for number in map(number_of, named) if number is not None]
        self._texts = {str(value) for value in named}
        self._source = source

    def is_named(self, value: Any) -> bool:
        if isinstance(value, str) and value in self._texts:
            return True
        return bool(self.numbers) and number_of(value) in self.numbers

    def among(self, values: Collection[Any], declared: Collection[Any] = ()) -> set[Any]:
        """The gaps among a column's values, judged by the rest and by what is `declared` of it."""
        certain = {value for value in values if value in (None, "") or self.is_named(value)}
        texts = (value for value in values if isinstance(value, str) and value not in certain)
        marks = {t for t in texts if may_be_gap(t) and t not in declared}
        if not marks:
            return certain
        rest = [v for v in (*declared, *values) if v not in marks and v not in certain]
        if not rest:
            return certain | marks & MISSING_TEXTS
        if all(number_of(value) is not None or as_quantity(str(value)) for value in rest):
            return certain | marks
        if not self._source.is_text and all(is_place_code(str(value)) for value in rest):
            marks.discard("NA")
        return certain | (marks & MISSING_TEXTS) - self._source.literal


def listed_gaps(missing_values: Any) -> list[Any]:
    """The option as a list of values for all columns, and of mappings from columns to their own."""
    return [missing_values] if isinstance(missing_values, Mapping) else as_list(missing_values)


def gaps_in(name: Hashable, listed: list[Any]) -> list[Any]:
    each = (as_list(item.get(name)) if isinstance(item, Mapping) else [item] for item in listed)
    return [value for values in each for value in values]


def folded(label: object) -> str:
    """Without what people vary in typing a name: case, spacing, a full stop, forms of letters."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", str(label)).casefold()).rstrip(".")


def is_gap_mark(text: str) -> bool:
    """As SAS, Stata, Minitab, Julia or a database writes a gap. Among words it may be a level."""
    return bool(_GAP_MARK.fullmatch(text))


def may_be_gap(text: str) -> bool:
    return text in MISSING_TEXTS or is_gap_mark(text)


def is_place_code(text: str) -> bool:
    """Beside such codes, "NA" may be Namibia."""
    return bool(_PLACE_CODE.fullmatch(text))
