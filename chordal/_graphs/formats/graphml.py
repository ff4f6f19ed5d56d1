"""GraphML. Labels are text, and attributes are left behind."""

import re
from collections.abc import Hashable
from html import escape
from xml.etree import ElementTree

from chordal._core import Graph
from chordal._errors import InputError
from chordal._graphs.formats.names import distinct_names, xml_safe


def _attribute(label: Hashable) -> str:
    # A reader turns literal tabs and line ends in an attribute into spaces.
    return '"' + escape(xml_safe(label)).translate({c: f"&#{c};" for c in b"\t\n\r"}) + '"'


def write(graph: Graph) -> str:
    names = distinct_names(graph.nodes, _attribute)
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


def _labels(root: ElementTree.Element, nodes: list[ElementTree.Element]) -> dict[str | None, str]:
    """By id. igraph numbers its ids, and keeps the labels in an attribute called "name"."""
    ids = [node.get("id", "") for node in nodes]
    if len(set(ids)) < len(ids):
        raise InputError("two nodes have the same id")
    keys = {key.get("id") for key in root.findall("{*}key") if key.get("attr.name") == "name"}
    names = [
        d.text or "" for node in nodes for d in node.findall("{*}data") if d.get("key") in keys
    ]
    named = len(set(names)) == len(names) == len(ids) and all(re.fullmatch(r"n\d+", i) for i in ids)
    return dict(zip(ids, names if named else ids, strict=True))


def read(text: str) -> Graph:
    if "<!ENTITY" in text:  # they can swell without limit
        raise InputError("GraphML that defines entities is not read")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"this is not GraphML, or it is damaged or truncated ({error})") from None
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1 or graphs[0].find("{*}hyperedge") is not None:
        raise InputError(
            f"expected one graph without hyperedges, and the file has {len(graphs)} graphs"
        )
    labels, edges = _labels(root, graphs[0].findall("{*}node")), []
    for edge in graphs[0].findall("{*}edge"):
        directed = edge.get("directed", str(graphs[0].get("edgedefault") == "directed").lower())
        if directed == "true":
            raise InputError(
                "the graph is directed: save its moral graph, or its undirected version"
            )
        ends = edge.get("source"), edge.get("target")
        for end in (end for end in ends if end not in labels):
            raise InputError(f"an edge names the node {end!r}, which is not declared")
        edges.append((labels[ends[0]], labels[ends[1]]))
    return Graph(edges, labels.values())
