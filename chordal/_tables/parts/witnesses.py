"""A few cells of a column of text, which get the type that all its cells would get."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from chordal._tables.formats.columns import SAMPLED, Cells, Texts, has_fractions

_DIGITS_ALIKE = str.maketrans("012345678", "9" * 9)


def _typical_spellings(numbers: Any) -> list[str]:
    """For plain numbers, whose spellings are not kept."""
    if numbers.dtype.kind != "f":
        return [str(numbers.min()), str(numbers.max())]
    gaps = np.isnan(numbers)
    number = "0.5" if has_fractions(numbers) or (np.modf(numbers[~gaps])[0] != 0).any() else "0"
    return [""] if gaps.all() else [number, ""] if gaps.any() else [number]


def _by_shape(spellings: list[str]) -> dict[str, str]:
    """One of each shape. Shapes differ in more than their digits, or by a leading zero."""
    marked = "\0".join(["", *spellings]).replace("\x000", "\0o").translate(_DIGITS_ALIKE)
    return dict(zip(marked.split("\0")[1:], spellings, strict=True))


def _capped(found: dict[str, Any]) -> dict[str, Any]:
    return found if len(found) <= SAMPLED else dict(islice(found.items(), SAMPLED))


@dataclass(frozen=True)
class Witnesses:
    firsts: dict[str, None]
    """The first spellings, which settle the decimal mark."""
    shapes: dict[str, str]
    """Numbers and dates have few shapes, so any cell that is neither is among these."""
    are_spelled: bool
    """Whether pandas could not be left to read some block's cells as numbers."""

    @staticmethod
    def of(cells: Cells) -> "Witnesses":
        is_plain = isinstance(cells, np.ndarray)
        if is_plain:
            spellings = _typical_spellings(cells) if len(cells) else []
        else:
            spellings = (
                cells if isinstance(cells, Texts) else Texts.of(pd.Series(cells))
            ).spellings
        are_spelled = not is_plain and bool(len(cells))
        return Witnesses(
            dict.fromkeys(spellings[:SAMPLED]), _capped(_by_shape(spellings)), are_spelled
        )

    def merged(self, other: "Witnesses") -> "Witnesses":
        firsts, shapes = _capped(self.firsts | other.firsts), _capped(self.shapes | other.shapes)
        return Witnesses(firsts, shapes, self.are_spelled or other.are_spelled)

    def cells(self) -> Texts:
        spellings = list(self.firsts | dict.fromkeys(self.shapes.values()))
        return Texts(np.arange(len(spellings)), spellings)
