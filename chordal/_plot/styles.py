"""How an edge looks. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import math
from dataclasses import dataclass

from chordal._plot.backbone import strongest_at
from chordal._plot.layout import Edges
from chordal._plot.scene import Link

OUTLINE = "#44546a"
_BY_SIGN = {1: "#0072b2", -1: "#d55e00", 0: "#555555"}
_APART = "#cc79a7"
_FAINTEST, _FULL_STRENGTH = 0.14, 0.5
"""Opacity rises from the first, which still shows on white, to 1 at the second strength. Real
tables have many edges below 0.2, which would hide the few that matter."""
_NEAR_STRONGEST_SHARE, _NEAR_STRONGEST_OPACITY = 0.75, 0.8
"""An edge with this share of the strength of a node's strongest stays this clear, so that one can
see what each column depends on most, however weakly."""
_CLEAR_FILL, _FAINTEST_FILL, _FILL_INK = 0.9, 0.06, 1.4
"""The opacity of fill is the last over the root of its number of edges, within the other two."""


@dataclass(frozen=True)
class Style:
    colour: str
    points: float
    opacity: float
    dashed: bool


def styles_of(ends: Edges, links: list[Link]) -> list[Style]:
    """Beside strengths, fill matters least. The more there is of it, the fainter it is."""
    fill = sum(link.set_apart for link in links)
    fill_opacity = min(max(_FILL_INK / math.sqrt(fill or 1), _FAINTEST_FILL), _CLEAR_FILL)
    strengths = [link.direct_strength for link in links]
    strongest = strongest_at(ends, strengths)
    return [
        style_of(
            link, fill_opacity, strength >= _NEAR_STRONGEST_SHARE * min(strongest[u], strongest[v])
        )
        for link, strength, (u, v) in zip(links, strengths, ends, strict=True)
    ]


def style_of(
    link: Link, fill_opacity: float = _CLEAR_FILL, is_near_strongest: bool = False
) -> Style:
    if link.set_apart:
        if link.strength is None:
            return Style(_APART, 1.1, 1, True)
        return Style(_APART, 0.7, round(fill_opacity, 3), True)
    points, opacity = 1.1, 1.0
    if link.strength is not None:
        points = 0.3 + 3.5 * link.strength
        opacity = _FAINTEST + (1 - _FAINTEST) * min(link.strength / _FULL_STRENGTH, 1) ** 1.5
        if is_near_strongest:
            opacity = max(opacity, _NEAR_STRONGEST_OPACITY)
    if link.confidence is not None:
        opacity = max(opacity * (0.15 + 0.85 * link.confidence**2), _FAINTEST)
    return Style(_BY_SIGN[link.sign], points, round(opacity, 3), False)


def legend_of(links: list[Link], apart_means: str) -> dict[str, Link]:
    """An example of each thing that the edges show."""
    legend: dict[str, Link] = {}
    signs = {link.sign for link in links if not link.set_apart}
    if signs - {0}:
        names = {1: "positive", -1: "negative", 0: "no sign"}
        legend |= {name: Link(0.5, sign) for sign, name in names.items() if sign in signs}
    if weighed := any(link.strength is not None for link in links):
        legend |= {f"strength {level}": Link(level) for level in (0.1, 0.3, 0.8)}
    if any(link.confidence is not None for link in links):
        legend |= {f"confidence {level}": Link(0.5, confidence=level) for level in (0.5, 1)}
    if any(link.set_apart for link in links):
        legend = legend or {"edge": Link()}
        legend[apart_means] = Link(0 if weighed else None, set_apart=True)
    return legend
