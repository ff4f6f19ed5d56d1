"""What a learned graph looks like: as a picture, and in a notebook."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from chordal._core import Graph
from chordal._files.io import FilePath
from chordal._learners.explanation import Explanation
from chordal._plot import drawing, summary
from chordal._plot.scene import Edge, Link


def plot_strengths(
    graph: Graph,
    path: FilePath | None,
    edges: Iterable[Explanation],
    strength: Callable[[Hashable, Hashable, float], float],
) -> Any:
    strengths = {
        (e.u, e.v): 0 if e.statistic is None else strength(e.u, e.v, e.statistic) for e in edges
    }
    legend = {f"strength {level}": Link((0, 0), level) for level in (0.1, 0.8)}
    return drawing.picture(graph, path, strengths, [], legend if strengths else {})


def plot_fill(graph: Graph, path: FilePath | None, apart: list[Edge], meaning: str) -> Any:
    return drawing.picture(graph, path, {}, apart, drawing.fill_legend(meaning) if apart else {})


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
