"""Edge lists: two labels to a line, and perhaps a header and a weight."""

import json
import numbers
import re
from collections.abc import Hashable, Iterable, Iterator

from chordal._core import MAX_NODES, Graph
from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._graphs.formats.edge_fields import (
    BARE,
    Field,
    Row,
    split_at,
    split_at_spaces,
    split_rows,
)
from chordal._graphs.formats.names import distinct_names
from chordal._support import brief, option

# It keeps isolated nodes and the order of the nodes, and most tools skip it as a comment.
_NODE_LINE = re.compile(rf'#node ("(?:[^"\\]|\\.)*"|{BARE})')
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WHOLE_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,14})\.0+|-?[0-9]\.[0-9]+e\+(?:0[0-9]|1[0-4])")
_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"))
_NUMBERED_ENDS = re.compile(r"(?i)(\D+)1\n\1[2]|(.+[_ .])a\n\2b|u\nv|i\nj|start\nend")
_COLUMN_WORD = re.compile(
    r"(?i)(?:node|vertex|id|name|end|col|column|gene|protein|word|user|item|author|actor|person)"
    r"[_ .]?(?:id|name)?[_ .]?"
)


def _is_number(field: Field) -> bool:
    return bool(_NUMBER.fullmatch(field.text))


def _named_ends(first: Row) -> tuple[int, int] | None:
    names = [field.text.lower() for field in first.fields]
    found = (pair for pair in _END_NAMES if set(pair) <= set(names))
    return next(((names.index(u), names.index(v)) for u, v in found), None)


def _stem_of(u: Hashable, v: Hashable) -> str | None:
    """What two labels such as "gene1" and "gene2" share, if they could name the two columns."""
    alike = _NUMBERED_ENDS.fullmatch(f"{u}\n{v}")
    return alike and (alike[1] or alike[2] or "")


def _differs_from_body(first: Row, body: list[Row]) -> bool:
    u, v, *more = first.fields
    if len(more) > 1 + (not u.text):  # among many columns, only their names can tell the ends
        return False
    if not u.text or (more and not _is_number(more[0]) and body):
        return True
    ends = {field.text for row in body for field in row.fields[:2]}
    if not body or u.text in ends or v.text in ends:
        return False
    numeric = [bool(_NUMBER.fullmatch(end)) for end in ends]
    if _is_number(u) or _is_number(v):
        return (u.text, v.text) == ("0", "1") and not any(numeric)  # pandas' unnamed columns
    stem = _stem_of(u.text, v.text)
    by_name = bool(stem and _COLUMN_WORD.fullmatch(stem))
    return all(numeric) or (by_name and not any(end.startswith(str(stem)) for end in ends))


def _take_header(
    rows: list[Row], header: bool | None, notices: list[str]
) -> tuple[int, int] | None:
    """Removes it from the rows, and says which fields are the ends. None if there is no header."""
    if header is False or not rows or len(rows[0].fields) < 2:
        return None
    first, named = rows[0], _named_ends(rows[0])
    if not (header or named):
        same_length = all(len(row.fields) == len(first.fields) for row in rows[1:])
        weights = all(_is_number(f) for row in rows[1:] for f in row.fields[2:3])
        if not (
            same_length
            and (weights or not first.fields[0].text)
            and _differs_from_body(first, rows[1:])
        ):
            return None
        notices.append(
            f"line {first.line}, {first.text[:40]!r}, differs from the rest and was taken for a "
            f"header; if it is an edge, pass {option('header', False)}"
        )
    del rows[0]
    has_index = not first.fields[0].text and len(first.fields) > 2
    return named or (has_index + 0, has_index + 1)


def _ends(
    rows: list[Row], header: bool | None, notices: list[str]
) -> Iterator[tuple[Field, Field]]:
    width = len(rows[0].fields) if rows else 0
    places = _take_header(rows, header, notices)
    for row in rows:
        weighted = width == 3 == len(row.fields) and (
            _is_number(row.fields[2]) or not row.fields[2].text
        )
        if len(row.fields) != width or not (places or width == 2 or weighted):
            wanted = f"{width} fields" if places else "two nodes" + " and a weight" * (width == 3)
            raise fault_at(row.line, f"expected {wanted}, found {row.text[:40]!r}")
        u, v = (row.fields[at] for at in places or (0, 1))
        if Field("") in (u, v):
            raise fault_at(row.line, f"an end of the edge is missing in {row.text[:40]!r}")
        yield u, v


