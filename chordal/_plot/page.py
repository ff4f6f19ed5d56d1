"""A scene as one HTML page that needs nothing else."""

import json
from dataclasses import asdict, replace
from importlib import resources

import numpy as np

from chordal._plot.scene import FONT_POINTS, Scene, graph_panel
from chordal._plot.styles import legend_of, style_of, styles_of
from chordal._support import printable

# Laying out more would take long, and a browser would be slow to pan them.
_MOST_NODES = 5000
_POINTS_AN_INCH = np.array([72, -72])
_SPREAD = 1.3


def _asset(name: str) -> str:
    return resources.files("chordal._plot").joinpath(name).read_text("utf-8")


def as_page(scene: Scene) -> str:
    graph = scene.graph
    panel = graph_panel(scene, _MOST_NODES, "write DOT or GraphML, or draw around one node")
    if not scene.weighed:  # which is packed so that its labels come out large
        panel = replace(panel, centres=panel.centres * _SPREAD)
    boxes = np.hstack([panel.centres * _POINTS_AN_INCH, panel.sizes * 72]).round(1).tolist()
    edges = [
        {"ends": ends, "path": (path * _POINTS_AN_INCH).round(1).tolist()}
        | asdict(link)
        | asdict(style)
        for ends, path, link, style in zip(
            panel.ends, panel.paths(), panel.links, styles_of(panel.ends, panel.links), strict=True
        )
    ]
    legend = legend_of(panel.links, scene.apart_means)
    tree = scene.junction_tree()
    data = {
        "title": panel.title,
        "fontPoints": FONT_POINTS,
        "nodes": [
            {"name": printable(node), "label": label, "box": box}
            for node, label, box in zip(graph.nodes, panel.texts, boxes, strict=True)
        ],
        "edges": edges,
        "cliques": [] if tree is None else list(map(sorted, tree._members)),
        "legend": [{"meaning": text} | asdict(style_of(link)) for text, link in legend.items()],
        "apartMeans": scene.apart_means,
        "centre": scene.centre,
    }
    # With no "<" in it, the data cannot end its element. The script puts text in only as text.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return (
        _asset("page.html").replace("/* script */", _asset("page.js")).replace("/* data */", text)
    )
