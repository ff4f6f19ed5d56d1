"""What a picture shows, in inches, before anything is drawn."""

import math
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError
from chordal._junction_tree import JunctionTree
from chordal._plot.layout import Floats, place
from chordal._support import counted, printable

MOST_NODES = 1200
FONT_POINTS = 9
_CHARACTER_INCHES = 0.64 * FONT_POINTS / 72
_LINE_INCHES = 1.25 * FONT_POINTS / 72
_PADDING = 0.14
_LONGEST_LABEL = 40

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class Link:
    ends: tuple[int, int]
    strength: float | None = None
    """From 0 to 1."""
    set_apart: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    texts: list[str]
    sizes: Floats
    centres: Floats
    links: list[Link]

    @property
    def extent(self) -> tuple[float, float]:
        width, height = (np.abs(self.centres) + self.sizes / 2).max(axis=0, initial=0)
        return max(float(width), 1.25 * _columns(self.title) * _CHARACTER_INCHES), float(height)

    def spread_like(self, other: "Panel") -> "Panel":
        """With its boxes further apart, if that gives it nearer the other's area."""
        ratio = math.prod(other.extent) / max(math.prod(self.extent), 1e-9)
        return replace(self, centres=self.centres * min(max(math.sqrt(ratio), 1.15), 2.5))


def _columns(line: str) -> float:
    """About how many ordinary letters wide a line is."""
    return sum(
        1.7 if unicodedata.east_asian_width(c) in "WF" else 1.15 if c.isupper() else 1 for c in line
    )


def _label(node: Hashable) -> str:
    text = printable(node)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "\u2026"


def _panel(title: str, texts: list[str], links: list[Link]) -> Panel:
    lines = [text.split("\n") for text in texts]
    sizes = _PADDING + np.array(
        [[max(map(_columns, own)) * _CHARACTER_INCHES, len(own) * _LINE_INCHES] for own in lines]
    ).reshape(-1, 2)
    return Panel(title, texts, sizes, place(sizes, [link.ends for link in links]), links)


def graph_panel(graph: Graph, strengths: Mapping[Edge, float], set_apart: Iterable[Edge]) -> Panel:
    if len(graph) > MOST_NODES or graph.number_of_edges() > 20 * MOST_NODES:
        raise InputError(
            f"a picture takes at most {MOST_NODES:,} nodes and {20 * MOST_NODES:,} edges; write "
            "DOT or GraphML for a larger graph"
        )
    at, apart = {node: at for at, node in enumerate(graph.nodes)}, set(set_apart)
    links = [Link((at[u], at[v]), strengths.get((u, v)), (u, v) in apart) for u, v in graph.edges]
    title = f"Graph: {counted(len(graph), 'node')}, {counted(len(links), 'edge')}"
    return _panel(title, [_label(node) for node in graph.nodes], links)


def _clique_text(clique: list[Hashable]) -> str:
    """Short labels share a line, so that the box is about as tall as it is wide."""
    labels = [_label(node) for node in clique]
    each = max(1, round(math.sqrt(3.5 * len(labels) / (max(map(len, labels)) + 2))))
    return "\n".join(", ".join(labels[at : at + each]) for at in range(0, len(labels), each))


def tree_panel(tree: JunctionTree) -> Panel:
    links = [Link(edge) for edge, shared in zip(tree.edges, tree.separators, strict=True) if shared]
    title = f"Junction tree: {counted(len(tree), 'clique')}, width {tree.width}"
    return _panel(title, [_clique_text(clique) for clique in tree._ordered_cliques()], links)
