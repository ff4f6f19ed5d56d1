"""The estimator: its options, and fitting."""

import contextlib
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from chordal._checks import one_of, real_number, true_or_false, whole_number
from chordal._core import MAX_WORKERS, Graph
from chordal._errors import InputError
from chordal._learners.constraints import as_pairs
from chordal._learners.options import LEARNER_OPTIONS, Edges
from chordal._learners.progress import ProgressOption, check_progress, reporter
from chordal._models.estimator import checked_table, seed_of
from chordal._models.fitting.pipeline import Request
from chordal._models.fitting.searching import Search
from chordal._models.fitting.training import READINGS
from chordal._models.fitting.watch import Watch
from chordal._models.methods.cases import CaseMethods
from chordal._models.methods.fitted import given_graph
from chordal._models.methods.storing import StoringMethods
from chordal._models.methods.transforming import TransformerMethods
from chordal._models.options import MODEL_OPTIONS
from chordal._shared_options import spelled_out
from chordal._support import brief, public
from chordal._tables.options import TABLE_OPTIONS

_COLUMN_OPTIONS = ("discrete", "continuous", "ignore", "bins", "missing_values")


def _unseen_chance(unseen: object) -> float:
    if isinstance(unseen, str) and unseen == "error":
        return 0.0
    if not (chance := real_number("unseen, unless 'error',", unseen, most=0.5)):
        raise InputError("unseen must be above 0, or 'error'")
    return chance


@public
@spelled_out(LEARNER_OPTIONS, TABLE_OPTIONS, MODEL_OPTIONS)
class DecomposableModel(TransformerMethods, CaseMethods, StoringMethods):
    """A probability distribution on a chordal graph, in scikit-learn's conventions.

    `chordal.fit` makes one with the best defaults. Those here are older: they cut the numbers of a
    mixed table into bins, and refuse levels that were not seen in training.

    Parameters
    ----------
    family : {"auto", "mixed", "discrete", "gaussian"}, default "auto"
        "mixed" keeps categories as categories, and numbers as numbers of any shape. "discrete"
        cuts numbers into bins, and "gaussian" takes every column as normal. "auto" is "gaussian"
        if all columns are numbers, and otherwise "discrete".
    unseen : "error" or float, default "error"
        The probability, in each category, of a level that training did not see. Such a cell says
        nothing about the others in its row.
    weights : hashable, optional
        The name of a column that counts how often each row was seen.
    components : int or "auto", default 1
        The levels of a hidden class, each of which gets a model of its own. "auto" takes as many
        as best predict held-out rows, which may be one, and may average several such mixtures.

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
        if (graph := given_graph(self.graph)) is not None:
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
        choices = self.target, self.criterion, smoothing, unseen, seed, components
        return Request(graph, search, *choices, true_or_false("curves", self.curves))
