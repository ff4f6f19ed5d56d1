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
_WEIGHED_SENTENCES = {
    "dependent": "{u} - {v} is in the model: the pair is dependent given {nodes}",
    "fill": "{u} - {v} is fill, which chordality needs",
    "excluded": "{u} - {v} was kept out by a constraint, or by other answers",
    "undecided": "{u} - {v} was not decided before the run ended",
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
    "chosen" or "rejected". From `Robust` also "excluded", where a constraint or other answers
    overruled a dependence. With constraints: "required" or "forbidden"."""
    _nodes: tuple[Hashable, ...] = field(repr=False)
    statistic: float | None = None
    """This and the next two are the test of u against v given `given`, as far as there is one."""
    df: float | None = None
    p_value: float | None = None
    _answered: bool | None = field(default=None, repr=False)
    """From a learner that records its answers: whether one decided the pair."""

    @property
    def separator(self) -> frozenset[Hashable] | None:
        """The set that separates the pair, or that its edge was fixed as part of."""
        if self._answered is not None:
            return self.given if self.reason == "separated" else None
        return frozenset(self._nodes) if self.reason == "fixed" or not self.adjacent else None

    @property
    def given(self) -> frozenset[Hashable] | None:
        """The conditioning set of the one test that speaks for the pair, if there is one."""
        tested = self.reason in ("chosen", "required", "fill") or not self.adjacent
        return (
            frozenset(self._nodes)
            if (tested if self._answered is None else self._answered)
            else None
        )

    def __str__(self) -> str:
        more = f", and {len(self._nodes) - 20:,} more" if len(self._nodes) > 20 else ""
        nodes = "{" + ", ".join(map(printable, self._nodes[:20])) + more + "}"
        sentence = _SENTENCES.get(self.reason, "")
        if self._answered is not None:
            sentence = _WEIGHED_SENTENCES.get(self.reason, sentence)
        said = sentence.format(u=printable(self.u), v=printable(self.v), nodes=nodes)
        shown = [
            ("statistic {:.5g}", self.statistic),
            ("df {:g}", self.df),
            ("p = {:.3g}", self.p_value),
        ]
        figures = ", ".join(form.format(figure) for form, figure in shown if figure is not None)
        if not figures:
            return said
        if "{nodes}" not in sentence:
            return f"{said}: given {nodes}, {figures}"
        return f"{said}{',' if ':' in sentence else ':'} {figures}"

    def __repr__(self) -> str:
        return f"<Explanation: {self}>"
