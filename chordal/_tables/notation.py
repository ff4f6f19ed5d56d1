"""How a column writes its numbers and dates."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from chordal._tables.cells import as_date, number_of, seconds_of
from chordal._tables.numerals import Quantity, as_quantity, commonest_unit
from chordal._tables.units import DATE

EIGHT_DIGITS = "%Y%m%d"
_DAYS = [
    *(mark.join(order) for mark in "/.-" for order in [("%Y", "%m", "%d"), ("%d", "%m", "%Y")]),
    *("%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%d/%m/%y", "%d.%m.%y"),
    *("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%d %B %Y", "%B %d, %Y"),
]
_TIMES = [" %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"]
_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d|\d[- ]?[A-Za-z]{3,9}[- ]?\d\d|[a-z] \d+, \d")
_EIGHT_DIGITS = re.compile(r"(?:19|20)\d{6}")
_VALUES_SAMPLED = 500


def _parsed(value: Any, date_format: str) -> datetime.datetime | None:
    if date_format != EIGHT_DIGITS or _EIGHT_DIGITS.fullmatch(str(value)):
        with contextlib.suppress(ValueError):
            return datetime.datetime.strptime(str(value), date_format)
    return None


def date_formats(value: Any) -> list[str]:
    """Those, other than ISO 8601, that a plain value could be in."""
    formats = [EIGHT_DIGITS]
    if isinstance(value, str) and _LIKE_A_DATE.search(value) and not as_date(value):
        formats = [day + time for day in _DAYS for time in (_TIMES if ":" in value else [""])]
    return [each for each in formats if _parsed(value, each)]


def zone_of(date: datetime.datetime | None) -> str | None:
    """Its time zone, by a name that pandas takes."""
    if date is None or date.tzinfo is None:
        return None
    name = getattr(date.tzinfo, "key", None) or getattr(date.tzinfo, "zone", None)
    return name or (date.isoformat()[-6:] if date.utcoffset() else "UTC")


@dataclass(frozen=True)
class Notation:
    unit: str = ""
    """It is DATE for dates, and "s" for durations."""
    decimal: str | None = None
    """None where nothing has shown it. A point is then assumed."""
    date_format: str | None = None
    """For `strptime`. ISO 8601 is always understood."""
    zone: str | None = None
    """Dates without a time zone are in this one."""

    def date(self, value: Any) -> datetime.datetime | None:
        return as_date(value) or (_parsed(value, self.date_format) if self.date_format else None)

    def quantity(self, value: Any) -> Quantity | None:
        """Of a plain value, in the unit that it shows itself."""
        if isinstance(value, datetime.timedelta):
            return Quantity(value.total_seconds(), "s")
        if date := self.date(value):
            if self.zone and not date.tzinfo:
                import pandas as pd

                date = pd.Timestamp(date).tz_localize(self.zone, True, "shift_forward")
            return Quantity(seconds_of(date), DATE)
        if isinstance(value, str):
            return as_quantity(value, self.decimal or ".")
        return None if (number := number_of(value)) is None else Quantity(number, "")

    @staticmethod
    def of(values: Sequence[Any], decimal: str | None) -> "Notation":
        """That which reads the most of a column's distinct values. `decimal` settles a tie."""
        sample = values[:: 1 + len(values) // _VALUES_SAMPLED]
        if not sample:
            return Notation(decimal=decimal)
        middle = sample[len(sample) // 2]
        # Any eight digits are also a number, so every value has to be a date.
        candidates = [
            Notation(date_format=each)
            for each in date_formats(middle)
            if each != EIGHT_DIGITS or all(_parsed(value, each) for value in values)
        ]
        candidates.append(Notation(decimal=decimal))
        if decimal == "," or any(isinstance(value, str) and "," in value for value in sample):
            candidates += [Notation(decimal="."), Notation(decimal=",")]
        readings = {n: [q for q in map(n.quantity, sample) if q] for n in candidates}
        best = max(candidates, key=lambda notation: len(readings[notation]))
        return replace(best, unit=commonest_unit(readings[best]), zone=zone_of(as_date(middle)))
