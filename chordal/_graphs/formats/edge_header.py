"""Telling an edge list's header from its first edge."""

import re
from collections.abc import Hashable, Iterator

import numpy as np

from chordal._graphs.edges import Edges
from chordal._graphs.formats.edge_fields import Field, Row, split_at
from chordal._support import counted, option

_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"))
_NUMBERED_ENDS = re.compile(r"(?i)(\D+)1\n\1[2]|(.+[_ .])a\n\2b|u\nv|i\nj|start\nend")
_COLUMN_WORD = re.compile(
    r"(?i)(?:node|vertex|id|name|end|col|column|gene|protein|word|user|item|author|actor|person)"
    r"[_ .]?(?:id|name)?[_ .]?"
)


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """Which of these columns, named in lower case, hold the two ends."""
    found = (pair for pair in _END_NAMES if set(pair) <= set(names))
    return next(((names.index(u), names.index(v)) for u, v in found), None)


def _named_ends(first: Row) -> tuple[int, int] | None:
    return named_ends([field.text.lower() for field in first.fields])


def zero_weight_notice(count: int, named: bool) -> str:
    if named:
        return f"a weight of 0 means no edge, which left out {counted(count, 'row')}"
    return (
        f"the third field is 0 in {counted(count, 'line')}, which still gave an edge; if 0 means "
        "no edge, name the columns in a header: source, target and weight"
    )


def _stem_of(u: Hashable, v: Hashable) -> str | None:
    """What two labels such as "gene1" and "gene2" share, if they could name the two columns."""
    alike = _NUMBERED_ENDS.fullmatch(f"{u}\n{v}")
    return alike and (alike[1] or alike[2] or "")


def _differs_from_body(first: Row, body: list[Row]) -> bool:
    u, v, *more = first.fields
    # Among many columns, only their names can tell the ends. An unnamed first one is an index.
    if len(more) > (1 if u.text else 2):
        return False
    if not u.text or (more and not more[0].is_number and body):
        return True
    ends = {field.text for row in body for field in row.fields[:2]}
    if not body or u.text in ends or v.text in ends:
        return False
    numeric = [Field(end).is_number for end in ends]
    if u.is_number or v.is_number:
        return (u.text, v.text) == ("0", "1") and not any(numeric)  # pandas' unnamed columns
    stem = _stem_of(u.text, v.text)
    by_name = bool(stem and _COLUMN_WORD.fullmatch(stem))
    return all(numeric) or (by_name and not any(end.startswith(str(stem)) for end in ends))


def take_header(rows: list[Row], header: bool | None, notices: list[str]) -> tuple[int, int] | None:
    """Removes it from the rows, and says which fields are the ends. None if there is no header."""
    if header is False or not rows or len(rows[0].fields) < 2:
        return None
    first, named = rows[0], _named_ends(rows[0])
    if not (header or named):
        same_length = all(len(row.fields) == len(first.fields) for row in rows[1:])
        weights = all(f.is_number for row in rows[1:] for f in row.fields[2:3])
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
    return named or ((1, 2) if has_index else (0, 1))


def heads_an_index(line: str) -> bool:
    """pandas heads its index with nothing, so there a first tab counts."""
    return line.startswith("\t") and bool(_named_ends(Row(0, line, split_at("\t", line))))


def is_guard_header(rows: list[Row]) -> bool:
    """Files of ours may have "source target" above a first edge that looks like a header."""
    return len(rows) > 1 and rows[0].text == "source target" and bool(_named_ends(rows[1]))


def first_edge_notices(edges: Edges) -> Iterator[str]:
    if len(edges.ends) > 1:
        u, v = (edges.nodes[at] for at in edges.ends[0])
        rest = {
            edges.nodes[at] for at in np.flatnonzero(np.bincount(edges.ends[1:].ravel())).tolist()
        }
        counts = len(edges.ends) > 3 and (u, v) == (len(rest), len(edges.ends) - 1)
        stem = _stem_of(u, v) if rest.isdisjoint((u, v)) else None
        names = stem is not None and not any(str(end).startswith(stem or "\n") for end in rest)
        if counts or names:
            other = "counts the nodes and edges" if counts else "names the columns"
            yield (
                f"the first line, {(u, v)}, was read as an edge; if it {other}, pass "
                f"{option('header', True)}"
            )
