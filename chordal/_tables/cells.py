"""What the text of a cell means."""

import re
import unicodedata
from collections.abc import Iterable

# "None" is left out: in real tables it is more often a level than a gap.
MISSING_TEXTS = frozenset(
    ["", "?", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "<NA>", "NULL", "null"]
    + [f"#{error}" for error in ("N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!")]
)

_INVISIBLE = re.compile("^[\\s\u200b\ufeff]+|[\\s\u200b\ufeff]+$")
_UNIT = re.compile(r"^([-+]?)[$€£¥] ?| ?[%$€£¥]$")
_SYNTAX = {
    decimal: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{decimal}][0-9]*)?"
        rf"|[{decimal}][0-9]+)(?:e[-+]?[0-9]+)?|[-+]?inf(?:inity)?",
        re.IGNORECASE | re.ASCII,
    )
    for decimal, group in [(".", ","), (",", ".")]
}


def tidy(text: str) -> str:
    """Without the spaces around it, with plain spaces within, and with its accents composed."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\u00a0", " "))


def look_alikes(levels: Iterable[object]) -> list[str]:
    """Two levels that differ only in case, spacing, a full stop or the form of their letters."""
    seen: dict[str, str] = {}
    for level in levels:
        if isinstance(level, str) and len(level) > 1:
            key = "".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".")
            if seen.setdefault(key, level) != level:
                return [seen[key], level]
    return []


def as_number(text: str, decimal: str = ".") -> float | None:
    """Allows for digit grouping, a currency or per cent sign, and typographic digits and minus."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    text = _UNIT.sub(lambda match: match[1] or "", text)
    if not _SYNTAX[decimal].fullmatch(text):
        return None
    return float(re.sub("[, ']" if decimal == "." else "[. ']", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return as_number(text, ".") is not None or as_number(text, ",") is not None
