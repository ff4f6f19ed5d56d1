"""DOT, for Graphviz to draw."""

from collections.abc import Hashable

from chordal._core import Graph
from chordal._graphs.formats.names import distinct_names, xml_safe


def _dot_string(label: Hashable) -> str:
    text = xml_safe(label).replace("\\", "\\\\").replace('"', '\\"')
    # Graphviz reads entities such as &lt; even in a plain string.
    text = text.replace("&", "&amp;").replace("\n", "\\n").replace("\r", "\\r")
    return f'"{text}"'


def write(graph: Graph) -> str:
    names = distinct_names(graph.nodes, _dot_string)
    lines = [f"  {name} [label={name}];" for name in names.values()]
    lines += [f"  {names[u]} -- {names[v]};" for u, v in graph.edges]
    return "\n".join(["graph {", *lines, "}\n"])
