"""Reading a tree decomposition back, and checking it against its graph."""

from typing import Any

from chordal._core import MAX_SPARSE_NODES
from chordal._files.io import FilePath, open_bytes, reading
from chordal._files.text import read_text
from chordal._graphs.formats import pace_decomposition
from chordal._graphs.sources import sparse_graph
from chordal._junction_tree import JunctionTree


def read_decomposition(path: FilePath, graph: Any = None) -> JunctionTree:
    """Read a PACE tree decomposition (.td), and check it.

    Parameters
    ----------
    path : str or path
        It may be gzipped, and "-" is standard input.
    graph : Graph, matrix, networkx or igraph graph, edges or path, optional
        What it must be a decomposition of, as for `decompose`. The file numbers the nodes from 1
        by position, unless those numbers are their labels. By default it is the chordal graph
        whose cliques are the bags, on the nodes 1 to n.

    Returns
    -------
    JunctionTree
        Its cliques are the bags that lie within no other.

    Raises
    ------
    InputError
        If the file is damaged, or the bags are no tree decomposition of the graph. It names the
        node or the edge at fault.

    Examples
    --------
    >>> from chordal import decompose, read_decomposition, write_graph
    >>> square = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]
    >>> write_graph(decompose(square), "square.td")
    >>> read_decomposition("square.td", square)
    <JunctionTree: 2 cliques, width 2>
    """
    decomposed = None if graph is None else sparse_graph(graph)
    with reading(path), open_bytes(path) as stream:
        return pace_decomposition.read(read_text(stream, None, []), MAX_SPARSE_NODES, decomposed)
