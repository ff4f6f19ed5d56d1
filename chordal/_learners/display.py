"""What a learned graph looks like: as a picture, and in a notebook."""

from collections.abc import Hashable
from typing import Any

from chordal._families.interface import DataTest
from chordal._learners.explanation import Explanation
from chordal._plot import summary
from chordal._plot.scene import Link


def link_for(why: Explanation, test: DataTest | None, set_apart: bool = False) -> Link:
    """With a test on data, it has a strength and perhaps a sign."""
    if test is None:
        return Link(set_apart=set_apart, note=str(why))
    figures = why.u, why.v, why.statistic or 0
    return Link(test._strength(*figures), test._sign(*figures), None, set_apart, str(why))


def result_html(
    headline: str, notices: list[str], cliques: list[list[Hashable]], edges: list[tuple[Any, ...]]
) -> str:
    """`edges` has the rows of the edge table, or none."""
    rows = sorted(edges, key=lambda row: 1 if row[-1] is None else row[-1])
    shown = [[f"{u} - {v}", *figures] for u, v, _, *figures in rows[: summary.MOST_ROWS]]
    tables = [
        summary.html_table(["clique"], [[clique] for clique in cliques], len(cliques)),
        summary.html_table(["edge", "given", "statistic", "df", "p"], shown, len(rows)),
    ]
    return summary.html_summary(headline, notices, tables)
