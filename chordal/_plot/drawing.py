"""Pictures of a graph, in whichever form a file's name asks for."""

from collections.abc import Hashable, Iterable
from typing import Any

from chordal._checks import one_of
from chordal._core import Graph
from chordal._files.io import FilePath, extension, write_atomically
from chordal._graphs.conversion import as_graph
from chordal._graphs.triangulation import fill_edges
from chordal._plot.figure import draw_figure
from chordal._plot.page import as_page
from chordal._plot.scene import Edge, Link, Scene

FIGURE_FORMATS = ("svg", "png", "pdf")
PICTURE_FORMATS = (*FIGURE_FORMATS, "html")


def picture(scene: Scene, path: FilePath | None, around: Hashable | None) -> Any:
    if path is not None:
        one_of(f"the extension of {path}", extension(path), PICTURE_FORMATS)
    if around is not None:
        scene = scene.around(around)
    if path is not None and extension(path) == "html":
        return write_atomically(path, as_page(scene))
    return draw_figure(scene, path)


def with_fill(graph: Graph, fill: Iterable[Edge], meaning: str = "fill") -> Scene:
    return Scene(graph, dict.fromkeys(fill, Link(set_apart=True)), meaning)


def plot(
    graph: Graph,
    path: FilePath | None = None,
    *,
    original: Graph | None = None,
    around: Hashable | None = None,
) -> Any:
    """Draw a graph and, if it is chordal, its junction tree.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        Of up to 1,200 nodes, or 5,000 for a page.
    path : str or path, optional
        An .svg, .png or .pdf file to write, or an .html page that can zoom and search. Without
        one, the figure is pyplot's.
    original : Graph, optional
        A graph on the same nodes. Edges that it lacks are dashed, as fill.
    around : hashable, optional
        Draws only this node and its neighbours.

    Returns
    -------
    matplotlib.figure.Figure or None
        None for a page, which needs no matplotlib.

    Raises
    ------
    InputError
        If the graph is too large, or the extension is unknown.

    Examples
    --------
    >>> from chordal import Graph, plot, triangulate
    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> figure = plot(triangulate(square), "square.svg", original=square)
    """
    graph = as_graph(graph)
    known = graph if original is None else as_graph(original)
    return picture(with_fill(graph, fill_edges(known, graph)), path, around)
