"""Edge lists: two labels to a line, and perhaps a header and a weight."""

import json
import numbers
import re
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from chordal._core import Graph
from chordal._files.io import fault_at
from chordal._graphs.edges import Edges
from chordal._graphs.formats.edge_fields import (
    BARE,
    Field,
    Row,
    split_at,
    split_at_spaces,
    split_rows,
)
from chordal._graphs.formats.edge_header import (
    first_edge_notices,
    heads_an_index,
    is_guard_header,
    take_header,
    zero_weight_notice,
)
from chordal._graphs.formats.integers import integers_in, lines_like
from chordal._graphs.formats.names import distinct_names
from chordal._support import brief

# It keeps isolated nodes and the order of the nodes, and most tools skip it as a comment.
_NODE_LINE = re.compile(rf'#node ("(?:[^"\\]|\\.)*"|{BARE})')
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_WHOLE_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,14})\.0+|-?[0-9]\.[0-9]+e\+(?:0[0-9]|1[0-4])")


# After this many characters the layout of a file is known, and plain lines need no parser.
_SAMPLE = 2**16
_PLAIN_NUMBER = "(?:0|[1-9][0-9]{0,17})"
_PLAIN_WEIGHT = r"-?[0.]*[1-9][0-9.]*(?:[eE][-+]?[0-9]{1,2})?"


def _ends(
    rows: list[Row], header: bool | None, notices: list[str]
) -> Iterator[tuple[Field, Field, bool]]:
    """With whether they are joined."""
    names = [field.text.lower() for field in rows[0].fields] if rows else []
    width, zeros = len(names), 0
    places = take_header(rows, header, notices)
    named = bool(places) and "weight" in names
    weight_at = names.index("weight") if named else 2 if width == 3 and not places else None
    for row in rows:
        weighted = width == 3 == len(row.fields) and (
            row.fields[2].is_number or not row.fields[2].text
        )
        if len(row.fields) != width or not (places or width == 2 or weighted):
            unnamed = "two nodes and a weight" if width == 3 else "two nodes"
            wanted = f"{width} fields" if places else unnamed
            raise fault_at(row.line, f"expected {wanted}, found {row.text[:40]!r}")
        u, v = (row.fields[at] for at in places or (0, 1))
        if Field("") in (u, v):
            raise fault_at(row.line, f"an end of the edge is missing in {row.text[:40]!r}")
        weight = Field("") if weight_at is None else row.fields[weight_at]
        is_zero = weight.is_number and float(weight.text) == 0
        zeros += is_zero
        yield u, v, not (is_zero and named)
    if zeros:
        notices.append(zero_weight_notice(zeros, named))


def labels_of(fields: Iterable[Field]) -> dict[Field, Hashable]:
    """Bare whole numbers are ints, and all else is text. Beside "2", so is "2.0" an int."""
    labels: dict[Field, Hashable] = {
        f: int(f.text) if not f.quoted and _INTEGER.fullmatch(f.text) else f.text for f in fields
    }
    floats = [f for f, label in labels.items() if label == f.text and not f.quoted and f.is_number]
    whole = {
        f: int(float(f.text))
        for f in floats
        if _WHOLE_FLOAT.fullmatch(f.text) and float(f.text) % 1 == 0
    }
    ints = {label for label in labels.values() if isinstance(label, int)}
    all_whole = len(whole) == len(floats) and bool(ints or any("e" in f.text for f in whole))
    return labels | {f: number for f, number in whole.items() if all_whole or number in ints}


def _comment_notices(comments: list[tuple[int, str]], sep: str) -> Iterator[str]:
    like_edges = (
        n for n, text in comments if len(text.split() if sep == " " else split_at(sep, text)) == 2
    )
    if skipped := list(like_edges):
        yield f"line {brief(skipped)} was skipped as a comment; if it is an edge, quote its labels"


