"""What `bootstrap` and `posterior` return."""

import contextlib
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._checks import real_number, stored_version, true_or_false, whole_number
from chordal._confidence.consensus import consensus
from chordal._confidence.tally import DirectShares
from chordal._core import Graph, Labels
from chordal._errors import InputError, NoDataError
from chordal._families.interface import DataTest
from chordal._files.io import FilePath
from chordal._learners.explanation import Explanation
from chordal._plot import summary
from chordal._plot.drawing import picture
from chordal._plot.scene import Link, Scene
from chordal._support import counted, public

if TYPE_CHECKING:
    import pandas as pd

_FILL_SHARE = 0.2
"""Fill is sought among the pairs with at least this share of the threshold."""
_LEAST_SHOWN = 0.1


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

    Both say how likely the chordal model is to have an edge, which may be fill. A bootstrap also
    says how often the edge is direct, and its summary and picture lead with that.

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
    _direct: DirectShares | None = None

    @cached_property
    def _labels(self) -> Labels:
        return Labels(self.nodes)

    def _index(self, u: Hashable, v: Hashable) -> int:
        low, high = sorted(map(self._labels.position, (u, v)))
        if low == high:
            raise InputError(f"an edge needs two different nodes, but both are {u!r}")
        return int(pair_index(low, high))

    def _chances(self, direct: bool) -> NDArray[np.float64]:
        if not true_or_false("direct", direct):
            return self._probabilities
        if self._direct is None:
            cause = "a posterior is over chordal graphs"
            if self.method == "bootstrap":
                cause = "this bootstrap had direct=False or was stored by an earlier release"
            raise InputError(f"{cause}, and does not tell direct edges from fill: run bootstrap")
        return self._direct.shares

    def probability(self, u: Hashable, v: Hashable, *, direct: bool = False) -> float:
        """Give the probability of one edge.

        Parameters
        ----------
        u, v : hashable
            Two different nodes, in either order.
        direct : bool, default False
            Whether to ask about `Result.direct` in place of the model. Only a bootstrap knows.

        Returns
        -------
        float
            The share of resamples that have the edge, or its posterior probability.

        Raises
        ------
        InputError
            If a node is unknown, the two are the same, or direct edges were not counted.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> round(posterior(example_path("garden")).probability("growth", "umbrellas"), 2)
        0.0
        """
        return float(self._chances(direct)[self._index(u, v)])

    def _edges(self, indices: NDArray[Any]) -> list[tuple[Hashable, Hashable]]:
        return [(self.nodes[u], self.nodes[v]) for u, v in zip(*pairs_at(indices), strict=True)]

    def _ranked(self, threshold: float, direct: bool) -> NDArray[Any]:
        """The pairs that reach the threshold. Of equally likely ones the direct and strong lead."""
        chances = self._chances(direct)
        chosen = np.flatnonzero(~(chances < threshold))
        ties = [*pairs_at(chosen)[::-1]]
        if self._direct is not None:
            ties += [-abs(self._direct.strengths[chosen]), -self._direct.shares[chosen]]
        return chosen[np.lexsort((*ties, -chances[chosen]))]

    def _rows(
        self, threshold: float, direct: bool = False
    ) -> list[tuple[Hashable, Hashable, float]]:
        chosen = self._ranked(threshold, direct)
        chances = self._chances(direct)[chosen].tolist()
        return [(*edge, chance) for edge, chance in zip(self._edges(chosen), chances, strict=True)]

    def to_pandas(self, threshold: float = 0, *, direct: bool = False) -> "pd.DataFrame":
        """List the pairs, the likeliest first, and of those the direct and the strongest.

        Parameters
        ----------
        threshold : float, default 0
            Leaves out the pairs that are less likely than this.
        direct : bool, default False
            Whether the order and the threshold go by direct_probability.

        Returns
        -------
        pandas.DataFrame
            With the columns u, v and probability, which is that of the model. A bootstrap adds
            direct_probability, and the mean strength and the sign of the resamples in which the
            pair was direct.

        Raises
        ------
        InputError
            If the threshold is not from 0 to 1, or direct edges were not counted.

        Examples
        --------
        >>> from chordal import example_path, posterior
        >>> posterior(example_path("garden")).to_pandas().shape
        (15, 3)
        """
        import pandas as pd

        chosen = self._ranked(real_number("threshold", threshold, most=1), direct)
        table = pd.DataFrame(self._edges(chosen), columns=["u", "v"])
        table["probability"] = self._probabilities[chosen]
        if self._direct is not None:
            table["direct_probability"] = self._direct.shares[chosen]
            table["strength"] = self._direct.strengths[chosen]
            table["sign"] = self._direct.signs[chosen].astype(int)
        return table

    def _at_least(self, threshold: float, direct: bool = False) -> Graph:
        chances = self._chances(direct)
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

    def _model_link(self, graph: Graph, u: Hashable, v: Hashable) -> Link:
        given = tuple(w for w in graph.neighbors(u) if graph.has_edge(v, w))
        why = Explanation(u, v, True, "chosen", given)
        link = Link(confidence=self.probability(u, v), set_apart=not graph.is_permanent(u, v))
        if self._test is not None:
            with contextlib.suppress(InputError):  # more neighbours than rows, for example
                why = replace(why, **self._test.test(u, v, given)._asdict())
            figures = u, v, why.statistic or 0
            link = replace(
                link, strength=self._test._strength(*figures), sign=self._test._sign(*figures)
            )
        return replace(link, note=str(why))

    def _scene(self, threshold: float) -> Scene:
        model = self.graph(threshold)
        if self._direct is None:
            return Scene(model, {edge: self._model_link(model, *edge) for edge in model.edges})
        direct = self._at_least(threshold, direct=True)
        drawn = Graph([*direct.edges, *model.edges], self.nodes)
        links = {}
        for edge in drawn.edges:
            at = self._index(*edge)
            links[edge] = self._direct.link(at, self._probabilities[at], direct.has_edge(*edge))
        return Scene(drawn, links, model=model)

    def plot(
        self,
        path: FilePath | None = None,
        *,
        threshold: float = 0.5,
        around: Hashable | None = None,
    ) -> Any:
        """Draw the likely edges as `Result.plot` would, with the less likely ones paler.

        A bootstrap draws the edges that are direct often enough, and dashes the other edges of the
        consensus as fill. A posterior draws the consensus, and dashes its `fill`.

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
        return picture(self._scene(threshold), path, around)

    def _source(self) -> str:
        source = {
            "bootstrap": f"bootstrap of {counted(self.count, 'resample')}",
            "exact": f"exact posterior over {counted(self.count, 'graph')}",
            "sample": f"posterior from {counted(self.count, 'step')}",
        }[self.method]
        return source if self.finished else f"{source}, unfinished"

    def _likely(self, noun: str, direct: bool) -> str:
        likely, sure = (np.count_nonzero(self._chances(direct) >= least) for least in (0.5, 0.9))
        return f"{counted(int(likely), noun)} at 0.5 or more, {sure:,} at 0.9 or more"

    def __repr__(self) -> str:
        edges = self._likely("edge", direct=False)
        if self._direct is not None:
            edges = f"{self._likely('direct edge', direct=True)}; in the model {edges}"
        return f"<Confidence by {self._source()}: {counted(len(self.nodes), 'node')}, {edges}>"

    def _repr_html_(self) -> str:
        direct = self._direct
        chosen = self._ranked(_LEAST_SHOWN, direct is not None) if self.count else np.arange(0)
        header = ["u", "v", "probability"]
        if direct is not None:
            header = ["u", "v", "direct", "strength", "in the model"]
        rows = []
        for edge, at in zip(self._edges(chosen[: summary.MOST_ROWS]), chosen, strict=False):
            figures: list[object] = [self._probabilities[at]]
            if direct is not None:
                strength = summary.strength_text(direct.strengths[at], direct.signs[at])
                figures = [direct.shares[at], strength, *figures]
            rows.append([*edge, *figures])
        table = summary.html_table(header, rows, len(chosen))
        return summary.html_summary(repr(self)[1:-1], self.notices, [table])

    def __getstate__(self) -> tuple[Any, ...]:
        """Version 2 adds the direct edges."""
        state = {name: value for name, value in vars(self).items() if name != "_labels"}
        return 2, state | {"_direct": None if self._direct is None else tuple(self._direct)}

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled confidence", state[0], newest=2)
        direct = state[1].get("_direct")
        vars(self).update(state[1], _direct=None if direct is None else DirectShares(*direct))
