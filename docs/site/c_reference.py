"""The C reference, from chordal.h.

The header is paragraphs with blank lines between them. Each is a heading, or a comment followed by
the declarations that it describes.
"""

import re
import textwrap
from collections.abc import Iterator

_PARAGRAPH = re.compile(r"(?:/\*(?P<comment>.*?)\*/\n)?(?P<code>(?:[^\n]+\n)*)\n*", re.DOTALL)
_FUNCTION = re.compile(r"CHORDAL_API\s+([^;]*);")
_NAMED = {
    "type": r"typedef[^;{(]* (chordal_\w+)(?:;| \{)|\(\*(chordal_\w+)\)",
    "macro": r"#define (CHORDAL_\w+)|^    (CHORDAL_\w+) =",
}


def _prose(comment: str) -> str:
    text = re.sub(r"^ \* ?", "", comment.strip(), flags=re.MULTILINE)
    parts = re.split(r"`([^`]*)`", text)
    parts[::2] = (re.sub(r"([*|\\]|\b_)", r"\\\1", part) for part in parts[::2])
    parts[1::2] = (f"``{part}``" for part in parts[1::2])
    return "".join(parts)


def _conventions(comment: str) -> str:
    """The opening comment ends in a table of two columns, which becomes a definition list."""
    table = _prose(comment).split("\n\n", 1)[1]
    return re.sub(r"^(\w+) {2,}", r"\n\1\n" + " " * 11, table, flags=re.MULTILINE)


def _directive(kind: str, signatures: list[str], body: str) -> str:
    start = f".. c:{kind}:: "
    listed = ("\n" + " " * len(start)).join(" ".join(each.split()) for each in signatures)
    return f"{start}{listed}\n\n{textwrap.indent(body, '   ')}\n"


def _entry(comment: str, code: str) -> str:
    if heading := re.fullmatch(r" -+ (.*?) -+ ", comment):
        return f"{heading[1]}\n{'-' * len(heading[1])}\n"
    if not comment:
        raise SystemExit(f"this needs a comment in chordal.h:\n{code}")
    if functions := _FUNCTION.findall(code):
        return _directive("function", functions, _prose(comment))
    if not code:
        return _prose(comment) + "\n"
    shown = f"{_prose(comment)}\n\n.. code-block:: c\n\n{textwrap.indent(code, '   ')}"
    for kind, pattern in _NAMED.items():
        if names := ["".join(found) for found in re.findall(pattern, code, re.MULTILINE)]:
            return _directive(kind, names, shown)
    raise SystemExit(f"the C reference cannot name what this declares:\n{code}")


def _entries(header: str) -> Iterator[str]:
    yield "C reference\n===========\n"
    yield "This is ``chordal.h``. :doc:`/docs/embedding` says how to build with it.\n"
    yield _conventions(header[2 : header.index("*/")]) + "\n"
    body = header[header.index("/* ----") : header.rindex("#ifdef __cplusplus")]
    for paragraph in _PARAGRAPH.finditer(body):
        if paragraph[0].strip():
            yield _entry(paragraph["comment"] or "", paragraph["code"])


def page(header: str) -> str:
    text = "\n".join(_entries(header))
    declared = re.findall(r"^CHORDAL_API[^(;]*?(\w+)\(", header, re.MULTILINE)
    if missing := [name for name in declared if f"{name}(" not in text]:
        raise SystemExit(f"the C reference lacks {', '.join(missing)}")
    return text
