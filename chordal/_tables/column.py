"""How a column was read."""

from collections.abc import Hashable
from dataclasses import dataclass

from chordal._support import counted, public


@public
@dataclass(frozen=True)
class Column:
    """How one column of a table was read. Printed, it is a phrase."""

    name: Hashable
    kind: str
    """One of "discrete", "ordinal", "continuous", "binned", "weights", "identifier", "ignored"."""
    levels: tuple[Hashable, ...] = ()
    """Of a discrete, ordinal or binned column. Missing cells are not among them."""
    cuts: tuple[float, ...] = ()
    """Of a binned column: level i holds what is above cut i - 1, up to and including cut i."""
    missing: int = 0
    ranked: bool = False
    """Of a continuous column: whether it was replaced by the normal scores of its ranks."""
    outliers: int = 0
    """Of a continuous column: how many of its cells were set aside, apart from whole rows."""

    @property
    def is_node(self) -> bool:
        return self.kind in ("discrete", "ordinal", "continuous", "binned")

    def __str__(self) -> str:
        phrase = {
            "discrete": f"discrete, {counted(len(self.levels), 'level')}",
            "ordinal": f"ordinal, {counted(len(self.levels), 'level')}",
            "binned": f"continuous, cut into {counted(len(self.levels), 'bin')}",
            "weights": "the weights of the rows",
            "identifier": "an identifier, set aside",
        }.get(self.kind, self.kind)
        phrase += ", by its ranks" * self.ranked
        phrase += f", {counted(self.outliers, 'outlier')} set aside" * bool(self.outliers)
        return f"{phrase}, {self.missing:,} missing" if self.missing else phrase
