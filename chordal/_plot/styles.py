"""How an edge looks. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import math
from dataclasses import dataclass

from chordal._plot.scene import Link

OUTLINE = "#44546a"
_BY_SIGN = {1: "#0072b2", -1: "#d55e00", 0: "#555555"}
_APART = "#cc79a7"
_FAINTEST, _FULL_STRENGTH = 0.12, 0.4
"""Opacity rises from the first, which still shows on white, to 1 at the second strength. Real
tables have many edges below 0.15, which would hide the few that matter."""
_CLEAR_FILL, _FILL_INK = 0.9, 2.2
"""The opacity of a few edges of fill, and that of many times the root of their number."""


@dataclass(frozen=True)
class Style:
    colour: str
    points: float
    opacity: float
    dashed: bool


def styles_of(links: list[Link]) -> list[Style]:
    """Beside strengths, fill matters least. The more there is of it, the fainter it is."""
    fill = sum(link.set_apart for link in links)
    fill_opacity = round(min(max(_FILL_INK / math.sqrt(fill or 1), 0.1), _CLEAR_FILL), 3)
    return [style_of(link, fill_opacity) for link in links]


def style_of(link: Link, fill_opacity: float = _CLEAR_FILL) -> Style:
    if link.set_apart:
        if link.strength is None:
            return Style(_APART, 1.1, 1, True)
        return Style(_APART, 0.7, fill_opacity, True)
    points, opacity = 1.1, 1.0
    if link.strength is not None:
        points = 0.4 + 4.6 * link.strength
        opacity = _FAINTEST + (1 - _FAINTEST) * min(link.strength / _FULL_STRENGTH, 1) ** 1.5
    if link.confidence is not None:
        opacity = max(opacity * (0.15 + 0.85 * link.confidence**2), _FAINTEST)
    return Style(_BY_SIGN[link.sign], points, round(opacity, 3), False)


def legend_of(links: list[Link], apart_means: str) -> dict[str, Link]:
    """An example of each thing that the edges show."""
    legend: dict[str, Link] = {}
    signs = {link.sign for link in links if not link.set_apart}
    if signs - {0}:
        names = {1: "positive", -1: "negative", 0: "no sign"}
        legend |= {name: Link(0.4, sign) for sign, name in names.items() if sign in signs}
    if weighed := any(link.strength is not None for link in links):
        legend |= {f"strength {level}": Link(level) for level in (0.1, 0.3, 0.8)}
    if any(link.confidence is not None for link in links):
        legend |= {f"confidence {level}": Link(0.4, confidence=level) for level in (0.5, 1)}
    if any(link.set_apart for link in links):
        legend |= {"edge": Link()} if not legend else {}
        legend[apart_means] = Link(0 if weighed else None, set_apart=True)
    return legend
