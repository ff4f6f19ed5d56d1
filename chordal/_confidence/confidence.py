"""What `bootstrap` and `posterior` return."""

import contextlib
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._checks import real_number, stored_version, whole_number
from chordal._confidence.consensus import consensus
from chordal._core import Graph, Labels
from chordal._errors import InputError, NoDataError
from chordal._families.interface import DataTest
from chordal._files.io import FilePath
from chordal._learners.display import link_for
from chordal._learners.explanation import Explanation
from chordal._plot import summary
from chordal._plot.drawing import picture
from chordal._plot.scene import Link, Scene
from chordal._support import counted, public

if TYPE_CHECKING:
    import pandas as pd

_FILL_SHARE = 0.2
"""Fill is sought among the pairs with at least this share of the threshold."""


def pair_index(u: Any, v: Any) -> Any:
    """Of positions u < v."""
    return v * (v - 1) // 2 + u


def pairs_at(indices: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    higher = ((1 + np.sqrt(1 + 8 * indices)) // 2).astype(np.intp)
    return indices - pair_index(0, higher), higher


@public
@dataclass(frozen=True, eq=False, repr=False)
class Confidence:
    """A probability for each edge, from `bootstrap` or `posterior`.

    Attributes
    ----------
    nodes : tuple
        The columns.
    method : {"bootstrap", "exact", "sample"}
        How it was computed. The last two are posteriors.
    count : int
        How many resamples, graphs or sampler steps it rests on.
    finished : bool
        False if a timeout or a stop ended the run early. If nothing was done by then, the
        probabilities are NaN.
    disagreement : float or None
        For a sampled posterior, the largest difference between two chains in the probability of
        any edge. Above 0.08 there is a warning.
    notices : list of str
        What was assumed, set aside or doubted, as it was also warned.

    Examples
    --------
    >>> from chordal import example_path, posterior
    >>> confidence = posterior(example_path("garden"))
    >>> round(confidence.probability("rain", "soil"), 2), confidence.method
    (1.0, 'exact')
    """

    nodes: tuple[Hashable, ...]
    method: str
    count: int
    finished: bool
    disagreement: float | None
    notices: list[str]
    _probabilities: NDArray[np.float64]
    """By `pair_index`."""
    _test: DataTest | None
    _graphs: list[tuple[NDArray[Any], float, float]] = field(default_factory=list)
    """The best, each as the indices of its edges, its probability and its marginal likelihood."""

    @cached_property
    def _labels(self) -> Labels:
        return Labels(self.nodes)

    def probability(self, u: Hashable, v: Hashable) -> float:
        """Give the probability of one edge.

        Parameters
        ----------
        u, v : hashable
            Two different nodes, in either order.

        Returns
        -------
        float
            The share of resamples that have the edge, or its posterior probability.

        Raises
        ------
        InputError
            If a node is unknown, or the two are the same.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> round(posterior(example_path("garden")).probability("growth", "umbrellas"), 2)
        0.0
        """
        low, high = sorted(map(self._labels.position, (u, v)))
        if low == high:
            raise InputError(f"an edge needs two different nodes, but both are {u!r}")
        return float(self._probabilities[pair_index(low, high)])

    def _edges(self, indices: NDArray[Any]) -> list[tuple[Hashable, Hashable]]:
        return [(self.nodes[u], self.nodes[v]) for u, v in zip(*pairs_at(indices), strict=True)]

    def _rows(self, threshold: float) -> list[tuple[Hashable, Hashable, float]]:
        chosen = np.flatnonzero(~(self._probabilities < threshold))
        chosen = chosen[np.lexsort((*pairs_at(chosen)[::-1], -self._probabilities[chosen]))]
        chances = self._probabilities[chosen].tolist()
        return [(*edge, chance) for edge, chance in zip(self._edges(chosen), chances, strict=True)]

    def to_pandas(self, threshold: float = 0) -> "pd.DataFrame":
        """List the pairs, the likeliest first.

        Parameters
        ----------
        threshold : float, default 0
            Leaves out the pairs that are less likely than this.

        Returns
        -------
        pandas.DataFrame
            With the columns u, v and probability.

        Raises
        ------
        InputError
            If the threshold is not from 0 to 1.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> posterior(example_path("garden")).to_pandas().shape
        (15, 3)
        """
        import pandas as pd

        rows = self._rows(real_number("threshold", threshold, most=1))
        return pd.DataFrame(rows, columns=["u", "v", "probability"]).astype({"probability": float})

    def _at_least(self, threshold: float) -> Graph:
        chances = self._probabilities
        return Graph(
            self._edges(np.flatnonzero((chances >= threshold) & (chances > 0))), self.nodes
        )

    def graph(self, threshold: float = 0.5) -> Graph:
        """Build the consensus: the likely edges, and as few more as make them chordal.

        Parameters
        ----------
        threshold : float, default 0.5
            The least probability of an edge that is kept in its own right.

        Returns
        -------
        Graph
            A chordal graph. `Graph.is_permanent` is true of the likely edges, and false of fill.

        Raises
        ------
        InputError
            If the threshold is not from 0 to 1.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> posterior(example_path("garden")).graph(0.9).neighbors("soil")
        ['rain', 'sprinkler', 'growth']
        """
        threshold = real_number("threshold", threshold, most=1)
        kept, wider = self._at_least(threshold), self._at_least(threshold * _FILL_SHARE)
        return consensus(kept, wider, self.probability)

    def fill(self, threshold: float = 0.5) -> list[tuple[Hashable, Hashable]]:
        """List the edges that the consensus has only to be chordal.

        Parameters
        ----------
        threshold : float, default 0.5
            As for `graph`.

        Returns
        -------
        list of tuple
            Pairs that are less likely than the threshold.

        Raises
        ------
        InputError
            If the threshold is not from 0 to 1.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> posterior(example_path("garden")).fill()
        []
        """
        graph = self.graph(threshold)
        return [edge for edge in graph.edges if not graph.is_permanent(*edge)]

    def top_graphs(self, count: int = 5) -> "pd.DataFrame":
        """List the most probable graphs of a posterior.

        A sampler lists those that it met. On many columns each is met about once, and so its
        probability says only that it is small.

        Parameters
        ----------
        count : int, default 5
            How many. Up to 1,000 are kept, or fewer on hundreds of columns.

        Returns
        -------
        pandas.DataFrame
            With the columns graph, probability and log_marginal_likelihood.

        Raises
        ------
        ChordalError
            For a bootstrap, which weighs no graphs.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> best = posterior(example_path("garden")).top_graphs(1)
        >>> len(best.graph[0].edges), bool(best.probability[0] > 0.9)
        (7, True)
        """
        import pandas as pd

        if self.method == "bootstrap":
            raise NoDataError("a bootstrap gives no probabilities of whole graphs; posterior does")
        best = self._graphs[: whole_number("count", count)]
        rows = [(Graph(self._edges(indices), self.nodes), *figures) for indices, *figures in best]
        return pd.DataFrame(rows, columns=["graph", "probability", "log_marginal_likelihood"])

    def _link(self, graph: Graph, u: Hashable, v: Hashable) -> Link:
        given = tuple(w for w in graph.neighbors(u) if graph.has_edge(v, w))
        why = Explanation(u, v, True, "chosen", given)
        with contextlib.suppress(InputError):  # more neighbours than rows, for example
            why = replace(why, **self._test.test(u, v, given)._asdict()) if self._test else why
        link = link_for(why, self._test, not graph.is_permanent(u, v))
        return replace(link, confidence=self.probability(u, v))

    def plot(
        self,
        path: FilePath | None = None,
        *,
        threshold: float = 0.5,
        around: Hashable | None = None,
    ) -> Any:
        """Draw the consensus as `Result.plot` would, with less likely edges paler and fill dashed.

        Parameters
        ----------
        path : str or path, optional
            An .svg, .png or .pdf file to write, or an .html page. Without one, the figure is
            pyplot's.
        threshold : float, default 0.5
            As for `graph`.
        around : hashable, optional
            Draws only this node and its neighbours.

        Returns
        -------
        matplotlib.figure.Figure or None
            None for a page.

        Raises
        ------
        InputError
            If the graph is too large to draw, or the extension or the node is unknown.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> posterior(example_path("garden")).plot("confidence.html")
        """
        graph = self.graph(threshold)
        return picture(Scene(graph, {e: self._link(graph, *e) for e in graph.edges}), path, around)

    def _source(self) -> str:
        return {
            "bootstrap": f"bootstrap of {counted(self.count, 'resample')}",
            "exact": f"exact posterior over {counted(self.count, 'graph')}",
            "sample": f"posterior from {counted(self.count, 'step')}",
        }[self.method] + ", unfinished" * (not self.finished)

    def __repr__(self) -> str:
        likely, sure = (np.count_nonzero(self._probabilities >= least) for least in (0.5, 0.9))
        return (
            f"<Confidence by {self._source()}: {counted(len(self.nodes), 'node')}, "
            f"{counted(int(likely), 'edge')} at 0.5 or more, {sure:,} at 0.9 or more>"
        )

    def _repr_html_(self) -> str:
        rows = self._rows(0.1) if self.count else []
        table = summary.html_table(["u", "v", "probability"], rows, len(rows))
        return summary.html_summary(repr(self)[1:-1], self.notices, [table])

    def __getstate__(self) -> tuple[Any, ...]:
        return 1, {name: value for name, value in vars(self).items() if name != "_labels"}

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled confidence", state[0])
        vars(self).update(state[1])
