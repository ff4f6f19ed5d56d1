"""The estimator."""

import contextlib
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._checks import one_of, read_once, real_number, stored_version, whole_number
from chordal._core import MAX_WORKERS, Graph
from chordal._errors import InputError, NoDataError, warn
from chordal._files.io import FilePath, extension, reading, write_atomically
from chordal._graphs.conversion import as_graph
from chordal._graphs.formats.by_extension import WRITE_FORMATS, format_named, write_graph
from chordal._learners.constrained import Edges
from chordal._learners.constraints import as_pairs
from chordal._learners.progress import ProgressOption, check_progress, reporter
from chordal._learners.result import Result
from chordal._models.answers import Distribution
from chordal._models.estimator import (
    Estimator,
    as_polars,
    checked_table,
    generator_of,
    not_fitted,
    seed_of,
)
from chordal._models.evidence import is_table, read_evidence
from chordal._models.fitting.explained_gaps import explained_gap_notices
from chordal._models.fitting.pipeline import Request
from chordal._models.fitting.searching import Search
from chordal._models.fitting.training import READINGS
from chordal._models.fitting.watch import Watch
from chordal._models.formats import export, storage
from chordal._models.parameters import Model
from chordal._models.querying import Answer, Case
from chordal._models.scales import Floats
from chordal._support import brief, public
from chordal._tables.table import weighted_sum

if TYPE_CHECKING:
    import pandas as pd

    from chordal._models.blockwise import Question
    from chordal._tables.blocks.long_table import LongTable
    from chordal._tables.later import LaterTable, Say
    from chordal._tables.source import Source

_COLUMN_OPTIONS = ("discrete", "continuous", "ignore", "bins", "missing_values")


def _given_graph(graph: Any) -> Graph | None:
    if graph is None:
        return None
    if isinstance(graph, Result):
        return graph.graph
    return Graph(graph) if isinstance(graph, list | tuple | set) else as_graph(graph)


def _if_pandas(X: Any) -> Any:
    """A DataFrame lends its form to what is imputed. No other table may travel to workers."""
    import pandas as pd

    return X if isinstance(X, pd.DataFrame) else None


def _unseen_chance(unseen: object) -> float:
    if isinstance(unseen, str) and unseen == "error":
        return 0.0
    if not (chance := real_number("unseen, unless 'error',", unseen, most=0.5)):
        raise InputError("unseen must be above 0, or 'error'")
    return chance


class _NoLevelsError(InputError, AttributeError):
    """scikit-learn asks by `hasattr` whether a model gives probabilities."""


class _WithCategories:
    """A method that a fitted model has only if one of its nodes has levels."""

    def __init__(self, method: Callable[..., "pd.DataFrame"]) -> None:
        self._method = method

    def __get__(self, owner: Any, cls: Any = None) -> Callable[..., "pd.DataFrame"]:
        fit = getattr(owner, "__dict__", {}).get("_fit")
        if fit and not any((fit.predictor[1] if fit.predictor else fit).model.layout.levels):
            raise _NoLevelsError(
                "every column is a number, and so has no levels: use predict for its mean, or "
                "query for its quantiles"
            )
        bound: Callable[..., pd.DataFrame] = self._method.__get__(owner, cls)
        return bound


