"""Why a pair of nodes is, or is not, adjacent."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from chordal._plot.summary import strength_text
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


def _set_text(nodes: tuple[Hashable, ...]) -> str:
    more = f", and {len(nodes) - 20:,} more" if len(nodes) > 20 else ""
    return "{" + ", ".join(map(printable, nodes[:20])) + more + "}"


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
        Whether the model, `Result.graph`, has the edge.
    reason : str
        Why it does or does not. From an oracle it is "separated", "dependent", "fixed" (as part of
        a separator), "fill" or "undecided". `Robust` adds "excluded", where a constraint or other
        answers overruled a dependence. From a table it is "chosen", which may be fill, or
        "rejected". With constraints it may also be "required" or "forbidden".
    statistic, df, p_value : float or None
        The test of u against v given `given`, as far as there is one.
    direct : bool or None
        Whether `Result.direct` has the edge, or None if that is not known. An edge that is
        `adjacent` and not direct is fill.
    strength : float or None
        From data, the dependence that is left given the pair's neighbours, on the scale of a
        partial correlation: from -1 to 1, or from 0 to 1 where it has no sign.
    sign : int
        1 if the two rise together, and -1 if one falls as the other rises. It is 0 if neither can
        be said, as of a category with three levels, or a curve that turns.
    sampled : bool or None
        For a table that was read in blocks, whether the figures rest on its sample. If they do not,
        they are all those of the pair's direct test, on all rows. Otherwise it is None.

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
    # These are not compared, so that a stored explanation which lacks them equals a new one.
    direct: bool | None = field(default=None, compare=False)
    strength: float | None = field(default=None, compare=False)
    sign: int = field(default=0, compare=False)
    _direct_test: tuple[tuple[Hashable, ...], float, float, float] | None = field(
        default=None, compare=False
    )
    """From a table: the set, statistic, df and p-value that decided whether the pair is direct."""
    _doubt: str | None = field(default=None, compare=False)
    """Why a pair may depend and not be direct: "unseen", "weak" or "unfinished"."""
    sampled: bool | None = field(default=None, compare=False)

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

    def _directness(self) -> str | None:
        """What leads the sentence of a table's pair, unless the model's test says it all."""
        if self._direct_test is None:
            return None
        nodes, _, _, p_value = self._direct_test
        evidence = ""
        if self.strength is not None and not math.isnan(p_value):
            strength = strength_text(self.strength, self.sign)
            evidence = f" (strength {strength} given {_set_text(nodes)}, p = {p_value:.3g})"
        if self.direct:
            return f"is direct{evidence}"
        if self._doubt == "weak":
            verdict = "is fill, being" if self.adjacent else "is"
            return f"{verdict} significant but below min_strength{evidence}"
        if self._doubt == "unfinished":
            return f"was not found to be direct before a limit ended the search{evidence}"
        return f"is fill, with no direct dependence found{evidence}" if self.adjacent else None

    def __str__(self) -> str:
        rows = {None: "", True: " (in the sample)", False: " (in all rows)"}[self.sampled]
        return self._sentence() + rows

    def _sentence(self) -> str:
        pair = f"{printable(self.u)} - {printable(self.v)}"
        if self._doubt == "unseen":
            model = "is in the model" if self.adjacent else "is not in the model"
            if self.reason in ("required", "forbidden"):
                model = f"was {self.reason}"
            return f"{pair} could not be tested, as no row has the two together; it {model}"
        if directness := self._directness():
            return f"{pair} {directness}; it{self._place_in_model().removeprefix(pair)}"
        return self._place_in_model()

    def _place_in_model(self) -> str:
        nodes = _set_text(self._nodes)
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
