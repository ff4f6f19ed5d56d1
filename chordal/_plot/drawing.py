"""Drawing panels with matplotlib."""

import io
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from chordal._checks import one_of, optional_module
from chordal._core import Graph
from chordal._errors import warn
from chordal._files.io import FilePath, extension, write_atomically
from chordal._graphs.conversion import as_graph
from chordal._graphs.triangulation import fill_edges
from chordal._plot.scene import FONT_POINTS, Edge, Link, Panel, graph_panel, tree_panel

PICTURE_FORMATS = ("svg", "png", "pdf")

_MARGIN = 0.25
_TITLE = 0.35
_LEGEND = 0.3
_MOST_PIXELS = 6000
_BOX_COLOURS = ["#dceaf7", "#fdf0d5"]
_EDGE_COLOUR, _APART_COLOUR = "#44546a", "#d55e00"

# Users' labels are never read as TeX, and in SVG they stay text. The salt makes ids repeatable.
_SETTINGS = {"text.usetex": False, "svg.fonttype": "none", "svg.hashsalt": "chordal"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def _style(link: Link) -> dict[str, Any]:
    return {
        "color": _APART_COLOUR if link.set_apart else _EDGE_COLOUR,
        "linestyle": "--" if link.set_apart else "-",
        "linewidth": 1.1 if link.strength is None else 0.5 + 3.5 * link.strength,
    }


def _draw_panel(axes: Any, panel: Panel, corner: tuple[float, float], colour: str) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import FancyBboxPatch

    axes.text(*corner, panel.title, fontsize=FONT_POINTS + 2, va="top")
    centres = panel.centres + corner - (0, _TITLE)
    styles = [_style(link) for link in panel.links]
    options: dict[str, Any] = (
        {f"{key}s": [style[key] for style in styles] for key in styles[0]} if styles else {}
    )
    axes.add_collection(
        LineCollection([centres[list(link.ends)] for link in panel.links], zorder=1, **options)
    )
    for text, centre, size in zip(panel.texts, centres, panel.sizes, strict=True):
        box = FancyBboxPatch(
            centre - size / 2, size[0], size[1], boxstyle="round,pad=0,rounding_size=0.07", zorder=2
        )
        box.set(facecolor=colour, edgecolor=_EDGE_COLOUR, linewidth=0.6)
        axes.add_patch(box)
        axes.text(
            *centre,
            text,
            fontsize=FONT_POINTS,
            ha="center",
            va="center",
            parse_math=False,
            usetex=False,
        )


def _draw(figure: Any, panels: list[Panel], legend: Mapping[str, Link]) -> None:
    """Side by side or one above the other, whichever comes nearer a screen's shape."""
    from matplotlib.lines import Line2D

    widths = [panel.extent[0] + _MARGIN for panel in panels]
    heights = [panel.extent[1] + _TITLE + _MARGIN for panel in panels]
    beside = sum(widths) / max(heights) * max(widths) / sum(heights) < 1.6**2
    width = max(_MARGIN + (sum if beside else max)(widths), 2.2 * len(legend))
    height = _MARGIN + (max if beside else sum)(heights) + _LEGEND * bool(legend)
    figure.set_size_inches(width, height)
    figure.set_dpi(min(120, _MOST_PIXELS / max(width, height)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(-height, 0))
    axes.set_axis_off()
    for at, panel in enumerate(panels):
        corner = _MARGIN + sum(widths[:at]) * beside, -_MARGIN - sum(heights[:at]) * (not beside)
        _draw_panel(axes, panel, corner, _BOX_COLOURS[at])
    if legend:
        lines = [Line2D([], [], **_style(link)) for link in legend.values()]
        axes.legend(
            lines,
            legend,
            loc="lower left",
            ncols=len(legend),
            fontsize=FONT_POINTS,
            frameon=False,
            borderaxespad=1.2,
        )


def _save(figure: Any, path: FilePath) -> None:
    data = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(
            data, format=extension(path), dpi="figure", metadata=_UNDATED[extension(path)]
        )
    write_atomically(path, data.getvalue())
    if extension(path) != "svg" and any("missing from" in str(w.message) for w in caught):
        warn(["matplotlib's font lacks some letters of the labels; an SVG file would show them"])


def picture(
    graph: Graph,
    path: FilePath | None,
    strengths: Mapping[Edge, float],
    set_apart: Iterable[Edge],
    legend: Mapping[str, Link],
) -> Any:
    if path is not None:
        one_of(f"the extension of {path}", extension(path), PICTURE_FORMATS)
    matplotlib = optional_module("matplotlib", "drawing")
    panels = [graph_panel(graph, strengths, set_apart)]
    if graph.is_chordal():
        tree = tree_panel(graph.junction_tree())
        panels = [panels[0].spread_like(tree), tree]
    with matplotlib.rc_context(_SETTINGS):
        if path is None:
            figure = optional_module("matplotlib.pyplot", "drawing").figure()
        else:
            figure = optional_module("matplotlib.figure", "drawing").Figure()
        _draw(figure, panels, legend)
        if path is not None:
            _save(figure, path)
    return figure


def fill_legend(meaning: str) -> dict[str, Link]:
    return {"edge": Link((0, 0)), meaning: Link((0, 0), set_apart=True)}


def plot(graph: Graph, path: FilePath | None = None, *, original: Graph | None = None) -> Any:
    """Draw a graph and, if it is chordal, its junction tree. Returns the matplotlib figure.

    path      an .svg, .png or .pdf file to write; without one, the figure is pyplot's
    original  a graph on the same nodes; edges that it lacks are set apart as fill
    """
    graph = as_graph(graph)
    known = graph if original is None else as_graph(original)
    fill = fill_edges(known, graph)
    return picture(graph, path, {}, fill, fill_legend("fill") if fill else {})