def _labels(fields: Iterable[Field]) -> dict[Field, Hashable]:
    """Bare whole numbers are ints, and all else is text. Beside "2", so is "2.0" an int."""
    labels: dict[Field, Hashable] = {
        f: int(f.text) if not f.quoted and _INTEGER.fullmatch(f.text) else f.text for f in fields
    }
    floats = [
        f for f, label in labels.items() if label == f.text and not f.quoted and _is_number(f)
    ]
    whole = {
        f: int(float(f.text))
        for f in floats
        if _WHOLE_FLOAT.fullmatch(f.text) and float(f.text) % 1 == 0
    }
    ints = {label for label in labels.values() if isinstance(label, int)}
    all_whole = len(whole) == len(floats) and bool(ints or any("e" in f.text for f in whole))
    return labels | {f: number for f, number in whole.items() if all_whole or number in ints}


def _doubts(
    edges: list[tuple[Hashable, Hashable]], comments: list[tuple[int, str]], sep: str
) -> Iterator[str]:
    if len(edges) > 1:
        (u, v), rest = edges[0], {end for edge in edges[1:] for end in edge}
        counts = len(edges) > 3 and (u, v) == (len(rest), len(edges) - 1)
        stem = _stem_of(u, v) if rest.isdisjoint((u, v)) else None
        names = stem is not None and not any(str(end).startswith(stem or "\n") for end in rest)
        if counts or names:
            other = "counts the nodes and edges" if counts else "names the columns"
            yield (
                f"the first line, {edges[0]}, was read as an edge; if it {other}, pass "
                f"{option('header', True)}"
            )
    like_edges = (
        n for n, text in comments if len(text.split() if sep == " " else split_at(sep, text)) == 2
    )
    if skipped := list(like_edges):
        yield f"line {brief(skipped)} was skipped as a comment; if it is an edge, quote its labels"


def _heads_an_index(line: str) -> bool:
    """pandas heads its index with nothing, so there a first tab counts."""
    return line.startswith("\t") and bool(_named_ends(Row(0, line, split_at("\t", line))))


def read(text: str, sep: str | None, header: bool | None, notices: list[str]) -> Graph:
    declared, comments, lines = list[Field](), list[tuple[int, str]](), list[tuple[int, str]]()
    for line, raw in enumerate(text.split("\n"), 1):
        if not (stripped := raw.strip().lstrip("\ufeff")) or not stripped.strip(",;"):
            continue
        if stripped[0] not in "#%":
            lines.append((line, "\t" * (not lines and _heads_an_index(raw)) + stripped))
        elif node := _NODE_LINE.fullmatch(stripped):
            declared += split_at_spaces(line, node[1])
        elif re.match(r".\w", stripped):
            comments.append((line, stripped))
    rows, sep = split_rows(lines, sep or (" " if declared else None))
    if (
        header is None
        and rows
        and set(rows[0].fields) <= set(declared)
        and not _is_old_header(rows)
    ):
        header = False
    ends = list(_ends(rows, header, notices))
    labels = _labels(dict.fromkeys([*declared, *(end for edge in ends for end in edge)]))
    if len(set(labels.values())) > MAX_NODES:
        raise InputError(f"there are more than {MAX_NODES:,} nodes, which is the limit")
    edges = [(labels[u], labels[v]) for u, v in ends]
    notices.extend(_doubts(edges, comments, sep))
    return Graph(edges, labels.values())


def _is_old_header(rows: list[Row]) -> bool:
    """Files of ours may have "source target" above a first edge that looks like a header."""
    return len(rows) > 1 and rows[0].text == "source target" and bool(_named_ends(rows[1]))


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
    return same_order and found.number_of_edges() == len(lines)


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
