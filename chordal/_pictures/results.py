"""What a result looks like: as a picture, and in a notebook."""

import math
from typing import TYPE_CHECKING, Any

from chordal._formats.files import FilePath
from chordal._learning.explanation import Explanation
from chordal._oracles.data_tests import DataTest, GaussianTest
from chordal._pictures import drawing, summary
from chordal._pictures.scene import Link

if TYPE_CHECKING:
    from chordal._learning.result import Result


def _strength(test: DataTest, why: Explanation) -> float:
    """The size of the partial correlation; for categories, Linfoot's (1957) counterpart of it."""
    if why.statistic is None:
        return 0
    if isinstance(test, GaussianTest):
        return abs(why.statistic)
    return math.sqrt(-math.expm1(-why.statistic / test.n))


def plot_result(result: "Result", path: FilePath | None) -> Any:
    graph, test, apart = result._graph, result._test, result.fill
    if test is not None and result.method == "stepwise":
        strengths = {edge: _strength(test, result.explain(*edge)) for edge in graph.edges}
        legend = {f"strength {level}": Link((0, 0), level) for level in (0.1, 0.8)}
        return drawing.picture(graph, path, strengths, [], legend if strengths else {})
    meaning = "fill"
    if apart is None:
        meaning = "fixed in a separator"
        apart = [edge for edge in graph.edges if result.explain(*edge).reason == "fixed"]
    return drawing.picture(graph, path, {}, apart, drawing.fill_legend(meaning) if apart else {})


def result_html(result: "Result") -> str:
    cliques = result.junction_tree._ordered_cliques() if result.is_chordal else []
    tables = [summary.html_table(["clique"], [[clique] for clique in cliques], len(cliques))]
    if result._test is not None and result.method == "stepwise":
        rows = sorted(result._edge_rows(), key=lambda row: 1 if row[-1] is None else row[-1])
        header = ["edge", "given", "statistic", "df", "p"]
        shown = [[f"{u} - {v}", *figures] for u, v, _, *figures in rows[: summary.MOST_ROWS]]
        tables.append(summary.html_table(header, shown, len(rows)))
    return summary.html_summary(repr(result)[1:-1], result.notices, tables)
