"""A result as HTML, for notebooks."""

from collections.abc import Hashable, Iterable, Sequence
from html import escape

from chordal._support import printable

# Of a table, and of one cell. More would push the rest of a notebook off the screen.
MOST_ROWS, _MOST_LABELS = 12, 30


def strength_text(strength: float | None, sign: int) -> str:
    """With its sign where it has one, so that a bare figure is a size alone."""
    if strength is None:
        return ""
    return f"{strength:+.2f}" if sign else f"{strength:.2f}"


def _cell(value: object) -> str:
    if isinstance(value, tuple | list):
        text = ", ".join(map(printable, value[:_MOST_LABELS]))
        if len(value) > _MOST_LABELS:
            text += ", ..."
    elif isinstance(value, float):
        text = f"{value:.4g}"
    else:
        text = "" if value is None else printable(value)
    # A span of its own keeps a notebook's TeX from pairing up dollar signs.
    return escape(text).replace("$", "<span>$</span>")


def _row(cells: Iterable[object], tag: str) -> str:
    return (
        "<tr>"
        + "".join(f'<{tag} style="text-align:left">{_cell(c)}</{tag}>' for c in cells)
        + "</tr>"
    )


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> str:
    more = f"<p>... and {total - MOST_ROWS:,} more</p>" if total > MOST_ROWS else ""
    body = "".join(_row(row, "td") for row in rows[:MOST_ROWS])
    return f"<table>{_row(header, 'th')}{body}</table>{more}" if total else ""


def html_summary(headline: str, notes: Iterable[Hashable], tables: Iterable[str]) -> str:
    paragraphs = "".join(f"<p>{_cell(note)}</p>" for note in notes)
    return f"<div><p><b>{_cell(headline)}</b></p>{paragraphs}{''.join(tables)}</div>"
