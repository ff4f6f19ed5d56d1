"""Graph files, by format."""

import re
from collections.abc import Callable

from chordal._checks import one_of
from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import (
    FilePath,
    decode,
    extension,
    fault_at,
    numbered_lines,
    read_bytes,
    reading,
    write_atomically,
)
from chordal._graphs.formats import bif, edge_list, markup, numbered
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
}


def _read_graph6(text: str) -> Graph:
    lines = numbered_lines(text)
    number, line = next(lines, (1, ""))
    try:
        graph = Graph.from_graph6(line)
    except InputError as error:
        raise fault_at(number, str(error)) from None
    for number, _ in lines:
        raise fault_at(number, "there is a second graph; families.graph6 reads files of many")
    return graph


_READERS: dict[str, Callable[[str], Graph]] = {
    "edges": edge_list.read,
    "gr": numbered.read_pace,
    "col": numbered.read_dimacs,
    "g6": _read_graph6,
    "s6": _read_graph6,
    "bif": lambda text: bif.read_network(text).moral_graph(),
}

_WRITERS: dict[str, Callable[[Graph], str]] = {
    "edges": edge_list.write,
    "gr": numbered.write_pace,
    "col": numbered.write_dimacs,
    "g6": lambda graph: graph.to_graph6() + "\n",
    "s6": lambda graph: graph.to_sparse6() + "\n",
    "dot": markup.write_dot,
    "graphml": markup.write_graphml,
    "td": lambda graph: numbered.write_decomposition(graph.junction_tree()),
}

READ_FORMATS = tuple(_READERS)
WRITE_FORMATS = tuple(_WRITERS)


def format_named(name: str) -> str:
    return _ALIASES.get(name, name)


def _format_of(path: FilePath, text: str) -> str:
    """By extension, or by contents where the extension says little."""
    named = format_named(extension(path))
    if named in _WRITERS and named not in _READERS:
        raise InputError(f"the {named} format can be written but not read")
    if named in _READERS and extension(path) != "txt":
        return named
    if header := re.search(r"^\s*?p[ \t]+(tw|edges?|col)[ \t]+\d+[ \t]+\d", text[:65536], re.M):
        return "gr" if header[1] == "tw" else "col"
    if re.search(r"^[ \t]*variable\s+\S+\s*\{\s*(type|property)\s", text[:65536], re.M):
        return "bif"
    return "g6" if text.startswith((">>graph6<<", ">>sparse6<<")) else "edges"


def read_graph(path: FilePath, format: str | None = None) -> Graph:
    """Read an edge list, PACE .gr, DIMACS .col, graph6, sparse6 or BIF file, gzipped or not.

    BIF gives the network's moral graph. `format` is "edges", "gr", "col", "g6", "s6" or "bif";
    without it the extension decides, or else the contents.
    """
    if format is not None:
        format = one_of("format", format_named(format), _READERS)
    with reading(path):
        text = decode(read_bytes(path))
        return _READERS[format or _format_of(path, text)](text)


def write_graph(graph: Graph | JunctionTree, path: FilePath, format: str | None = None) -> None:
    """Write a graph, atomically, in the format that `format` or else the extension names.

    The formats are "edges", "gr", "col", "g6", "s6", "dot", "graphml", and "td" for the junction
    tree. Add ".gz" to the name to compress.
    """
    what = "format" if format else f"the extension of {path}"
    format = one_of(what, format_named(format or extension(path)), _WRITERS)
    if isinstance(graph, JunctionTree) and format == "td":
        write_atomically(path, numbered.write_decomposition(graph))
    elif isinstance(graph, Graph):
        write_atomically(path, _WRITERS[format](graph))
    else:
        raise InputError(f"cannot write a {type(graph).__name__} as {format}: pass a Graph")