@public
class DecomposableModel(Estimator):
    """A probability distribution on a chordal graph, in scikit-learn's conventions.

    `chordal.fit` makes one with the best defaults. Those here are older: they cut the numbers of a
    mixed table into bins, and refuse levels that were not seen in training.

    Parameters
    ----------
    graph : Graph, Result or edges, optional
        A chordal graph on some or all columns. By default one is learned.
    family : {"auto", "mixed", "discrete", "gaussian"}, default "auto"
        "mixed" keeps categories as categories, and numbers as numbers of any shape. "discrete"
        cuts numbers into bins, and "gaussian" takes every column as normal. "auto" is "gaussian"
        if all columns are numbers, and otherwise "discrete".
    unseen : "error" or float, default "error"
        The probability, in each category, of a level that training did not see. Such a cell says
        nothing about the others in its row.
    criterion : str or float, default "auto"
        As for `Stepwise`, or "auto" for the penalty that best predicts held-out rows.
    smoothing : "auto" or float, default "auto"
        Pseudo-counts that draw each table towards one with fewer parents, or in a Gaussian model
        the correlations towards 0. With 0 the estimates are those of maximum likelihood.
    required, forbidden : iterable of pairs, optional
        Edges that the learned graph must have, and must not have.
    max_width : int, optional
        No clique has more nodes than this plus one.
    effort : float, default 1
        Scales the work that the search spends on local optima.
    workers : int, default 1
        Threads for the search, the trees and the classes. The result does not depend on it.
    weights : hashable, optional
        The name of a column that counts how often each row was seen.
    discrete, continuous, ignore : names or True, optional
        Columns to read as categories, to read as numbers, and to leave out.
    bins : int, optional
        How many bins the numbers of a discrete model get. With it, "mixed" becomes "discrete".
    missing_values : iterable or dict, optional
        Values that stand for a missing cell, beyond the usual ones; in a dict, by column.
    random_state : int, numpy.random.RandomState or numpy.random.Generator, default 0
        Decides which training rows are held out, and how missing cells are drawn.
    target : hashable, optional
        The column to predict best. It gets a regression on all that helps, and `predict` takes it.
    timeout : float, optional
        Seconds after which every choice takes the best so far. The model is then still estimated.
    progress : bool or callable, optional
        True shows a bar. A function is handed a `Progress`, and may end the choices by `StopRun`.
    components : int or "auto", default 1
        The levels of a hidden class, each of which gets a model of its own. "auto" takes as many
        as best predict held-out rows, which may be one, and may average several such mixtures.
    curves : bool, default True
        Whether a regression in a mixed model gets small trees, if those clearly fit better.

    Attributes
    ----------
    graph_ : Graph
        The model's graph. That of a mixture is the graph of the best single model.
    junction_tree_ : JunctionTree
        Its cliques.
    family_ : {"discrete", "gaussian", "mixed"}
        What the model turned out to be. A mixed one without numbers is discrete, for example.
    columns_ : dict
        How each column was read, as a `Column` by name.
    criterion_, smoothing_ : float
        The values that were used. The first is None if the graph was given.
    n_components_ : int
        The number of hidden classes that `class_proba` tells apart.
    n_parameters_ : int
        The number of free parameters.
    log_likelihood_, aic_, bic_ : float
        The fit to the training rows.
    n_features_in_ : int
        The number of columns in the training table.
    feature_names_in_ : numpy.ndarray
        Their names, if all of those are text.

    See Also
    --------
    fit : A fitted model with the best defaults.

    Examples
    --------
    >>> from chordal import DecomposableModel, Graph
    >>> rows = {"rain": ["no"] * 6 + ["yes"] * 2, "wet": [0, 0, 0, 0, 0, 1, 1, 1]}
    >>> model = DecomposableModel(Graph([("rain", "wet")]), smoothing=0).fit(rows)
    >>> model.query("rain", evidence={"wet": 1})
    0.3333  rain=no
    0.6667  rain=yes
    """

    def __init__(
        self,
        graph: Graph | None = None,
        *,
        family: str = "auto",
        unseen: str | float = "error",
        criterion: str | float = "auto",
        smoothing: str | float = "auto",
        required: Edges = (),
        forbidden: Edges = (),
        max_width: int | None = None,
        effort: float = 1,
        workers: int = 1,
        weights: Hashable | None = None,
        discrete: Any = None,
        continuous: Any = None,
        ignore: Any = None,
        bins: int | None = None,
        missing_values: Any = None,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        target: Hashable | None = None,
        timeout: float | None = None,
        progress: ProgressOption = None,
        components: int | str = 1,
        curves: bool = True,
    ) -> None:
        self.graph = graph
        self.family = family
        self.unseen = unseen
        self.criterion = criterion
        self.smoothing = smoothing
        self.required = required
        self.forbidden = forbidden
        self.max_width = max_width
        self.effort = effort
        self.workers = workers
        self.weights = weights
        self.discrete = discrete
        self.continuous = continuous
        self.ignore = ignore
        self.bins = bins
        self.missing_values = missing_values
        self.random_state = random_state
        self.target = target
        self.timeout = timeout
        self.progress = progress
        self.components = components
        self.curves = curves

    def _check_given(self, graph: Graph) -> None:
        """Refuses one that is not chordal, or breaks a constraint, before any work."""
        width, edges = graph.junction_tree().width, set(map(frozenset, graph.edges))
        for role, is_wanted in ("required", True), ("forbidden", False):
            pairs = as_pairs(role, getattr(self, role))
            if broken := [pair for pair in pairs if (frozenset(pair) in edges) != is_wanted]:
                verb = "lacks" if is_wanted else "has"
                raise InputError(f"the given graph {verb} the {role} edges {brief(broken)}")
        if self.max_width is not None and width > whole_number("max_width", self.max_width):
            raise InputError(
                f"the given graph has width {width}, and max_width is {self.max_width}"
            )

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "DecomposableModel":
        """Learn the graph, unless it was given, and estimate the distribution.

        Parameters
        ----------
        X : table or path
            Anything that `learn` takes. Rows may have gaps.
        y : array-like of shape (n_rows,), optional
            What `predict` is then to give, by a second model of `X` and `y` with `y` for its
            target. Everything else is of `X` alone.
        sample_weight : array-like of shape (n_rows,), optional
            How often each row was seen.

        Returns
        -------
        DecomposableModel
            This model, fitted.

        Raises
        ------
        InputError
            If the table cannot be read, or an option does not suit it.
        NotChordalError
            If the given graph is not chordal.

        Examples
        --------
        >>> from chordal import DecomposableModel, example_path
        >>> DecomposableModel(family="mixed").fit(example_path("commute")).family_
        'mixed'
        """
        from chordal._models import estimating  # which loads pandas

        weights = self.weights if sample_weight is None else sample_weight
        options = {name: getattr(self, name) for name in (*_COLUMN_OPTIONS, "family")}
        with self._watched() as watch:
            request, shows_bar = self._request_for(watch), self.progress is True
            fit = estimating.fitted(checked_table(X), y, weights, request, options, shows_bar)
        self._adopt(fit)
        return self

    def partial_fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "DecomposableModel":
        """Update the model with more rows, on its graph. One that is not yet fitted is fitted.

        The parameters are then those of all its rows so far, and new levels are taken in. The
        forms of the conditionals, any trees, the hidden classes and the smoothing stay as they were
        chosen. It works on a model that was saved and loaded.

        Parameters
        ----------
        X : table or path
            Rows that the model has not had, with all its columns. They may have gaps.
        y : array-like of shape (n_rows,), optional
            For a model that was fitted with one.
        sample_weight : array-like of shape (n_rows,), optional
            How often each row was seen. By default, as the column named by `weights` says.

        Returns
        -------
        DecomposableModel
            This model, updated. After an error it is as it was.

        Raises
        ------
        InputError
            If a column is absent, or a cell cannot be read.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel(smoothing=0).fit({"sky": ["clear", "clear", "cloudy"]})
        >>> model.partial_fit({"sky": ["foggy"]}).query("sky")
        0.5000  sky=clear
        0.2500  sky=cloudy
        0.2500  sky=foggy
        """
        if "_fit" not in vars(self):
            return self.fit(X, y, sample_weight)
        from chordal._models import estimating  # which loads pandas

        seed, shows_bar = seed_of(self.random_state), self.progress is True
        with self._watched() as watch:
            fit = estimating.with_rows(
                self._fit, checked_table(X), y, sample_weight, seed, watch, shows_bar
            )
        self._adopt(fit)
        return self

    @contextlib.contextmanager
    def _watched(self) -> Iterator[Watch]:
        check_progress(self.progress)
        timeout = None if self.timeout is None else real_number("timeout", self.timeout)
        workers = whole_number("workers", self.workers, 1, MAX_WORKERS)
        with reporter(self.progress, "steps") as report:
            yield (watch := Watch(timeout, report, workers))
            watch.step()

    def _request_for(self, watch: Watch) -> Request:
        one_of("family", self.family, READINGS)
        unseen, smoothing = _unseen_chance(self.unseen), None
        if self.smoothing != "auto":
            smoothing = real_number("smoothing, unless 'auto',", self.smoothing, most=1e15)
        if (graph := _given_graph(self.graph)) is not None:
            self._check_given(graph)
        search = Search(
            watch,
            list(as_pairs("required", self.required)),
            list(as_pairs("forbidden", self.forbidden)),
            None if self.max_width is None else whole_number("max_width", self.max_width),
            real_number("effort", self.effort, most=1e9),
        )
        seed = seed_of(self.random_state)
        components = None
        if not (isinstance(self.components, str) and self.components == "auto"):
            components = whole_number("components, unless 'auto',", self.components, 1, 256)
        if not isinstance(self.curves, bool | np.bool_):
            raise InputError(f"curves must be True or False, not {self.curves!r}")
        choices = self.target, self.criterion, smoothing, unseen, seed, components
        return Request(graph, search, *choices, bool(self.curves))

    def _adopt(self, fit: storage.Fit) -> None:
        self._fit, columns = fit, fit.schema.columns
        self.graph_ = fit.model.structure.graph()
        self.junction_tree_ = self.graph_.junction_tree()
        self.columns_, self.family_ = dict(columns), fit.model.family
        self.criterion_, self.smoothing_ = fit.criterion, fit.smoothing
        self.n_features_in_ = len(columns)
        self.n_components_ = fit.model.mixture.leading if fit.model.mixture else 1
        vars(self).pop("feature_names_in_", None)
        if all(isinstance(name, str) for name in columns):
            self.feature_names_in_ = np.array(list(columns), object)
        self.n_parameters_, self.log_likelihood_ = fit.model.n_parameters, fit.log_likelihood
        self.aic_ = -2 * fit.log_likelihood + 2 * self.n_parameters_
        self.bic_ = -2 * fit.log_likelihood + math.log(fit.observations) * self.n_parameters_

    @property
    def _fitted(self) -> storage.Fit:
        if "_fit" not in vars(self):
            raise not_fitted("this DecomposableModel is not fitted yet: call fit")
        return self._fit

    @property
    def _model(self) -> Model:
        return self._fitted.model

    @property
    def _gaussian(self) -> Model:
        if self._model.family != "gaussian":
            raise NoDataError("only a Gaussian model has a mean and a precision matrix")
        return self._model

    @property
    def mean_(self) -> Floats:
        """The means of a Gaussian model, in the order of `graph_.nodes`.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.mean_
        array([3. , 2.6])
        """
        return self._gaussian.mean()

    @property
    def precision_(self) -> Floats:
        """The inverse of a Gaussian model's covariance matrix, exactly 0 where there is no edge.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = {"x": [1.5, 2.5, 3.5, 4.5], "y": [1.1, 3.1, 2.1, 4.1]}
        >>> model = DecomposableModel([("x", "y")], smoothing=0).fit(rows)
        >>> model.precision_.round(2)
        array([[ 2.22, -1.78],
               [-1.78,  2.22]])
        """
        return self._gaussian.precision()

    def _read(
        self, X: Any, targets: list[Hashable] | None, is_partial: bool = False, say: "Say" = warn
    ) -> "LaterTable":
        """Every later table comes in here, whole or a block at a time."""
        from chordal._tables.later import LaterTable
        from chordal._tables.loading import load

        schema = self._fitted.schema
        source = load(checked_table(X), known=schema.known())
        return LaterTable(source, schema, self._model.unseen, targets, is_partial, say)

    def _opened(self, X: Any) -> "Source | LongTable":
        from chordal._tables.blocks.opening import open_table

        return open_table(checked_table(X), known=self._fitted.schema.known())

    def _answer(
        self, question: "Question", X: Any, lazy: bool = False, fit: storage.Fit | None = None
    ) -> Any:
        """A file is read by what `fit` knows, if another than the model's own answers."""
        from chordal._models.blockwise import answer_to
        from chordal._models.lazy_answers import lazy_answer_to
        from chordal._tables.blocks.opening import open_table

        X, known = checked_table(X), (fit or self._fitted).schema.known()
        if not isinstance(lazy, bool | np.bool_):
            raise InputError(f"lazy must be True or False, not {lazy!r}")
        if lazy:
            return lazy_answer_to(question, X, known)
        return answer_to(question, open_table(X, known=known), self.progress)

    def _scores(self, source: "Source", say: "Say") -> "tuple[LaterTable, pd.Series[Any]]":
        import pandas as pd

        table = self._read(source, None, say=say)
        return table, pd.Series(self._model.log_likelihoods(table.cells), source.index, copy=False)

    def _score_sums(
        self, weights: Any, is_block: bool, source: "Source", say: "Say"
    ) -> "tuple[LaterTable, Floats]":
        """The sum of the log-likelihoods, and that of the weights."""
        from chordal._tables.roles import read_weights

        table = self._read(source, None, say=say)
        if weights is None and isinstance(self.weights, Hashable):
            weights = table.labels.get(self.weights)
        each = self._model.log_likelihoods(table.cells)
        counts = None if weights is None else read_weights(weights, source, may_be_zero=is_block)
        total = len(each) if counts is None else counts.sum()
        return table, np.array([weighted_sum(each, counts), total])

    def score_samples(self, X: Any) -> Floats:
        """Compute the log-likelihood of each row, in the data's own units.

        Parameters
        ----------
        X : table or path
            It must have all the model's columns. Missing cells are summed out.

        Returns
        -------
        numpy.ndarray
            Of shape (n_rows,). Low values mark unusual rows.

        Raises
        ------
        InputError
            If a column is absent, or has an unseen level and `unseen` is "error".

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel(smoothing=0).fit({"coin": ["heads", "tails"] * 5})
        >>> model.score_samples({"coin": ["heads", None]}).round(2)
        array([-0.69,  0.  ])
        """
        return np.array(self._answer(self._scores, X))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Compute the mean log-likelihood of a row.

        Parameters
        ----------
        X : table or path
            As for `score_samples`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rows,), optional
            How often each row counts. By default, as the column named by `weights` says.

        Returns
        -------
        float
            Higher is better. Models compare if they bin the same columns in the same way, or none.

        Raises
        ------
        InputError
            If a column is absent, or has an unseen level and `unseen` is "error".

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> model = DecomposableModel(smoothing=0).fit({"coin": ["heads", "tails"] * 5})
        >>> round(model.score({"coin": ["heads"]}), 2)
        -0.69
        """
        from chordal._models.blockwise import answer_to, sums_of
        from chordal._tables.roles import read_weights
        from chordal._tables.source import Source

        table, weights = self._opened(X), read_once(sample_weight)
        is_long = not isinstance(table, Source)
        if is_long and not isinstance(weights, str | int | None):  # they line up with the whole
            each = answer_to(self._scores, table, self.progress)
            counts = read_weights(weights, Source({None: each}, each.index))
            return weighted_sum(each.to_numpy(), counts) / float(counts.sum())
        found, total = sums_of(partial(self._score_sums, weights, is_long), table, self.progress)
        if not total:
            raise InputError(f"the table has no rows{' of any weight' * is_long} to score")
        return float(found / total)

    def _case(self, evidence: Mapping[Any, Any] | None) -> Case:
        return Case(self._model, read_evidence(self._model, self._fit.schema, evidence))

    def _with_units(self, answer: Answer) -> Answer:
        if isinstance(answer, Distribution):
            return answer
        units = tuple(self._fit.schema.fields[node].notation.unit for node in answer.nodes)
        return replace(answer, _units=units) if any(units) else answer

    def query(self, nodes: Any, evidence: Mapping[Any, Any] | None = None) -> Answer:
        """Find the distribution of one node or several, given what is known of others.

        Parameters
        ----------
        nodes : hashable or list
            Categories, or numbers, but not both.
        evidence : mapping, optional
            For each node that is known: a value; a list or set of levels; or a range, as text such
            as ``"<5"`` or ``">=2"``, a pandas Interval, or for a number a pair ``(low, high)``.
            A missing value is no evidence. A dict or Series from levels to numbers is soft
            evidence: the likelihood of each, and 0 for any that it lacks.

        Returns
        -------
        Distribution, Density or Normal
            The first for categories, and the last for numbers in a Gaussian model. Each says
            whether it is `exact`, and if not gives its `error`. Dates and durations are printed as
            such, and are seconds in its arrays.

        Raises
        ------
        InputError
            If a node is unknown, or the evidence is impossible.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> model = fit(example_path("commute"))
        >>> round(model.query("area", {"distance_km": "<2"})["centre"], 1)
        0.9
        """
        structure = self._model.structure
        several = isinstance(nodes, Iterable) and not isinstance(nodes, str)
        if not several or (isinstance(nodes, tuple | frozenset) and nodes in structure.positions):
            nodes = [nodes]
        asked = [structure.position(node) for node in nodes]
        if len(set(asked)) < len(asked):
            raise InputError(f"the query names a node twice: {brief(structure.names(asked))}")
        if isinstance(nodes, set | frozenset):
            asked.sort()
        return self._with_units(self._case(evidence).query(asked))

    def marginals(self, evidence: Mapping[Any, Any] | None = None) -> dict[Hashable, Answer]:
        """Find the distribution of every node, in one pass.

        Parameters
        ----------
        evidence : mapping, optional
            As for `query`.

        Returns
        -------
        dict
            What `query` gives for each node, by its name.

        Raises
        ------
        InputError
            If the evidence names an unknown node, or is impossible.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> answers = fit(example_path("garden")).marginals({"rain": "yes"})
        >>> answers["soil"]["wet"] > answers["soil"]["dry"]
        True
        """
        return {own.nodes[0]: self._with_units(own) for own in self._case(evidence).marginals()}

    def most_probable(self, evidence: Mapping[Any, Any] | None = None) -> dict[Hashable, Any]:
        """Find the most probable values of all nodes together.

        The levels are the most probable combination, with the unknown numbers integrated out.
        Each number then gets its median given those levels, which in a Gaussian model is the mode.
        There is a warning if the model allows no exact search.

        Parameters
        ----------
        evidence : mapping, optional
            As for `query`.

        Returns
        -------
        dict
            A value for every node, the known ones included. A binned column gets a bin's name.

        Raises
        ------
        InputError
            If the evidence names an unknown node, or is impossible.

        Examples
        --------
        >>> from chordal import DecomposableModel, Graph
        >>> rows = {"rain": ["no"] * 6 + ["yes"] * 2, "wet": [0, 0, 0, 0, 0, 1, 1, 1]}
        >>> model = DecomposableModel(Graph([("rain", "wet")]), smoothing=0).fit(rows)
        >>> model.most_probable({"wet": 1})
        {'rain': 'yes', 'wet': 1}
        """
        best = zip(self._fitted.schema.nodes, self._case(evidence).most_probable(), strict=True)
        if not any(field.is_time for field in self._fit.schema.nodes):
            return {field.name: value for field, value in best}
        from chordal._models.drawn import as_value  # which loads pandas

        return {field.name: as_value(field, value) for field, value in best}

    def sample(
        self,
        n: int = 1,
        seed: int | np.random.Generator | np.random.RandomState | None = None,
        evidence: Any = None,
    ) -> "pd.DataFrame":
        """Draw new rows from the model.

        Parameters
        ----------
        n : int, default 1
            How many.
        seed : int, numpy.random.Generator or numpy.random.RandomState, optional
            The same seed gives the same rows. By default they differ at each call.
        evidence : mapping, table or path, optional
            What every row must agree with, as for `query`. Or a table of some of the nodes, with
            the conditions for each row to draw; `n` may then be left out.

        Returns
        -------
        pandas.DataFrame
            With a column for each node, which has the dtype, unit and step that it had in
            training. A binned column gets the names of its bins.

        Raises
        ------
        InputError
            If the evidence names an unknown node, or is impossible.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> drawn = fit(example_path("commute")).sample(100, seed=0, evidence={"age": ">60"})
        >>> drawn.shape, bool(drawn.age.min() > 60)
        ((100, 9), True)
        """
        from chordal._models import drawn

        rows, rng = whole_number("n", n, most=2**31 // len(self._model.columns)), generator_of(seed)
        if not is_table(evidence):
            case = self._case(evidence)
            return drawn.as_table(
                self._model, self._fit.schema, case.evidence, case.sample(rows, rng)
            )
        table = self._read(evidence, [], is_partial=True)
        if rows not in (1, table.source.rows):
            raise InputError(
                f"n is {rows:,}, but there are conditions for {table.source.rows:,} rows"
            )
        return drawn.given_conditions(self._model, table, rng)

    def _asked(self, X: Any, target: Any, of_levels: bool, lazy: bool) -> Any:
        name, second = self._fitted.predictor or (None, None)
        if (
            second
            and target in (None, name)
            and (second.schema.columns[name].levels or not of_levels)
        ):
            return self._answer(partial(self._predicted, None, of_levels), X, lazy, second)
        candidates = [c.name for c in self._model.columns if c.levels or not of_levels]
        v = self._target(X, target, candidates)
        return self._answer(partial(self._predicted, v, of_levels), X, lazy)

    def _predicted(
        self, v: int | None, of_levels: bool, source: "Source", say: "Say"
    ) -> "tuple[LaterTable, Any]":
        """Of the node at that position, or else of `y`."""
        from chordal._models import predicting

        if v is None:
            from chordal._models.supervised import read_for

            name, second = self._fit.predictor  # type: ignore[misc]
            model, v = second.model, second.model.structure.position(name)
            table = read_for(self._fit, second, source, name, say)
        else:
            model = self._model
            table = self._read(source, [model.columns[v].name], say=say)
        answer = predicting.predict_proba if of_levels else predicting.predict
        return table, answer(model, table, v)

    def _target(self, X: Any, target: Any, candidates: list[Hashable]) -> int:
        """Its position among the nodes."""
        from chordal._tables.later import by_name

        if target is None and self.target in candidates:
            target = self.target
        if target is None:
            given = getattr(X, "columns", X if isinstance(X, Mapping) else candidates)
            labels = [label for label in given if isinstance(label, Hashable)]
            present = by_name(dict.fromkeys(labels), self.columns_)
            target = ([name for name in candidates if name not in present] or candidates)[-1]
        column = self.columns_.get(target) if isinstance(target, Hashable) else None
        if column and not column.is_node:
            raise InputError(f"{target!r} is no node of the model: it is {column}")
        return self._model.structure.position(target)

    def predict(self, X: Any, target: Hashable | None = None, *, lazy: bool = False) -> Any:
        """Predict one column in every row, from whatever else the row has.

        Parameters
        ----------
        X : table or path
            Gaps are summed out. If it has the target's column, those values are not used.
        target : hashable, optional
            Any node. By default the model's own target or `y`, or the last node that a DataFrame
            or dict lacks, or else the last of all.
        lazy : bool, default False
            Whether to give a Dask collection, which has no ``attrs``. It is for a Dask frame, or
            for a file or folder whose answers would not fit in memory.

        Returns
        -------
        pandas.Series
            The most probable level of a category, or the mean of a number, with the index of `X`.
            Its ``attrs`` say whether it is ``"exact"``; if not, the number of
            ``"approximate_rows"``, and the largest ``"error"`` of one in standard deviations.

        Raises
        ------
        InputError
            If the target is unknown, or a row is impossible under a model with no smoothing.

        Examples
        --------
        >>> from chordal import example_path, fit, read_table
        >>> survey = read_table(example_path("commute"))
        >>> fit(survey).predict(survey.head(3), "mode").tolist()
        ['bus', 'car', 'bike']
        """
        return self._asked(X, target, False, lazy)

    @_WithCategories
    def predict_proba(self, X: Any, target: Hashable | None = None, *, lazy: bool = False) -> Any:
        """Find the probabilities of a category's levels in every row.

        Parameters
        ----------
        X : table or path
            As for `predict`.
        target : hashable, optional
            Any category. By default it is chosen as for `predict`.
        lazy : bool, default False
            As for `predict`.

        Returns
        -------
        pandas.DataFrame
            With a column for each level, and the index and ``attrs`` that `predict` gives.

        Raises
        ------
        InputError
            If the target is a number.

        Examples
        --------
        >>> from chordal import example_path, fit, read_table
        >>> garden = read_table(example_path("garden"))
        >>> fit(garden).predict_proba(garden.head(3), "rain").columns.tolist()
        ['no', 'yes']
        """
        return self._asked(X, target, True, lazy)

    def class_proba(self, X: Any) -> "pd.DataFrame":
        """Find the probability of each hidden class in every row.

        Parameters
        ----------
        X : table or path
            Gaps are summed out, and so are any nodes that it lacks.

        Returns
        -------
        pandas.DataFrame
            With `n_components_` columns, the largest class first, and the index and ``attrs`` that
            `predict` gives. ``idxmax(axis=1)`` is each row's class.

        Raises
        ------
        InputError
            If a cell cannot be read, or a row is impossible under a model with no smoothing.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> fit(example_path("garden"), components=2).class_proba(example_path("garden")).shape
        (2000, 2)
        """
        chances: pd.DataFrame = self._answer(self._classes, X)
        return chances

    def _classes(self, source: "Source", say: "Say") -> "tuple[LaterTable, pd.DataFrame]":
        from chordal._models import predicting

        table = self._read(source, [], is_partial=True, say=say)
        return table, predicting.class_chances(self._model, table)

    def impute(
        self,
        X: Any,
        draws: int | None = None,
        seed: int | np.random.Generator | np.random.RandomState | None = None,
        *,
        lazy: bool = False,
    ) -> Any:
        """Fill each gap in with what `predict` would give for it, written as its column is.

        Parameters
        ----------
        X : table or path
            It is not changed. Columns that are not nodes are copied as they are.
        draws : int, optional
            For multiple imputation: give so many tables, in each of which a row's gaps are drawn
            together from the model, given the rest of that row. For the training table, each also
            has parameters of its own, so that pooled intervals are wide enough.
        seed : int, numpy.random.Generator or numpy.random.RandomState, optional
            For the draws, as for `sample`.
        lazy : bool, default False
            As for `predict`. It cannot go with `draws`, which hold the whole table in memory.

        Returns
        -------
        pandas.DataFrame or list of them
            With the index, columns and dtypes of `X`. One table has the ``attrs`` of `predict`.

        Raises
        ------
        InputError
            If a cell cannot be read, or a row is impossible under a model with no smoothing.

        Examples
        --------
        >>> from chordal import example_path, fit, read_table
        >>> model = fit(example_path("garden"))
        >>> row = read_table(example_path("garden")).head(1).assign(rain=None)
        >>> model.impute(row).rain.tolist()
        ['no']
        """
        if draws is None:
            return self._answer(partial(self._imputed, _if_pandas(X)), X, lazy)
        if lazy:
            raise InputError("draws need the whole table in memory, and cannot go with lazy=True")
        from chordal._models.drawn import imputation
        from chordal._models.imputations import completions

        count, rng, table = whole_number("draws", draws, 1), generator_of(seed), self._to_fill(X)
        drawn = completions(self._fit, table.cells, count, rng)
        return [imputation(self._model, table, X, cells) for cells in drawn]

    def _to_fill(self, X: Any, say: "Say" = warn) -> "LaterTable":
        table, explained = self._read(X, [], say=say), self._fitted.explained_gaps
        say(
            explained_gap_notices(
                {v: explained[v] for v in table.gaps if v in explained}, self._model.columns
            )
        )
        return table

    def _imputed(
        self, given: Any, source: "Source", say: "Say"
    ) -> "tuple[LaterTable, pd.DataFrame]":
        from chordal._models import predicting
        from chordal._tables.filling import with_types

        table = self._to_fill(source, say)
        return table, with_types(table, predicting.impute(self._model, table, given))

    def _transformed(
        self, given: Any, source: "Source", say: "Say"
    ) -> "tuple[LaterTable, pd.DataFrame]":
        from chordal._models import predicting

        table, filled = self._imputed(given, source, say)
        return table, predicting.in_training_order(self._model, table, filled)

    def transform(self, X: Any) -> Any:
        """Impute, as a step of a scikit-learn Pipeline.

        Parameters
        ----------
        X : table or path
            As for `impute`.

        Returns
        -------
        pandas.DataFrame or numpy.ndarray
            With the columns in the order of training. An array for an array or a list of rows,
            unless `set_output` or scikit-learn's own setting asks for pandas or polars.

        Raises
        ------
        InputError
            If a cell cannot be read, or a row is impossible under a model with no smoothing.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> rows = [[1.0, 2.1], [2.0, 3.9], [3.0, 6.1], [4.0, 7.9], [2.5, None]]
        >>> model = DecomposableModel([(0, 1)], family="gaussian", smoothing=0)
        >>> model.fit(rows[:4]).transform(rows).round(1)[-1]
        array([2.5, 5. ])
        """
        from chordal._tables.source import Source

        table, wanted = self._opened(X), self._wanted_output()
        filled = self._answer(partial(self._transformed, _if_pandas(X)), table)
        is_bare = isinstance(table, Source) and not (table.has_names or table.is_text)
        if wanted == "default" and is_bare:
            return filled.to_numpy(copy=True)
        is_renamed = wanted != "default" or list(filled) != list(self.columns_)
        if is_renamed and filled.shape[1] == self.n_features_in_:
            filled = filled.set_axis(self.get_feature_names_out(), axis=1)
        return as_polars(filled) if wanted == "polars" else filled

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> Any:
        """Fit to a table, and fill its own gaps in.

        Parameters
        ----------
        X : table or path
            As for `fit`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rows,), optional
            How often each row was seen.

        Returns
        -------
        pandas.DataFrame or numpy.ndarray
            As `transform` gives it.

        Raises
        ------
        InputError
            If the table cannot be read, or an option does not suit it.

        Examples
        --------
        >>> from chordal import DecomposableModel, example_path
        >>> DecomposableModel(family="mixed").fit_transform(example_path("garden")).shape
        (2000, 6)
        """
        return self.fit(X, None, sample_weight).transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        """Name the columns that `transform` gives, which are those that it takes.

        Parameters
        ----------
        input_features : array-like of str, optional
            Names for a table that had none.

        Returns
        -------
        numpy.ndarray
            Of text.

        Raises
        ------
        InputError
            If the given names do not match the training columns.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> fit(example_path("garden")).get_feature_names_out()[:2]
        array(['season', 'rain'], dtype=object)
        """
        count, own = len(self._fitted.schema.fields), getattr(self, "feature_names_in_", None)
        if input_features is None:
            return np.array([f"x{at}" for at in range(count)] if own is None else own, object)
        if own is not None and list(own) != list(input_features):
            raise InputError("input_features is not equal to feature_names_in_")
        if len(input_features) != count:
            raise InputError(f"input_features should have length equal to the {count} columns")
        return np.array(input_features, object)

    def save(self, path: FilePath) -> None:
        """Write the model as versioned JSON, which every later release opens.

        Parameters
        ----------
        path : str or path
            It is replaced all at once or not at all. Add ".gz" to the name to compress.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> from chordal import example_path, fit
        >>> fit(example_path("garden")).save("garden.json")
        """
        fit = self._fitted
        parameters = self._storable_params() | {"graph": _given_graph(self.graph)}
        for name in "required", "forbidden":
            parameters[name] = getattr(parameters[name], "edges", parameters[name])
        if isinstance(self.random_state, np.random.RandomState | np.random.Generator):
            parameters["random_state"] = None
        storage.save(path, parameters, fit)

    @classmethod
    def load(cls, path: FilePath) -> "DecomposableModel":
        """Read what `save` wrote, in this or any earlier release.

        Parameters
        ----------
        path : str or path
            The file. Nothing in it is run as code.

        Returns
        -------
        DecomposableModel
            The fitted model.

        Raises
        ------
        InputError
            If the file is damaged, or of a later release.

        Examples
        --------
        >>> from chordal import DecomposableModel, example_path, fit
        >>> fit(example_path("garden")).save("garden.json")
        >>> DecomposableModel.load("garden.json").family_
        'discrete'
        """
        with reading(path):
            parameters, fit = storage.load(path)
            loaded = cls().set_params(**parameters)
        loaded._adopt(fit)
        return loaded

    def export(self, path: FilePath) -> export.Renamed:
        """Write a discrete model for other programs, or the graph of any model.

        Parameters
        ----------
        path : str or path
            Its extension picks the format: .bif, .uai, or one that `write_graph` takes.

        Returns
        -------
        dict
            The names that BIF cannot hold, of which there is also a warning. It maps a column to
            its name in the file and to a dict of its renamed levels.

        Raises
        ------
        InputError
            If the model has numbers, and the format holds only categories.

        Examples
        --------
        >>> from chordal import DecomposableModel
        >>> DecomposableModel().fit({"rain": ["no", "yes"] * 5}).export("rain.bif")
        {}
        """
        model, renamed = self._model, export.Renamed()
        named = one_of(
            f"the extension of {path}",
            format_named(extension(path)),
            [*export.MODEL_EXPORTS, *WRITE_FORMATS],
        )
        if named in WRITE_FORMATS:
            write_graph(self.graph_, path)
            return renamed
        model = export.of_tables(named, model, self._fit.exportable)
        if named == "uai":
            write_atomically(path, export.write_uai(model))
        else:
            text, renamed = export.write_bif(model)
            write_atomically(path, text)
            warn(export.bif_notices(model, renamed))
        return renamed

    def _storable_params(self) -> dict[str, Any]:
        return self.get_params() | ({"progress": None} if callable(self.progress) else {})

    def __getstate__(self) -> tuple[Any, ...]:
        fit = vars(self).get("_fit")
        return (
            storage.VERSION,
            self._storable_params(),
            fit and storage.as_plain(fit),
            self._settings(),
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled model", state[0], storage.VERSION)
        vars(self).update(self._defaults() | state[1])
        if state[0] >= 3:
            self._restore_settings(state[3])
        if state[2]:
            self._adopt(storage.from_plain(state[2], state[0], state[1]))
