"""Why a pair of nodes is, or is not, adjacent."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from chordal._support import printable, public

_SENTENCES = {
    "separated": "{u} and {v} are separated by {nodes}",
    "dependent": "{u} - {v} stays: the pair was dependent throughout",
    "fixed": "{u} - {v} stays: it was fixed as part of the separator {nodes}",
    "undecided": "{u} - {v} stays: the run ended before it was decided",
}


@public
@dataclass(frozen=True)
class Explanation:
    """What `Result.explain` returns. Printed, it is a sentence."""

    u: Hashable
    v: Hashable
    adjacent: bool
    reason: str
    """"separated" if not adjacent; otherwise "dependent", "fixed" or "undecided"."""
    _nodes: tuple[Hashable, ...] | None = field(repr=False)

    @property
    def separator(self) -> frozenset[Hashable] | None:
        """The set that separated the pair, or that its edge was fixed as part of."""
        if self._nodes is None or self.reason not in ("separated", "fixed"):
            return None
        return frozenset(self._nodes)

    def __str__(self) -> str:
        nodes = "{" + ", ".join(map(printable, self._nodes or ())) + "}"
        return _SENTENCES[self.reason].format(u=printable(self.u), v=printable(self.v), nodes=nodes)

    def __repr__(self) -> str:
        return f"<Explanation: {self}>"
