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
    """Why a pair of nodes has an edge or lacks one, as `Result.explain` returns it.

    Printed, it is a sentence.

    Attributes
    ----------
    u, v : hashable
        The pair.
    adjacent : bool
        Whether the graph has the edge.
    reason : str
        From an oracle it is "separated", "dependent", "fixed" (as part of a separator), "fill" or
        "undecided". `Robust` adds "excluded", where a constraint or other answers overruled a
        dependence. From a table it is "chosen" or "rejected". With constraints it may also be
        "required" or "forbidden".
    statistic, df, p_value : float or None
        The test of u against v given `given`, as far as there is one.

    Examples
    --------
    >>> from chordal import example_path, learn
    >>> why = learn(example_path("garden")).explain("rain", "growth")
    >>> why.adjacent, why.reason, why.given, why.p_value > 0.05
    (False, 'rejected', frozenset({'soil'}), True)
    """

    u: Hashable
    v: Hashable
    adjacent: bool
    reason: str
    _nodes: tuple[Hashable, ...] = field(repr=False)
    statistic: float | None = None
    df: float | None = None
    p_value: float | None = None
    _answered: bool | None = field(default=None, repr=False)
    """From a learner that records its answers: whether one decided the pair."""

    @property
    def separator(self) -> frozenset[Hashable] | None:
        """The set that separates the pair, or that its edge was fixed as part of.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> result.explain(0, 2).separator
        frozenset({1})
        """
        if self._answered is not None:
            return self.given if self.reason == "separated" else None
        return frozenset(self._nodes) if self.reason == "fixed" or not self.adjacent else None

    @property
    def given(self) -> frozenset[Hashable] | None:
        """The conditioning set of the one test that speaks for the pair, if there is one.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> learn(example_path("garden")).explain("umbrellas", "soil").given
        frozenset({'rain'})
        """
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
