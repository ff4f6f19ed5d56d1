"""What a learner returns."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from chordal import _core
from chordal._checks import stored_version, true_or_false
from chordal._errors import InputError, warn
from chordal._files.io import FilePath, extension, write_atomically
from chordal._files.spreadsheet import write_csv
from chordal._graphs.formats import graphml
from chordal._graphs.formats.by_extension import write_graph
from chordal._graphs.triangulation import fill_edges
from chordal._learners import display
from chordal._learners.decomposition import Decomposition
from chordal._learners.direct import restored_direct
from chordal._learners.edge_table import (
    NUMBER_COLUMNS,
    EdgeConfidence,
    Records,
    edge_attributes,
    edge_records,
)
from chordal._plot.drawing import PICTURE_FORMATS, picture
from chordal._support import brief, counted, option, public
from chordal._tables.column import Column

if TYPE_CHECKING:
    import pandas as pd


@public
class Result(Decomposition):
    """The direct dependences and their chordal model, with the cost and the reason for each edge.

    `learn` and `Learner.run` return one. It can be pickled, and then keeps its table.

    Attributes
    ----------
    graph : Graph
        The model: the learned graph, with its fill. See `direct` for the dependences alone.
        Changing it does not change the rest of the result.
    method : str
        The name of the method that learned it.
    finished : bool
        False if a limit or a stop ended the run early.
    optimal : bool
        Whether the graph is proven to have the best score that the constraints allow.
    tests_by_order : dict
        The number of questions asked, by the number of nodes given.
    columns : dict
        For a table, how each column was read, as a `Column` by name.
    notices : list of str
        What was assumed or set aside, as it was also warned.

    Examples
    --------
    >>> from chordal import example_path, learn
    >>> result = learn(example_path("garden"))
    >>> result.direct.neighbors("soil"), result.width, result.finished
    (['rain', 'sprinkler', 'growth'], 2, True)
    >>> print(result.columns["season"])
    discrete, 3 levels
    """

    @property
    def tests(self) -> int:
        """The number of questions asked, repeats included.

        A `SeparationOracle` answers some series of them at once, and each of those counts.

        Examples
        --------
        >>> from chordal import FullOrder, Graph, SeparationOracle
        >>> FullOrder().run(SeparationOracle(Graph(nodes=range(5)))).tests
        10
        """
        return sum(self.tests_by_order.values())

    @property
    def max_order(self) -> int:
        """The largest number of nodes given in any question; 0 if none was asked.

        Examples
        --------
        >>> from chordal import Graph, MinimalIMap, SeparationOracle
        >>> result = MinimalIMap().run(SeparationOracle(Graph([(0, 1), (1, 2)])))
        >>> result.max_order
        1
        """
        return max(self.tests_by_order, default=0)

    def edge_table(self, confidence: EdgeConfidence | None = None) -> "pd.DataFrame":
        """List the direct edges, strongest first, and then the fill, each with its test.

        A strength is on the scale of a partial correlation. Where `sign` is 0 the dependence has no
        direction, as with a category of three levels or a curve that turns, and the strength is
        only its size. The p-values come after a search, so they overstate the evidence. See
        `bootstrap`.

        Parameters
        ----------
        confidence : Confidence, optional
            Adds the column confidence, with the probability that the model has the edge, and from a
            bootstrap also direct_confidence, with the share of resamples in which it is direct.

        Returns
        -------
        pandas.DataFrame
            With the columns u, v and reason; given, statistic, df and p_value, from a test; and
            strength, sign, direct and in_model. `Explanation` describes them. A direct edge that
            the model lacks has the test that found it. For a table that was read in blocks, the
            column sampled says whose figures rest on the sample, and not on all rows.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> table = learn(example_path("garden")).edge_table()
        >>> table.columns[-4:].tolist(), bool(table.direct.all())
        (['strength', 'sign', 'direct', 'in_model'], True)
        """
        import pandas as pd

        header, rows = self._edge_records(confidence)
        types = dict.fromkeys(NUMBER_COLUMNS, float) | {"sign": int, "in_model": bool}
        table = pd.DataFrame(rows, columns=header).astype(types)
        return table.astype({"direct": "boolean" if table.direct.isna().any() else bool})

    def _with_min_strength(self, min_strength: float | None) -> "Result":
        self._direct_options = {**(self._direct_options or {}), "min_strength": min_strength}
        return self

    def _edge_records(self, confidence: EdgeConfidence | None) -> Records:
        return edge_records(self._explained_edges(), confidence)

    def plot(
        self,
        path: FilePath | None = None,
        *,
        around: Hashable | None = None,
        confidence: EdgeConfidence | None = None,
    ) -> Any:
        """Draw the direct edges and the fill, and the model's junction tree.

        From data, a stronger edge is thicker and darker, and draws its ends closer. It is blue if
        it is positive and orange if it is negative. Fill is dashed. A tree that would crowd out
        such a picture is left out, and ``chordal.plot(result.graph)`` draws it.

        Parameters
        ----------
        path : str or path, optional
            An .svg, .png or .pdf file to write, or an .html page that can zoom and search. Without
            one, the figure is pyplot's.
        around : hashable, optional
            Draws only this node and its neighbours, from data only the direct ones.
        confidence : Confidence, optional
            Makes the less certain edges paler.

        Returns
        -------
        matplotlib.figure.Figure or None
            None for a page, which needs no matplotlib.

        Raises
        ------
        InputError
            If the graph is too large to draw, or the extension or the node is unknown.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> figure = learn(example_path("garden")).plot("soil.svg", around="soil")
        """
        return picture(display.scene_of(self, confidence), path, around)

    def write(
        self, path: FilePath, confidence: EdgeConfidence | None = None, *, direct: bool = False
    ) -> None:
        """Write a picture, the edge table or the graph.

        In GraphML each edge has its strength, its sign, and whether it is direct.

        Parameters
        ----------
        path : str or path
            Its extension picks the form: one that `plot` or `write_graph` takes, or .csv for the
            edge table.
        confidence : Confidence, optional
            As for `plot` and `edge_table`.
        direct : bool, default False
            Whether a graph file gets the direct edges in place of `graph`. Pictures and the edge
            table always have both, and a .td file has the model's junction tree.

        Raises
        ------
        InputError
            If the extension is unknown, the file cannot be written, or direct edges are asked for
            and not known.

        Examples
        --------
        >>> from chordal import example_path, learn
        >>> result = learn(example_path("garden"))
        >>> result.write("edges.csv")
        >>> result.write("direct.graphml", direct=True)
        """
        graph = self._direct if true_or_false("direct", direct) else self._graph
        if graph is None:
            raise InputError(f"this result of {self.method} does not know its direct edges")
        if extension(path) in PICTURE_FORMATS:
            self.plot(path, confidence=confidence)
        elif extension(path) == "csv":
            write_atomically(path, write_csv(*self._edge_records(confidence)))
        elif extension(path) == "graphml":
            records = self._edge_records(confidence)
            attributes = edge_attributes(records, "direct" if direct else "in_model")
            write_atomically(path, graphml.write(graph, attributes))
            if self._direct is not None and (lacking := fill_edges(graph, self._direct)):
                warn(
                    [
                        f"{path} has the chordal model, which lacks "
                        f"{counted(len(lacking), 'direct edge')}: {brief(lacking, most=3)}; "
                        f"{option('direct', True)} writes the direct edges instead"
                    ]
                )
        else:
            write_graph(self.junction_tree if extension(path) == "td" else graph, path)

    def __repr__(self) -> str:
        facts = [counted(len(self._graph), "node")]
        edges = counted(self._graph.number_of_edges(), "edge")
        if self._direct is not None:
            facts.append(counted(self._direct.number_of_edges(), "direct edge"))
            edges = f"a model of {edges}"
        if self._fill:
            edges += f" ({len(self._fill):,} fill)"
        facts += [edges, f"width {self.width}" if self.is_chordal else "not chordal"]
        facts.append(counted(self.tests, "test"))
        if not self.finished or self._direct_cut_short():
            facts.append("unfinished")
        return f"<Result of {self.method}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        cliques = self.junction_tree._ordered_cliques() if self.is_chordal else []
        return display.result_html(self, repr(self)[1:-1], cliques)

    def __getstate__(self) -> dict[str, Any]:
        options = self._direct_options
        return {
            # Version 2 adds the recorded answers and the notices, 3 whether it is optimal, 4 the
            # direct edges of a table, and 5 what all rows added to a sample.
            "version": 5,
            "method": self.method,
            "outcome": self._outcome.state(),
            "test": self._test,
            "constraints": self._constraints,
            "hidden": self._hidden,
            "notices": self.notices,
            "columns": [tuple(vars(column).values()) for column in self.columns.values()],
            # Whoever watches the progress belongs to this process.
            "direct_options": None if options is None else options | {"progress": None},
            "direct": None if self._searched is None else self._searched.state(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored_version("the pickled result", state.get("version"), newest=5)
        Result.__init__(
            self,
            _core.restored_outcome(state["outcome"]),
            state["method"],
            state["test"],
            state["constraints"],
        )
        self._hidden = state["hidden"]
        self.notices = state.get("notices", self.notices)
        if "columns" in state:
            self.columns = {fields[0]: Column(*fields) for fields in state["columns"]}
        # Before version 4 the run's alpha was not kept, so its direct edges stay unknown.
        self._direct_options = state.get("direct_options")
        if state.get("direct") is not None:
            self._searched = restored_direct(state["test"], state["direct"])
