"""Settling the decimal mark of a column whose own numbers read both ways."""

from collections.abc import Hashable

import numpy as np

from chordal._errors import InputError
from chordal._support import option
from chordal._tables.formats.columns import Cells, Marks, Texts

_EITHER = f"say which with {option('decimal', ',')} or {option('decimal', '.')}"


def _marks_of(cells: Cells) -> Marks:
    if isinstance(cells, Texts) or cells.dtype.kind != "f":
        return Marks.of(cells)
    fractions = cells[:2000][np.isfinite(cells[:2000]) & (cells[:2000] != np.floor(cells[:2000]))]
    return Marks({"."} if len(fractions) else set())


def find_decimals(columns: dict[Hashable, Cells], sep: str, notices: list[str]) -> list[str]:
    """One for each column."""
    marks = {name: _marks_of(cells) for name, cells in columns.items()}
    shown = {mark for own in marks.values() if len(own.certain) == 1 for mark in own.certain}
    return [_decimal(name, own, shown, sep, notices) for name, own in marks.items()]


def _decimal(name: Hashable, own: Marks, shown: set[str], sep: str, notices: list[str]) -> str:
    """`shown` has the marks that any column is sure of."""
    if own.certain == {","} and sep == "," and "." in shown:
        notices.append(
            f"{name!r} was kept as text, since other columns have decimal points; its commas are "
            f"decimal marks under {option('decimal', ',')}"
        )
        return "."
    if own.certain or not own.doubtful:
        return "," if own.certain == {","} else "."
    has_comma = "," in own.doubtful
    if not has_comma and "," not in shown:
        return "."
    doubt = f"the {'comma' if has_comma else 'point'} in {own.doubtful!r} of {name!r} could mark"
    if len(shown) != 1 or not (has_comma or sep in ",;"):
        raise InputError(f"{doubt} decimals or thousands: {_EITHER}")
    # Only files with semicolons come from where a point marks thousands.
    decimal = next(iter(shown)) if has_comma else "," if sep == ";" else "."
    if "," in shown or sep != ",":
        taken = "decimals" if decimal in own.doubtful else "thousands"
        notices.append(f"{doubt} decimals or thousands, and was taken to mark {taken}: {_EITHER}")
    return decimal
