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
    """One of "discrete", "continuous", "binned", "weights", "identifier" and "ignored"."""
    levels: tuple[Hashable, ...] = ()
    """Of a discrete or binned column. Missing cells are not among them."""
    cuts: tuple[float, ...] = ()
    """Of a binned column: level i holds what is above cut i - 1, up to and including cut i."""
    missing: int = 0

    @property
    def is_node(self) -> bool:
        return self.kind in ("discrete", "continuous", "binned")

    def __str__(self) -> str:
        phrase = {
            "discrete": f"discrete, {counted(len(self.levels), 'level')}",
            "binned": f"continuous, cut into {counted(len(self.levels), 'bin')}",
            "weights": "the weights of the rows",
            "identifier": "an identifier, set aside",
        }.get(self.kind, self.kind)
        return f"{phrase}, {self.missing:,} missing" if self.missing else phrase
