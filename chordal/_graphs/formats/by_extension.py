"""Graph files, by format."""

import itertools
import re
from collections.abc import Callable
from functools import partial

from chordal._checks import one_of, true_or_false
from chordal._core import MAX_NODES, MAX_SPARSE_NODES, Graph
from chordal._errors import InputError, warn
from chordal._files.io import (
    FilePath,
    extension,
    fault_at,
    open_bytes,
    reading,
    start_of,
    write_atomically,
)
from chordal._files.signatures import kind_of
from chordal._files.text import numbered_lines, read_text
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats import (
    bif,
    dot,
    edge_list,
    edge_table,
    graphml,
    matrix_market,
    metis,
    numbered,
    pace_decomposition,
)
from chordal._graphs.formats.edge_fields import SEPARATORS
from chordal._junction_tree import JunctionTree

_ALIASES = {
    "edgelist": "edges",
    "el": "edges",
    "txt": "edges",
    "pace": "gr",
    "dimacs": "col",
    "clq": "col",
    "graph6": "g6",
    "sparse6": "s6",
    "gv": "dot",
    "mm": "mtx",
}


def _read_graph6(text: str, most: int) -> Edges:
    lines = numbered_lines(text)
    graphs = []
    for number, line in list(itertools.islice(lines, 2)) or [(1, "")]:
        try:
            graphs.append(Graph.from_graph6(line))
        except InputError as error:
            raise fault_at(number, str(error)) from None
    if len(graphs) > 1:
        raise fault_at(number, "there is a second graph; families.graph6 reads files of many")
    return Edges.of_graph(graphs[0])


# Each is told the most nodes that its caller can take, to refuse a header before the work.
_READERS: dict[str, Callable[[str, int], Edges]] = {
    "gr": numbered.read_pace,
    "col": numbered.read_dimacs,
    "g6": _read_graph6,
    "s6": _read_graph6,
    "bif": lambda text, _: Edges.of_graph(bif.read_network(text).moral_graph()),
    "mtx": matrix_market.read,
    "graphml": lambda text, _: graphml.read(text),
    "metis": metis.read,
    "td": pace_decomposition.read_filled,
}

_TREE_WRITERS: dict[str, Callable[[JunctionTree], str]] = {
    "td": pace_decomposition.write,
    "order": lambda tree: edge_list.write_order(tree.order),
}

_WRITERS: dict[str, Callable[[Graph], str]] = {
    "gr": numbered.write_pace,
    "col": numbered.write_dimacs,
    "g6": lambda graph: graph.to_graph6() + "\n",
    "s6": lambda graph: graph.to_sparse6() + "\n",
    "dot": dot.write,
    "graphml": graphml.write,
}

READ_FORMATS = ("edges", *_READERS)
TREE_FORMATS = tuple(_TREE_WRITERS)
WRITE_FORMATS = ("edges", *_WRITERS, *TREE_FORMATS)


_BY_CONTENTS = {
    "gr": r"^[ \t]*p[ \t]+tw[ \t]+\d+[ \t]+\d",
    "col": r"^[ \t]*p[ \t]+(?:edges?|col)[ \t]+\d+[ \t]+\d",
    "bif": r"^[ \t]*variable[ \t][^{\n]+\s*\{\s*(?:type|property)\s",
    "g6": r"\A(?:>>(?:di|)graph6<<|>>sparse6<<|\s*(?:[:;&]?[?-~]+\s*?\n\s*)*[:;&]?[?-~]+\s*\Z)",
    "DOT": r"(?i)^[ \t]*(?:strict\s+)?(?:di)?graph\b[^{\n]*\s*\{(?!\}|')",
    "GML": r"^[ \t]*graph\s*\[",
    "Pajek": r"(?i)^\*(?:vertices|network)\s",
    "LEDA": r"^LEDA\.GRAPH",
    "UCINET": r"(?i)\A\s*dl[\s,]+n\s*=",
    "GDF": r"\Anodedef>",
    "UAI": r"\A\s*(?:MARKOV|BAYES)\s*\n",
    "td": r"^s td \d+ \d+ \d",
}
# These can look just like an edge list.
_KNOWN_BY_NAME = {
    "adjlist": "adjacency list",
    "lgl": "LGL",
    "tgf": "TGF",
    "sif": "SIF",
}
_SIGNED = {"Matrix Market": "mtx", "GraphML": "graphml"}


def format_named(name: str) -> str:
    return _ALIASES.get(name, name)


def _refusal(kind: str) -> InputError:
    return InputError(
        f"the {kind} format is not read as a graph: save it as GraphML or an edge list"
    )


def _format_by_name(path: FilePath) -> str | None:
    """None where the extension says little."""
    named = format_named(extension(path))
    if named in WRITE_FORMATS and named not in READ_FORMATS:
        raise InputError(f"the {named} format can be written but not read")
    if named in _KNOWN_BY_NAME:
        raise _refusal(_KNOWN_BY_NAME[named])
    return named if named in _READERS else None


