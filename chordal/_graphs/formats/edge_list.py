"""Edge lists: two labels to a line, apart by spaces or a comma."""

import json
import numbers
import re
from collections.abc import Hashable

from chordal._core import MAX_NODES, Graph
from chordal._files.io import fault_at, numbered_lines
from chordal._graphs.formats.names import distinct_names

# Other tools skip this as a comment. It keeps isolated nodes and the order of the nodes.
_NODE_LINE = "#node "
_BARE = r'[^\s,"#%{][^\s,"]*'
_FIELD = re.compile(rf'("(?:[^"\\]|\\.)*"|{_BARE})(?:\s*,\s*|\s+|$)')
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WEIGHT = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_HEADERS = (["source", "target"], ["from", "to"])


def _fields(number: int, line: str) -> list[str]:
    fields: list[str] = []
    at = 0
    # What follows may be a comment, or the attributes that networkx writes.
    while at < len(line) and line[at] not in ("#%{" if len(fields) >= 2 else "#%"):
        match = _FIELD.match(line, at)
        if not match:
            raise fault_at(number, f"cannot read a label at {line[at : at + 20]!r}")
        fields.append(match[1])
        at = match.end()
    return fields


def _label(number: int, field: str) -> Hashable:
    """Bare whole numbers are ints, and all else is text."""
    if not field.startswith('"'):
        return int(field) if _INTEGER.fullmatch(field) else field
    try:
        return str(json.loads(field, strict=False))
    except ValueError:
        raise fault_at(number, f"the quoted label {field} has a bad backslash escape") from None


def read(text: str) -> Graph:
    labels: dict[str, Hashable] = {}
    edges = []
    columns = 0
    for number, line in numbered_lines(text):
        if line.startswith(_NODE_LINE) and _FIELD.fullmatch(line, len(_NODE_LINE)):
            fields = _fields(number, line.removeprefix(_NODE_LINE))
        elif fields := _fields(number, line):
            if not columns and [field.strip('"').lower() for field in fields[:2]] in _HEADERS:
                columns = len(fields)
                continue
            columns = columns or len(fields)
            weighted = len(fields) == 3 and _WEIGHT.fullmatch(fields[2])
            if len(fields) != columns or not (len(fields) == 2 or weighted):
                wanted = "two nodes and a weight" if columns == 3 else "two nodes"
                raise fault_at(number, f"expected {wanted}, found {line[:40]!r}")
            edges.append(fields[:2])
        for field in fields[:2]:
            if field not in labels:
                labels[field] = _label(number, field)
        if len(labels) > MAX_NODES:
            raise fault_at(number, f"there are more than {MAX_NODES:,} nodes, which is the limit")
    return Graph(((labels[u], labels[v]) for u, v in edges), labels.values())


def _spell(node: Hashable) -> str:
    text = str(node)
    if isinstance(node, numbers.Integral):
        return text
    plain = re.fullmatch(_BARE, text) and text.isprintable() and not _INTEGER.fullmatch(text)
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())


def write(graph: Graph) -> str:
    names = distinct_names(graph.nodes, _spell)
    edges = graph.edges
    lines = [f"{names[u]} {names[v]}" for u, v in edges]
    if tuple(dict.fromkeys(end for edge in edges for end in edge)) != graph.nodes:
        lines[:0] = [_NODE_LINE + name for name in names.values()]
    if edges and [str(end).lower() for end in edges[0]] in _HEADERS:
        lines.insert(0, "source target")
    return "".join(f"{line}\n" for line in lines)
