"""How an edge looks. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass

from chordal._plot.scene import Link

OUTLINE = "#44546a"
_BY_SIGN = {1: "#0072b2", -1: "#d55e00", 0: "#555555"}
_APART = "#cc79a7"


@dataclass(frozen=True)
class Style:
    colour: str
    points: float
    opacity: float
    dashed: bool


def style_of(link: Link) -> Style:
    sure = 1 if link.confidence is None or link.set_apart else link.confidence
    return Style(
        _APART if link.set_apart else _BY_SIGN[link.sign],
        1.1 if link.strength is None else 0.5 + 3.5 * link.strength,
        0.15 + 0.85 * sure**2,
        link.set_apart,
    )


def legend_of(links: list[Link], apart_means: str) -> dict[str, Link]:
    """An example of each thing that the edges show."""
    legend: dict[str, Link] = {}
    signs = {link.sign for link in links if not link.set_apart}
    if signs - {0}:
        names = {1: "positive", -1: "negative", 0: "no sign"}
        legend |= {name: Link(0.4, sign) for sign, name in names.items() if sign in signs}
    if any(link.strength is not None for link in links):
        legend |= {f"strength {level}": Link(level) for level in (0.1, 0.8)}
    if any(link.confidence is not None for link in links):
        legend |= {f"confidence {level}": Link(0.4, confidence=level) for level in (0.5, 1)}
    if any(link.set_apart for link in links):
        legend |= {"edge": Link()} if not legend else {}
        legend[apart_means] = Link(set_apart=True)
    return legend
