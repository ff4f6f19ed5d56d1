"""CSV that a spreadsheet will not run as formulas."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# A signed number, with its unit, or signs alone. Neither can call a function or name a cell.
_HARMLESS = re.compile(
    r"[-+]+|[-+][$€£¥]?(?:[.,]?[0-9]+(?:[.,' ][0-9]+)*(?:[eE][-+]?[0-9]+)?|[iI]nf)"
    r"(?: ?(?:[%$€£¥]|°?[^\W\d_]{0,10}))"
)


def _inert(cell: object) -> object:
    if isinstance(cell, tuple):
        cell = "; ".join(map(str, cell))
    if not isinstance(cell, str) or _HARMLESS.fullmatch(cell):
        return cell
    if cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith("="):
        return f"'{cell}"
    return cell


def as_it_was(cell: str) -> str:
    """Without the mark that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _inert(cell[1:]) == cell else cell


def write_csv(
    header: Sequence[str] | None, rows: Iterable[Sequence[object]], separator: str = ","
) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [_inert(cell) for cell in row]
        for row in itertools.chain([] if header is None else [header], rows)
    )
    return text.getvalue()
