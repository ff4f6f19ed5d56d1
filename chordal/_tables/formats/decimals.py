"""Settling the decimal mark of each column, also where its own numbers read both ways."""

from collections.abc import Hashable
from typing import NamedTuple

from chordal._errors import InputError
from chordal._support import option
from chordal._tables.cells import may_be_gap, tidy
from chordal._tables.formats.columns import SAMPLED, Cells, Texts, has_fractions
from chordal._tables.numerals import NAME_THE_MARK, as_amount


class Marks(NamedTuple):
    """What a column shows of its decimal mark."""

    certain: set[str]
    doubtful: str = ""
    """A cell such as "1,234" that reads both ways."""

    @property
    def only(self) -> str | None:
        return min(self.certain) if len(self.certain) == 1 else None


def marks_of(cells: Cells) -> Marks:
    if not isinstance(cells, Texts):
        return Marks({"."} if has_fractions(cells) else set())
    sample = [text for text in map(tidy, cells.spellings[:SAMPLED]) if not may_be_gap(text)]
    readings = [(text, as_amount(text, "."), as_amount(text, ",")) for text in sample]
    certain, doubtful = set(), ""
    if sum(bool(point or comma) for _, point, comma in readings) > 0.7 * len(sample):
        for text, point, comma in readings:
            if point != comma and (not point or not comma or point.unit in set("$£¥")):
                certain.add("." if point else ",")
            elif point != comma:
                doubtful = text
    return Marks(certain, doubtful)


def decimal_of(
    name: Hashable, own: Marks, shown: set[str], sep: str, notices: list[str]
) -> str | None:
    """`shown` has the marks that any column is sure of. None if the column needs no mark."""
    if own.only == "," and sep == "," and "." in shown:
        notices.append(
            f"{name!r} was kept as text, since other columns have decimal points; its commas are "
            f"decimal marks under {option('decimal', ',')}"
        )
        return "."
    if own.certain or not own.doubtful:
        return own.only
    has_comma = "," in own.doubtful
    if not has_comma and "," not in shown:
        return "."
    doubt = f"the {'comma' if has_comma else 'point'} in {own.doubtful!r} of {name!r} could mark"
    if len(shown) != 1 or not (has_comma or sep in ",;"):
        raise InputError(f"{doubt} decimals or thousands: {NAME_THE_MARK}")
    # Only files with semicolons come from where a point marks thousands.
    decimal = next(iter(shown)) if has_comma else "," if sep == ";" else "."
    if "," in shown or sep != ",":
        taken = "decimals" if decimal in own.doubtful else "thousands"
        notices.append(
            f"{doubt} decimals or thousands, and was taken to mark {taken}: {NAME_THE_MARK}"
        )
    return decimal
