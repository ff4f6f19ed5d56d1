"""What a picture shows, in inches, before anything is drawn."""

import math
import unicodedata
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError
from chordal._junction_tree import JunctionTree
from chordal._plot.layout import Floats, place
from chordal._plot.routing import route
from chordal._support import counted, printable

FONT_POINTS = 9
_CHARACTER_INCHES = 0.64 * FONT_POINTS / 72
_LINE_INCHES = 1.25 * FONT_POINTS / 72
_PADDING = 0.14
_LONGEST_LABEL = 40
_MOST_EDGES = 24_000

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class Link:
    """What is known of an edge."""

    strength: float | None = None
    """From 0 to 1."""
    sign: int = 0
    confidence: float | None = None
    set_apart: bool = False
    note: str = ""
    """For the page, which has room for the edge's test."""


@dataclass(frozen=True)
class Scene:
    graph: Graph
    links: Mapping[Edge, Link] = field(default_factory=dict)
    """By the graph's own edges. One that is not here is plain."""
    apart_means: str = "fill"
    centre: int | None = None
    """The position of a node that stands out."""

    def around(self, node: Hashable) -> "Scene":
        """The node, its neighbours, and the edges among them."""
        near = {node, *self.graph.neighbors(node)}
        nodes = [v for v in self.graph.nodes if v in near]
        graph = Graph([edge for edge in self.graph.edges if near.issuperset(edge)], nodes)
        return replace(self, graph=graph, centre=nodes.index(node))


@dataclass(frozen=True)
class Panel:
    title: str
    texts: list[str]
    sizes: Floats
    centres: Floats
    ends: list[tuple[int, int]]
    links: list[Link]

    def paths(self) -> list[Floats]:
        return route(self.centres, self.sizes, self.ends)

    @property
    def extent(self) -> tuple[float, float]:
        width, height = (np.abs(self.centres) + self.sizes / 2).max(axis=0, initial=0)
        return max(float(width), 1.25 * _columns(self.title) * _CHARACTER_INCHES), float(height)

    def spread_like(self, other: "Panel") -> "Panel":
        """With its boxes further apart, if that gives it nearer the other's area."""
        ratio = math.prod(other.extent) / max(math.prod(self.extent), 1e-9)
        return replace(self, centres=self.centres * min(max(math.sqrt(ratio), 1.15), 2))


def _columns(line: str) -> float:
    """About how many ordinary letters wide a line is."""
    return sum(
        1.7 if unicodedata.east_asian_width(c) in "WF" else 1.15 if c.isupper() else 1 for c in line
    )


def _label(node: Hashable) -> str:
    text = printable(node)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "\u2026"


def _panel(title: str, texts: list[str], ends: list[tuple[int, int]], links: list[Link]) -> Panel:
    lines = [text.split("\n") for text in texts]
    sizes = _PADDING + np.array(
        [[max(map(_columns, own)) * _CHARACTER_INCHES, len(own) * _LINE_INCHES] for own in lines]
    ).reshape(-1, 2)
    return Panel(title, texts, sizes, place(sizes, ends), ends, links)


def graph_panel(scene: Scene, most_nodes: int, advice: str) -> Panel:
    graph = scene.graph
    if len(graph) > most_nodes or graph.number_of_edges() > _MOST_EDGES:
        raise InputError(
            f"a picture takes at most {most_nodes:,} nodes and {_MOST_EDGES:,} edges; {advice}"
        )
    at, edges = {node: at for at, node in enumerate(graph.nodes)}, graph.edges
    return _panel(
        f"Graph: {counted(len(graph), 'node')}, {counted(len(edges), 'edge')}",
        [_label(node) for node in graph.nodes],
        [(at[u], at[v]) for u, v in edges],
        [scene.links.get(edge, Link()) for edge in edges],
    )


def _clique_text(clique: list[Hashable]) -> str:
    """Short labels share a line, so that the box is about as tall as it is wide."""
    labels = [_label(node) for node in clique]
    each = max(1, round(math.sqrt(3.5 * len(labels) / (max(map(len, labels)) + 2))))
    return "\n".join(", ".join(labels[at : at + each]) for at in range(0, len(labels), each))


def tree_panel(tree: JunctionTree) -> Panel:
    ends = [edge for edge, shared in zip(tree.edges, tree.separators, strict=True) if shared]
    title = f"Junction tree: {counted(len(tree), 'clique')}, width {tree.width}"
    return _panel(
        title,
        [_clique_text(clique) for clique in tree._ordered_cliques()],
        ends,
        [Link()] * len(ends),
    )
