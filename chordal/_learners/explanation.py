"""Why a pair of nodes is, or is not, adjacent."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from chordal._support import printable, public

_SENTENCES = {
    "separated": "{u} and {v} are separated by {nodes}",
    "dependent": "{u} - {v} stays: the pair was dependent throughout",
    "fixed": "{u} - {v} stays: it was fixed as part of the separator {nodes}",
    "undecided": "{u} - {v} stays: the run ended before it was decided",
    "fill": "{u} - {v} is fill: the pair is independent given the rest, but chordality needs it",
    "chosen": "{u} - {v} is in the model",
    "rejected": "{u} - {v} is not in the model",
    "required": "{u} - {v} was required",
    "forbidden": "{u} - {v} was forbidden",
}


@public
@dataclass(frozen=True)
class Explanation:
    """What `Result.explain` returns. Printed, it is a sentence."""

    u: Hashable
    v: Hashable
    adjacent: bool
    reason: str
    """From an oracle: "separated", "dependent", "fixed", "fill" or "undecided". From a search:
    "chosen", "rejected", "required" or "forbidden"."""
    _nodes: tuple[Hashable, ...] = field(repr=False)
    statistic: float | None = None
    """On data, this and the next two are the test of u against v given `given`."""
    df: float | None = None
    p_value: float | None = None

    @property
    def separator(self) -> frozenset[Hashable] | None:
        """The set that separates the pair, or that its edge was fixed as part of."""
        return frozenset(self._nodes) if self.reason == "fixed" or not self.adjacent else None

    @property
    def given(self) -> frozenset[Hashable] | None:
        """The conditioning set of the one test that speaks for the pair, if there is one."""
        tested = self.reason in ("chosen", "required", "fill") or not self.adjacent
        return frozenset(self._nodes) if tested else None

    def __str__(self) -> str:
        more = f", and {len(self._nodes) - 20:,} more" if len(self._nodes) > 20 else ""
        nodes = "{" + ", ".join(map(printable, self._nodes[:20])) + more + "}"
        said = _SENTENCES[self.reason].format(u=printable(self.u), v=printable(self.v), nodes=nodes)
        if self.statistic is None:
            return said
        figures = f"statistic {self.statistic:.5g}, df {self.df:g}, p = {self.p_value:.3g}"
        return (
            f"{said}: {figures}"
            if self.reason == "separated"
            else f"{said}: given {nodes}, {figures}"
        )

    def __repr__(self) -> str:
        return f"<Explanation: {self}>"
