"""Drawing a scene with matplotlib."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

from chordal._checks import optional_module
from chordal._errors import warn
from chordal._files.io import FilePath, extension, write_atomically
from chordal._junction_tree import JunctionTree
from chordal._plot.scene import FONT_POINTS, Link, Panel, Scene, graph_panel, tree_panel
from chordal._plot.styles import OUTLINE, Style, legend_of, style_of, styles_of

# With more, no label can be read without zooming, which the HTML page allows.
_MOST_NODES = 1200
_MOST_LABELS_BESIDE_DATA = 40
"""A tree with more takes over half of the figure, and the dependences no longer fill a screen."""
# These four are in inches.
_MARGIN = 0.25
_TITLE = 0.35
_LEGEND_ROW, _LEGEND_ITEM = 0.25, 1.5
# The cap bounds a PNG's memory, at 144 MB. Below the last, a letter has under 7 pixels.
_MOST_PIXELS, _DPI, _LEGIBLE_DPI = 6000, 120, 55
_BOX_COLOURS, _CENTRE_COLOUR = ["#eef2f6", "#fdf0d5"], "#f0e442"

# Users' labels are never read as TeX, and in SVG they stay text. The salt makes ids repeatable.
_SETTINGS = {"text.usetex": False, "svg.fonttype": "none", "svg.hashsalt": "chordal"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def _line_options(style: Style) -> dict[str, Any]:
    from matplotlib.colors import to_rgba

    return {
        "color": to_rgba(style.colour, style.opacity),
        "linestyle": "--" if style.dashed else "-",
        "linewidth": style.points,
    }


def _draw_panel(axes: Any, panel: Panel, corner: tuple[float, float], colours: list[str]) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import FancyBboxPatch

    axes.text(*corner, panel.title, fontsize=FONT_POINTS + 2, va="top")
    shift = corner[0], corner[1] - _TITLE
    styles = [_line_options(style) for style in styles_of(panel.ends, panel.links)]
    options: dict[str, Any] = (
        {f"{key}s": [style[key] for style in styles] for key in styles[0]} if styles else {}
    )
    lines = LineCollection([path + shift for path in panel.paths()], zorder=1, **options)
    axes.add_collection(lines, autolim=False)
    for text, centre, size, colour in zip(
        panel.texts, panel.centres + shift, panel.sizes, colours, strict=True
    ):
        rounded = {"boxstyle": "round,pad=0,rounding_size=0.07", "zorder": 2, "linewidth": 0.6}
        # Unlike add_patch, this does not work out the limits again.
        axes.add_artist(
            FancyBboxPatch(centre - size / 2, *size, facecolor=colour, edgecolor=OUTLINE, **rounded)  # type: ignore[arg-type]
        )
        axes.text(
            *centre,
            text,
            fontsize=FONT_POINTS,
            ha="center",
            va="center",
            parse_math=False,
            usetex=False,
        )


def _draw(figure: Any, panels: list[Panel], legend: Mapping[str, Link], centre: int | None) -> None:
    """Side by side or one above the other, whichever comes nearer a screen's shape."""
    from matplotlib.lines import Line2D

    widths = [panel.extent[0] + _MARGIN for panel in panels]
    heights = [panel.extent[1] + _TITLE + _MARGIN for panel in panels]
    beside = sum(widths) / max(heights) * max(widths) / sum(heights) < 1.6**2
    width = max(
        _MARGIN + (sum if beside else max)(widths), _LEGEND_ITEM * min(len(legend), 4) + _MARGIN
    )
    across = max(1, min(len(legend), int(width / _LEGEND_ITEM)))
    height = _MARGIN + (max if beside else sum)(heights) + _LEGEND_ROW * -(-len(legend) // across)
    figure.set_size_inches(width, height)
    figure.set_dpi(min(_DPI, _MOST_PIXELS / max(width, height)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(-height, 0))
    axes.set_axis_off()
    for at, panel in enumerate(panels):
        left, top = (sum(widths[:at]), 0.0) if beside else (0.0, sum(heights[:at]))
        colours = [_BOX_COLOURS[at]] * len(panel.texts)
        if centre is not None and not at:
            colours[centre] = _CENTRE_COLOUR
        _draw_panel(axes, panel, (_MARGIN + left, -_MARGIN - top), colours)
    if legend:
        lines = [Line2D([], [], **_line_options(style_of(link))) for link in legend.values()]
        options = {"fontsize": FONT_POINTS, "frameon": False, "borderaxespad": 1.2}
        axes.legend(lines, legend, loc="lower left", ncols=across, **options)


def _save(figure: Any, path: FilePath) -> None:
    data, form = io.BytesIO(), extension(path)
    options = {"pil_kwargs": {"compress_level": 3}} if form == "png" else {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(data, format=form, dpi=figure.dpi, metadata=_UNDATED[form], **options)
    write_atomically(path, data.getvalue())
    if form != "svg" and any("missing from" in str(w.message) for w in caught):
        warn(["matplotlib's font lacks some letters of the labels; an SVG file would show them"])
    if form == "png" and figure.dpi < _LEGIBLE_DPI:
        warn([f"at {_MOST_PIXELS:,} pixels the labels are hard to read; an .html page can zoom"])


def _would_crowd(tree: JunctionTree) -> bool:
    return sum(map(len, tree.cliques)) > _MOST_LABELS_BESIDE_DATA


def draw_figure(scene: Scene, path: FilePath | None) -> Any:
    matplotlib = optional_module("matplotlib", "drawing")
    panels = [graph_panel(scene, _MOST_NODES, "write .html, or draw around one node")]
    tree = scene.junction_tree()
    if tree is not None and not (scene.weighed and _would_crowd(tree)):
        cliques = tree_panel(tree, scene.graph.nodes)
        panels = [panels[0].spread_like(cliques), cliques]
    with matplotlib.rc_context(_SETTINGS):
        if path is None:
            figure = optional_module("matplotlib.pyplot", "drawing").figure()
        else:
            figure = optional_module("matplotlib.figure", "drawing").Figure()
        _draw(figure, panels, legend_of(panels[0].links, scene.apart_means), scene.centre)
        if path is not None:
            _save(figure, path)
    return figure
