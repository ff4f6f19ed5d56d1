"""GraphML. Labels are text. Edges may be written with attributes, and are read without."""

import math
import re
from collections.abc import Hashable, Mapping
from html import escape
from xml.etree import ElementTree

from chordal._core import Graph
from chordal._errors import InputError
from chordal._graphs.edges import Edges
from chordal._graphs.formats.names import distinct_names, xml_safe

Value = bool | int | float | None
EdgeAttributes = Mapping[tuple[Hashable, Hashable], Mapping[str, Value]]


def _attribute(label: Hashable) -> str:
    # A reader turns literal tabs and line ends in an attribute into spaces.
    return '"' + escape(xml_safe(label)).translate({c: f"&#{c};" for c in b"\t\n\r"}) + '"'


def _typed(value: bool | int | float) -> tuple[str, str]:
    """The attr.type of a value, and its text."""
    if isinstance(value, bool):
        return "boolean", str(value).lower()
    return ("int", str(value)) if isinstance(value, int) else ("double", repr(float(value)))


def write(graph: Graph, attributes: EdgeAttributes | None = None) -> str:
    """`attributes` has all the edges, in the order to write them. Unknown values are left out."""
    names = distinct_names(graph.nodes, _attribute)
    types, edges = {}, []
    for (u, v), values in (attributes or {edge: {} for edge in graph.edges}).items():
        data = ""
        for key, value in values.items():
            if value is not None and math.isfinite(value):
                types[key], text = _typed(value)
                data += f'<data key="{key}">{text}</data>'
        start = f"    <edge source={names[u]} target={names[v]}"
        edges.append(f"{start}>{data}</edge>" if data else f"{start}/>")
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(
                f'  <key id="{key}" for="edge" attr.name="{key}" attr.type="{kind}"/>'
                for key, kind in types.items()
            ),
            '  <graph edgedefault="undirected">',
            *(f"    <node id={name}/>" for name in names.values()),
            *edges,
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


def declared_encoding(start: bytes) -> str | None:
    declared = re.match(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([-\w.]+)["']""", start)
    # Text that reads so far as ASCII is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def read(text: str) -> Edges:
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
        if unknown := [end for end in ends if end not in labels]:
            raise InputError(f"an edge names the node {unknown[0]!r}, which is not declared")
        edges.append((labels[ends[0]], labels[ends[1]]))
    return Edges.of_pairs(edges, labels.values())
