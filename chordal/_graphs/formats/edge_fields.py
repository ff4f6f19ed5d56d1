"""Splitting the lines of an edge list, by one separator for the whole file."""

import json
import re
from dataclasses import dataclass
from typing import NamedTuple

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import option

SEPARATORS = ("\t", ",", ";", " ")
BARE = r'[^\s,"#%{][^\s,"]*'
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SPACED_FIELD = re.compile(rf'("(?:[^"\\]|\\.)*"|{BARE})(\s*,\s*|\s+|$)')
_FIELD_BEFORE = {
    sep: re.compile(rf' *(?:"((?:[^"]|"")*)" *|((?!")[^{sep}]*))({sep}|$)')
    for sep in SEPARATORS[:-1]
}
# A comment, or the attributes that networkx writes. "Room #1" is a label.
_TRAILER = re.compile(r"\s+[#%](?:\s.*)?$|(?<=[\t,;]\d)(\d*)\s+[#%].*|[\s,;]\{(?:['\"].*)?\}$")


class Field(NamedTuple):
    text: str
    quoted: bool = False

    @property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.text))


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    fields: list[Field]


def _unescaped(line: int, field: str) -> Field:
    if not field.startswith('"'):
        return Field(field)
    try:
        return Field(json.loads(field, strict=False), quoted=True)
    except ValueError:
        raise fault_at(line, f"the quoted label {field} has a bad backslash escape") from None


def split_at_spaces(line: int, text: str) -> list[Field]:
    """Or at commas, but not at both. Quotes are as in JSON."""
    fields, commas, at = list[Field](), set[bool](), 0
    while at < len(text) and text[at] not in ("#%{" if len(fields) >= 2 else "#%"):
        match = _SPACED_FIELD.match(text, at)
        if not match:
            raise fault_at(line, f"cannot read a label at {text[at : at + 20]!r}")
        fields.append(_unescaped(line, match[1]))
        at = match.end()
        if at < len(text) and text[at] not in "#%{":
            commas.add("," in match[2])
    if len(commas) > 1:
        raise fault_at(line, f"expected two nodes, found commas and spaces in {text[:40]!r}")
    return fields


def split_at(sep: str, text: str) -> list[Field]:
    """Quotes are as in CSV. It gives nothing if they are not."""
    fields, at = [], 0
    if not text.endswith('"'):
        text = _TRAILER.sub(lambda match: match[1] or "", text)
    while match := _FIELD_BEFORE[sep].match(text, at):
        quoted, bare, after = match.groups()
        fields.append(
            Field(bare.strip()) if quoted is None else Field(quoted.replace('""', '"'), True)
        )
        if not after:
            return fields
        at = match.end()
    return []


def _rows_apart_by(sep: str, lines: list[tuple[int, str]]) -> list[Row] | None:
    rows = []
    for line, text in lines:
        if len(fields := split_at(sep, text)) < 2:
            return None
        rows.append(Row(line, text, fields))
    return rows


def _has_one_length(rows: list[Row] | None) -> bool:
    return rows is not None and len({len(row.fields) for row in rows}) == 1


def split_rows(lines: list[tuple[int, str]], sep: str | None) -> tuple[list[Row], str]:
    """The rows and their separator. That is the first of SEPARATORS that every line has."""
    if sep is None:
        found = {sep: _rows_apart_by(sep, lines) for sep in SEPARATORS[:-1]}
        if not found["\t"] and _has_one_length(found[","]) and _has_one_length(found[";"]):
            raise InputError(
                "the labels could be apart by commas or by semicolons: say which with "
                f"{option('sep', ',')} or {option('sep', ';')}"
            )
        if _has_one_length(found[";"]):
            found[","] = None
        for mark, rows in found.items():
            if rows:
                return rows, mark
    if sep in (None, " "):
        return [Row(line, text, split_at_spaces(line, text.strip())) for line, text in lines], " "
    return [Row(line, text, split_at(str(sep), text)) for line, text in lines], str(sep)
