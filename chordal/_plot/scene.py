"""What a picture shows, in inches, before anything is drawn."""

import math
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chordal._arrays import Floats
from chordal._core import Graph
from chordal._errors import InputError
from chordal._junction_tree import JunctionTree
from chordal._plot.backbone import backbone
from chordal._plot.labels import box_labels, line_labels
from chordal._plot.layout import place
from chordal._plot.routing import route
from chordal._support import counted

FONT_POINTS = 9
_CHARACTER_INCHES = 0.64 * FONT_POINTS / 72
_LINE_INCHES = 1.25 * FONT_POINTS / 72
_PADDING = 0.14
# Each edge is routed past all the boxes, so this bounds the time of a dense graph.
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

    @property
    def direct_strength(self) -> float:
        return 0 if self.set_apart else self.strength or 0


@dataclass(frozen=True)
class Scene:
    graph: Graph
    links: Mapping[Edge, Link] = field(default_factory=dict)
    """By the graph's own edges. One that is not here is plain."""
    apart_means: str = "fill"
    centre: int | None = None
    """The position of a node that stands out."""
    model: Graph | None = None
    """The graph whose cliques are shown, if `graph` also has direct edges that it lacks."""

    @property
    def weighed(self) -> bool:
        return any(link.strength is not None for link in self.links.values())

    def junction_tree(self) -> JunctionTree | None:
        model = self.graph if self.model is None else self.model
        return model.junction_tree() if model.is_chordal() else None

    def around(self, node: Hashable) -> "Scene":
        """The node, its neighbours, and the edges among them. From data, only direct ones count."""
        near = {node, *self.graph.neighbors(node)}
        if self.weighed and self.model is not None:
            for edge, link in self.links.items():
                if link.set_apart and node in edge:
                    near -= set(edge) - {node}
        graph = self.graph.subgraph(near)
        model = None if self.model is None else self.model.subgraph(near)
        return replace(self, graph=graph, centre=graph.nodes.index(node), model=model)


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


def _centres(sizes: Floats, ends: list[tuple[int, int]], links: list[Link]) -> Floats:
    if all(link.strength is None for link in links):
        return place(sizes, dict.fromkeys(ends, 1.0))
    strengths = [link.direct_strength for link in links]
    return place(sizes, *backbone(len(sizes), ends, strengths))


def _panel(title: str, texts: list[str], ends: list[tuple[int, int]], links: list[Link]) -> Panel:
    lines = [text.split("\n") for text in texts]
    sizes = _PADDING + np.array(
        [[max(map(_columns, own)) * _CHARACTER_INCHES, len(own) * _LINE_INCHES] for own in lines]
    ).reshape(-1, 2)
    return Panel(title, texts, sizes, _centres(sizes, ends, links), ends, links)


def graph_panel(scene: Scene, most_nodes: int, advice: str) -> Panel:
    graph = scene.graph
    if len(graph) > most_nodes or graph.number_of_edges() > _MOST_EDGES:
        raise InputError(
            f"a picture takes at most {most_nodes:,} nodes and {_MOST_EDGES:,} edges; {advice}"
        )
    at, edges = {node: at for at, node in enumerate(graph.nodes)}, graph.edges
    links = [scene.links.get(edge, Link()) for edge in edges]
    size = counted(len(edges), "edge")
    if scene.model is not None:
        fill = sum(link.set_apart for link in links)
        size = counted(len(edges) - fill, "direct edge") + (f", {fill:,} fill" if fill else "")
    ends = [(at[u], at[v]) for u, v in edges]
    title = f"Graph: {counted(len(graph), 'node')}, {size}"
    return _panel(title, box_labels(graph.nodes), ends, links)


def _clique_text(labels: list[str]) -> str:
    """Short labels share a line, so that the box is about as tall as it is wide."""
    each = max(1, round(math.sqrt(3.5 * len(labels) / (max(map(len, labels)) + 2))))
    return "\n".join(", ".join(labels[at : at + each]) for at in range(0, len(labels), each))


def tree_panel(tree: JunctionTree, nodes: Sequence[Hashable]) -> Panel:
    labels = dict(zip(nodes, line_labels(nodes), strict=True))
    ends = [edge for edge, shared in zip(tree.edges, tree.separators, strict=True) if shared]
    title = f"Junction tree: {counted(len(tree), 'clique')}, width {tree.width}"
    return _panel(
        title,
        [_clique_text([labels[node] for node in clique]) for clique in tree._ordered_cliques()],
        ends,
        [Link()] * len(ends),
    )
