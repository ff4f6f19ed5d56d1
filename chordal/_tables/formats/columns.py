"""From the texts of a file's column to its values. Each column is judged by its own cells."""

import itertools
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Flags
from chordal._tables.cells import ISO_DATE, MISSING_TEXTS, may_be_gap, tidy
from chordal._tables.numerals import as_amount, commonest_unit, is_in_unit

_TRUTHS = {
    spell(str(truth)): truth for truth in (False, True) for spell in (str, str.upper, str.lower)
}
SAMPLED = 2000
_LEADING_ZERO = re.compile(r"0[0-9]+")
_UNUSUAL = re.compile(r"[^-+.0-9eE\n]|\n0[0-9]")
_BRACKETED = re.compile(r"\([0-9]+\)")  # a whole column of these is of codes, and not of debts
# Up to the 17 digits of a double. Programs sign an exponent, and "12E3" is more often a code.
_EXACT_NUMBER = re.compile(
    r"-?(?:0|[1-9]\d*|inf|(?=[0.]*(?:\.?\d){1,17}(?:[eE]|$))(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]\d+)?)",
    re.ASCII,
)


@dataclass(frozen=True)
class Texts:
    """Row r holds `spellings[codes[r]]`."""

    codes: NDArray[Any]
    spellings: list[str]

    @staticmethod
    def of(column: "pd.Series[Any]") -> "Texts":
        """pandas' code -1 gets a last, empty spelling."""
        codes, distinct = pd.factorize(column)
        spellings = [*distinct.tolist(), ""] if (codes < 0).any() else distinct.tolist()
        return Texts(codes.astype(np.min_scalar_type(-len(distinct) - 1)), spellings)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, kept: Flags) -> "Texts":
        used, codes = np.unique(self.codes[kept], return_inverse=True)
        return Texts(codes, [self.spellings[code] for code in used])

    def spread(self, values: Any) -> Any:
        """From a value for each spelling to one for each row."""
        return getattr(values, "array", values).take(self.codes)

    def are(self, text: str) -> Flags:
        found = np.array([tidy(s) == text for s in self.spellings], bool)
        return found.take(self.codes)

    def count(self, character: str) -> int:
        if character not in "".join(self.spellings):
            return 0
        counts = [text.count(character) for text in self.spellings]
        return int(np.array(counts, np.min_scalar_type(max(counts))).take(self.codes).sum())


Cells = Texts | Any
"""Otherwise an array: of plain numbers, of tidy words with their gaps, or of a workbook's cells."""


def are_empty(cells: Cells) -> Any:
    return cells.are("") if isinstance(cells, Texts) else pd.isna(cells)


def has_fractions(cells: Any) -> bool:
    """As far as its start shows."""
    return cells.dtype.kind == "f" and bool((abs(np.modf(cells[:SAMPLED])[0]) > 0).any())


def _as_numbers(numbers: list[int | float | None]) -> NDArray[Any]:
    """Whole numbers stay exact, also beside gaps."""
    present = [number for number in numbers if number is not None]
    if any(isinstance(number, int) and abs(number) >= 2**53 for number in present):
        fits = all(isinstance(number, int) and abs(number) < 2**63 for number in numbers)
        return np.array(numbers, np.int64 if fits else object)
    return whole_if_possible(np.array(numbers, float))


def whole_if_possible(numbers: NDArray[Any]) -> NDArray[Any]:
    if (
        numbers.dtype.kind == "f"
        and ((numbers == np.floor(numbers)) & (abs(numbers) < 2**53)).all()
    ):
        return numbers.astype(np.int64)
    return numbers


def _as_plain_numbers(texts: list[str | None]) -> NDArray[Any] | None:
    """The quick way, for a column in which nothing needs a closer look."""
    if _UNUSUAL.search("\n".join(["", *filter(None, texts)])):
        return None
    try:
        numbers = np.array(texts, object).astype(float)
    except ValueError:
        return None
    return None if (abs(numbers) >= 2**53).any() else whole_if_possible(numbers)


def _merges_codes(texts: list[str], numbers: list[int | float]) -> bool:
    """As "3.1" and "3.10" would be. "3" and "3.0" are one code."""
    return len({re.sub(r"\.0*$", "", text) for text in texts}) > len(set(numbers))


def as_dates(texts: Any) -> Any:
    """None unless all but the gaps are in ISO 8601, and all or none have a time zone."""
    column = pd.Series(texts, copy=False)
    if not all(map(ISO_DATE.fullmatch, column[:SAMPLED].dropna()[:1])):
        return None
    codes, distinct = pd.factorize(column)
    if distinct.empty or not distinct.str.fullmatch(ISO_DATE.pattern.replace("(Z", "(?:Z")).all():
        return None
    is_zoned = distinct.str.contains(r"(?:Z|[-+]\d\d:\d\d)$")
    if is_zoned.any() != is_zoned.all():
        return None
    zones = distinct[is_zoned].str.replace(r"^.*:[\d.]+([-+Z])", r"\1", regex=True)
    try:
        dates = pd.to_datetime(distinct, format="ISO8601", utc=zones.nunique() > 1, cache=False)
    except ValueError:
        return None
    return dates.array.take(codes, allow_fill=True)


class Typed(NamedTuple):
    values: Any
    """One for each spelling."""
    unit: str = ""


def typed(texts: list[str | None], decimal: str, holds_codes: bool) -> Typed | None:
    """Numbers, truths or dates, if all the texts are of one of those kinds. None is a gap."""
    present = [text for text in texts if text is not None]
    if present and all(text in _TRUTHS for text in present):
        return Typed(np.array([text and _TRUTHS[text] for text in texts]))
    if decimal == "." and not holds_codes and (plain := _as_plain_numbers(texts)) is not None:
        return Typed(plain)
    quantities = [
        q for q in itertools.takewhile(bool, (as_amount(t, decimal) for t in present)) if q
    ]
    if len(quantities) < len(present) or (present and all(map(_BRACKETED.fullmatch, present))):
        return None if (dates := as_dates(texts)) is None else Typed(dates)
    numbers, unit = [quantity.number for quantity in quantities], commonest_unit(quantities)
    mixed = not all(is_in_unit(quantity, unit) for quantity in quantities)
    padded = any(map(_LEADING_ZERO.fullmatch, present)) and all(isinstance(n, int) for n in numbers)
    if mixed or padded or (holds_codes and _merges_codes(present, numbers)):
        return None
    remaining = iter(numbers)
    values = _as_numbers([None if text is None else next(remaining) for text in texts])
    return Typed(values, unit)


def typed_if_exact(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Text as numbers, truths or dates, if that loses nothing but padding; otherwise as it is."""
    if pd.api.types.infer_dtype(column) != "string":
        return column
    cells = Texts.of(column)
    tidied = list(map(tidy, cells.spellings))
    present = [text for text in tidied if not may_be_gap(text)]
    if are_numbers := all(map(_EXACT_NUMBER.fullmatch, present)):
        texts = [None if may_be_gap(text) else text for text in tidied]
    else:
        texts = [None if text in MISSING_TEXTS else text for text in tidied]
        zones = {(date := ISO_DATE.fullmatch(text)) and (date[1] or "") for text in present}
        if len(zones) > 1 or (zones == {None} and not _TRUTHS.keys() >= set(present)):
            return column
    found = typed(texts, ".", holds_codes=False) if present else None
    if found is None:
        return column
    if are_numbers and _merges_codes(present, found.values[pd.notna(found.values)].tolist()):
        return column
    return pd.Series(cells.spread(found.values), column.index, name=column.name)