def _parse(text: str, sep: str | None, header: bool | None, notices: list[str]) -> Edges:
    declared, comments, lines = list[Field](), list[tuple[int, str]](), list[tuple[int, str]]()
    for line, raw in enumerate(text.split("\n"), 1):
        if not (stripped := raw.strip().lstrip("\ufeff")) or not stripped.strip(",;"):
            continue
        if stripped[0] not in "#%":
            keeps_tab = not lines and heads_an_index(raw)
            lines.append((line, f"\t{stripped}" if keeps_tab else stripped))
        elif node := _NODE_LINE.fullmatch(stripped):
            declared += split_at_spaces(line, node[1])
        elif re.match(r".\w", stripped):
            comments.append((line, stripped))
    rows, sep = split_rows(lines, sep or (" " if declared else None))
    if (
        header is None
        and rows
        and set(rows[0].fields) <= set(declared)
        and not is_guard_header(rows)
    ):
        header = False
    ends = list(_ends(rows, header, notices))
    labels = labels_of(dict.fromkeys([*declared, *(end for edge in ends for end in edge[:2])]))
    notices += _comment_notices(comments, sep)
    return Edges.of_pairs(
        ((labels[u], labels[v]) for u, v, joined in ends if joined), labels.values()
    )


def _parse_plain(
    text: str, sep: str | None, header: bool | None, notices: list[str]
) -> Edges | None:
    """A long list whose lines, after the first, are two whole numbers and perhaps a weight."""
    end = text.find("\n", _SAMPLE)
    last = text[text.rfind("\n", 0, end) + 1 : end]
    shape = re.fullmatch(rf"({_PLAIN_NUMBER})([\t,; ])({_PLAIN_NUMBER})(\2{_PLAIN_WEIGHT})?", last)
    if end < 0 or not shape:
        return None
    weight = shape[2] + _PLAIN_WEIGHT if shape[4] else ""
    if any(lines_like(f"(?!(?:{_PLAIN_NUMBER}{shape[2]}{_PLAIN_NUMBER}{weight})?$)", text, end)):
        return None
    nodes, ends = _parse(text[:end], sep, header, said := list[str]())
    labels = np.array(nodes)
    if (
        labels.dtype.kind != "i"
        or not len(ends)
        or labels[ends[-1]].tolist() != [int(shape[1]), int(shape[3])]
    ):
        return None
    notices += said
    rest = re.sub(f"{weight}$", "", text[end:], flags=re.M) if weight else text[end:]
    # Loops keep the first nodes in their order.
    found = Edges.of_numbers(np.concatenate([labels.repeat(2), integers_in(rest)]))
    return Edges(found.nodes, np.concatenate([ends, found.ends[len(labels) :]]))


def read(text: str, sep: str | None, header: bool | None, notices: list[str]) -> Edges:
    edges = _parse_plain(text, sep, header, notices) or _parse(text, sep, header, notices)
    notices += first_edge_notices(edges)
    return edges


def write_order(order: list[Hashable]) -> str:
    return "".join(f"{name}\n" for name in distinct_names(order, _spell).values())


def _spell(node: Hashable) -> str:
    text = str(node)
    if isinstance(node, numbers.Integral):
        return text
    like_int = _INTEGER.fullmatch(text) or _WHOLE_FLOAT.fullmatch(text)
    plain = re.fullmatch(BARE, text) and text.isprintable() and not (like_int or ";" in text)
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())


def _reads_back(lines: list[str], graph: Graph) -> bool:
    found = read("\n".join(lines), None, None, [])
    same_order = list(map(_spell, found.nodes)) == list(map(_spell, graph.nodes))
    return same_order and found.sparse().number_of_edges() == len(lines)


def write(graph: Graph, notices: list[str]) -> str:
    names = distinct_names(graph.nodes, _spell)
    places = {node: place for place, node in enumerate(graph.nodes)}
    # In this order the nodes most often appear in their own.
    edges = sorted(graph.edges, key=lambda edge: max(places[edge[0]], places[edge[1]]))
    lines = [f"{names[u]} {names[v]}" for u, v in edges]
    advice = "other programs may misread this edge list, and GraphML is safer"
    if odd := [node for node, name in names.items() if name.startswith('"') or "#" in name]:
        notices.append(f"{advice}: it has labels in quotes or with '#', {brief(odd)}")
    if not _reads_back(lines, graph):
        lines[:0] = [f"#node {name}" for name in names.values()]
        notices.append(
            f"{advice}: it lists the nodes in '#node' lines, which igraph takes for edges"
        )
    return "".join(f"{line}\n" for line in lines)