def _format_by_contents(text: str) -> str:
    """The edge list is the last resort, since much else would pass for one."""
    start = text[:65536]
    found = (name for name, pattern in _BY_CONTENTS.items() if re.search(pattern, start, re.M))
    kind = kind_of(start.encode()) or next(found, "edges")
    if (format := _SIGNED.get(kind, kind)) not in READ_FORMATS:
        raise _refusal(kind)
    return format


def _edges_in(
    text: str,
    format: str | None,
    most: int,
    sep: str | None,
    header: bool | None,
    notices: list[str],
) -> Edges:
    format = format or _format_by_contents(text)
    if format != "edges":
        return _READERS[format](text, most)
    if re.match(edge_table.HEADER, text):
        return edge_table.read(text)
    return edge_list.read(text, sep, header, notices)


def _metis_or(read: Callable[[], Edges], text: str) -> Edges:
    """METIS has the extension .graph, but not to itself."""
    try:
        return metis.read(text, MAX_SPARSE_NODES)
    except InputError as as_metis:
        try:
            return read()
        except InputError as error:
            raise InputError(f"{error}; and as METIS, {as_metis}") from None


def read_edges(
    path: FilePath,
    format: str | None = None,
    *,
    most: int = MAX_NODES,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Edges:
    if format is not None:
        format = one_of("format", format_named(format), READ_FORMATS)
    sep = None if sep is None else one_of("sep", "\t" if sep == "tab" else sep, SEPARATORS)
    header = None if header is None else true_or_false("header", header)
    notices: list[str] = []
    guesses: list[str] = []
    with reading(path), open_bytes(path) as stream:
        format, start = format or _format_by_name(path), start_of(stream, 4096)
        if not format and (kind := kind_of(start)) and kind not in _SIGNED:
            raise _refusal(kind)
        text = read_text(stream, encoding or graphml.declared_encoding(start), guesses)
        read = partial(_edges_in, text, format, most, sep, header, notices)
        unsure = not format and extension(path) == "graph" and sep is None and header is None
        edges = _metis_or(read, text) if unsure else read()
        check_size(len(edges.nodes), most, "there are")
    # A guess at the encoding matters only if it shows in a label.
    if guesses and not all(str(node).isascii() for node in edges.nodes):
        warn(guesses)
    warn(notices)
    return edges


def read_graph(
    path: FilePath,
    format: str | None = None,
    *,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph file, gzipped or not.

    Parameters
    ----------
    path : str or path
        "-" is standard input.
    format : {"edges", "gr", "col", "g6", "s6", "bif", "mtx", "graphml", "metis", "td"}, optional
        By default the extension decides, or else the contents. BIF gives the moral graph, and "td"
        the chordal graph whose cliques are the bags.
    sep : {"\\t", ",", ";", " "}, optional
        What parts the labels of an edge list. By default the first of these that every line has.
    header : bool, optional
        Whether the first line of an edge list names its columns. By default it does if it differs
        from the rest.
    encoding : str, optional
        For text that is not UTF-8 and has no byte-order mark.

    Returns
    -------
    Graph
        The numbered formats have the nodes 1 to n, and graph6 has 0 to n - 1.

    Raises
    ------
    InputError
        If the file is damaged, or in a format that is not read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from chordal import read_graph
    >>> _ = Path("friends.csv").write_text("source,target\\nann,bo\\nbo,cy\\n")
    >>> read_graph("friends.csv").edges
    [('ann', 'bo'), ('bo', 'cy')]
    """
    return read_edges(path, format, sep=sep, header=header, encoding=encoding).graph()


def write_graph(graph: Graph | JunctionTree, path: FilePath, format: str | None = None) -> None:
    """Write a graph to a file, which is replaced all at once or not at all.

    Parameters
    ----------
    graph : Graph or JunctionTree
        A junction tree can be written only as "td" or "order".
    path : str or path
        Add ".gz" to the name to compress.
    format : {"edges", "gr", "col", "g6", "s6", "dot", "graphml", "td", "order"}, optional
        By default the extension decides. "td" is the junction tree, as a PACE tree decomposition,
        and "order" its elimination order, a node to a line.

    Raises
    ------
    InputError
        If the format is unknown, or the file cannot be written.
    NotChordalError
        If "td" or "order" is asked of a graph that is not chordal.

    Examples
    --------
    >>> from chordal import Graph, read_graph, write_graph
    >>> path = Graph([("a", "b"), ("b", "c")])
    >>> write_graph(path, "path.graphml")
    >>> read_graph("path.graphml") == path
    True
    """
    what = "format" if format else f"the extension of {path}"
    format = one_of(what, format_named(format or extension(path)), WRITE_FORMATS)
    if isinstance(graph, Graph | JunctionTree) and format in TREE_FORMATS:
        tree = graph.junction_tree() if isinstance(graph, Graph) else graph
        write_atomically(path, _TREE_WRITERS[format](tree))
    elif isinstance(graph, Graph):
        notices: list[str] = []
        write_atomically(
            path, edge_list.write(graph, notices) if format == "edges" else _WRITERS[format](graph)
        )
        warn(notices)
    else:
        raise InputError(f"cannot write a {type(graph).__name__} as {format}: pass a Graph")
