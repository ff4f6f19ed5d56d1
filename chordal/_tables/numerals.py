"""Numbers as people write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from chordal._support import option

NAME_THE_MARK = f"say which with {option('decimal', ',')} or {option('decimal', '.')}"

_MONEY = frozenset("$€£¥")
SIGNS = _MONEY | {"%"}
"""The units that a file's reader takes off. Others may be part of a level's name."""

_SHORT_UNITS = "[kmµμ]?g|[kcmµμn]?m|[mc]?[lL]|lbs?|oz|ft|in|mi|mph|km/h|m2|m?s|min|h|[kMGT]B|°[CF]?"
_QUANTITY = {
    decimal: re.compile(
        r"(?P<bracket>\()?(?P<sign>[-+])?(?:(?P<before>[$€£¥]) ?(?P<late_sign>(?<![-+].)-)?)?"
        rf"(?P<digits>(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)"
        rf"(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf(?:inity)?))"
        rf"(?P<after> ?[%$€£¥]| ?(?:{_SHORT_UNITS})| [^\W\d_][^\s\d()]{{0,9}})?(?(bracket)\))"
    )
    for decimal, group in [(".", ","), (",", ".")]
}
_DIGITS = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


class Quantity(NamedTuple):
    number: int | float
    """An int if it is written as one, which keeps it exact."""
    unit: str


def as_quantity(text: str, decimal: str = ".") -> Quantity | None:
    """Allows for digit grouping, a unit, typographic digits and minus, and brackets for minus."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    match = _QUANTITY[decimal].fullmatch(text)
    if not match or (match["before"] and match["after"]):
        return None
    digits, unit = match["digits"].translate(_DIGITS[decimal]), match["before"] or match["after"]
    # A small whole number in brackets is more often a label.
    if match["bracket"] and (match["sign"] or (len(match["digits"]) < 3 and not unit)):
        return None
    number = int(digits) if digits.isdigit() and len(digits) < 300 else float(digits)
    negative = match["bracket"] or match["sign"] == "-" or match["late_sign"]
    return Quantity(-number if negative else number, (unit or "").strip())


def as_amount(text: str, decimal: str = ".") -> Quantity | None:
    """With no unit but one of SIGNS."""
    found = as_quantity(text, decimal)
    return found if found and (not found.unit or found.unit in SIGNS) else None


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return bool(as_amount(text, ".") or as_amount(text, ","))


def commonest_unit(quantities: Iterable[Quantity]) -> str:
    counts = Counter(unit for number, unit in quantities if unit or number)
    if _MONEY.intersection(counts):
        del counts[""]
    return counts.most_common(1)[0][0] if counts else ""


def is_in_unit(quantity: Quantity, unit: str) -> bool:
    """A bare number passes for money, and 0 for anything."""
    return quantity.unit == unit or not (quantity.unit or (quantity.number and unit not in _MONEY))


def spelled_like(number: float, example: str, decimal: str, places: int | None) -> str:
    """With the example's unit and grouping of digits. Without `places` it has all its digits."""
    match = _QUANTITY[decimal].fullmatch(example) or _QUANTITY[decimal].fullmatch("0")
    assert match
    whole, _, fraction = match["digits"].partition(decimal)
    group = next((mark for mark in ",. '" if mark in whole), "")
    form = "," if places is None else f",.{max(places, len(fraction))}f"
    digits = format(abs(number), form).translate({ord(","): group, ord("."): decimal})
    if whole.startswith("0"):
        digits = digits.zfill(len(match["digits"]))
    before = example[match.start("before") : match.start("digits")] if match["before"] else ""
    return f"{'-' if number < 0 else ''}{before.rstrip('-')}{digits}{match['after'] or ''}"


def unit_notice(name: Hashable, unit: str) -> str:
    return f"{name!r} was read as numbers, without their unit {unit!r}"
