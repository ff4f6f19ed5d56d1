"""Graphs for other programs to draw: DOT and GraphML."""

from collections.abc import Hashable
from html import escape

from chordal._core import Graph
from chordal._graphs.formats.names import distinct_names, xml_safe


def _dot_string(label: Hashable) -> str:
    text = xml_safe(label).replace("\\", "\\\\").replace('"', '\\"')
    # Graphviz reads entities such as &lt; even in a plain string.
    text = text.replace("&", "&amp;").replace("\n", "\\n").replace("\r", "\\r")
    return f'"{text}"'


def write_dot(graph: Graph) -> str:
    names = distinct_names(graph.nodes, _dot_string)
    lines = [f"  {name} [label={name}];" for name in names.values()]
    lines += [f"  {names[u]} -- {names[v]};" for u, v in graph.edges]
    return "\n".join(["graph {", *lines, "}\n"])


def _xml_attribute(label: Hashable) -> str:
    # A reader turns literal tabs and line ends in an attribute into spaces.
    return '"' + escape(xml_safe(label)).translate({c: f"&#{c};" for c in b"\t\n\r"}) + '"'


def write_graphml(graph: Graph) -> str:
    names = distinct_names(graph.nodes, _xml_attribute)
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            '  <graph edgedefault="undirected">',
            *(f"    <node id={name}/>" for name in names.values()),
            *(f"    <edge source={names[u]} target={names[v]}/>" for u, v in graph.edges),
            "  </graph>",
            "</graphml>\n",
        ]
    )
