"""How a column was read."""

from collections.abc import Hashable
from dataclasses import dataclass

from chordal._support import counted, public


@public
@dataclass(frozen=True)
class Column:
    """How one column of a table was read.

    Results, tests and models have one for each column. Printed, it is a phrase.

    Attributes
    ----------
    name : hashable
        The column's name.
    kind : str
        One of "discrete", "ordinal", "continuous", "binned", "weights", "identifier" and "ignored".
    levels : tuple
        The levels of a discrete, ordinal or binned column. Missing cells are not among them.
    cuts : tuple of float
        In a binned column, level i holds what is above cut i - 1, up to and including cut i.
    missing : int
        The number of missing cells.
    ranked : bool
        Whether a continuous column was replaced by the normal scores of its ranks.
    outliers : int
        How many cells of a continuous column were set aside, apart from whole rows.

    Examples
    --------
    >>> from chordal import example_path, learn
    >>> column = learn(example_path("garden")).columns["rain"]
    >>> column.kind, column.levels, column.missing
    ('discrete', ('no', 'yes'), 0)
    """

    name: Hashable
    kind: str
    levels: tuple[Hashable, ...] = ()
    cuts: tuple[float, ...] = ()
    missing: int = 0
    ranked: bool = False
    outliers: int = 0

    @property
    def is_node(self) -> bool:
        """Whether the column is a node of the graph, as weights and identifiers are not.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden"), ignore="season").columns["season"].is_node
        False
        """
        return self.kind in ("discrete", "ordinal", "continuous", "binned")

    def __str__(self) -> str:
        phrase = {
            "discrete": f"discrete, {counted(len(self.levels), 'level')}",
            "ordinal": f"ordinal, {counted(len(self.levels), 'level')}",
            "binned": f"continuous, cut into {counted(len(self.levels), 'bin')}",
            "weights": "the weights of the rows",
            "identifier": "an identifier, set aside",
        }.get(self.kind, self.kind)
        if self.ranked:
            phrase += ", by its ranks"
        if self.outliers:
            phrase += f", {counted(self.outliers, 'outlier')} set aside"
        return f"{phrase}, {self.missing:,} missing" if self.missing else phrase
