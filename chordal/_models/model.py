"""The estimator."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal._checks import as_list, one_of, real_number, stored_version, whole_number
from chordal._core import Graph
from chordal._errors import InputError, NoDataError, warn
from chordal._families.choice import search_test
from chordal._families.interface import DataTest
from chordal._files.io import FilePath, extension, reading, write_atomically
from chordal._graphs.conversion import as_graph
from chordal._graphs.formats.by_extension import WRITE_FORMATS, format_named, write_graph
from chordal._learners.constrained import Edges
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._models import selection
from chordal._models.answers import Distribution, Floats, Normal
from chordal._models.cells import Coder
from chordal._models.choice import MODELS
from chordal._models.discrete import DiscreteModel
from chordal._models.estimator import Estimator, NotFittedError
from chordal._models.formats import export, storage
from chordal._models.gaussian import GaussianModel
from chordal._models.interface import Model
from chordal._models.structure import Structure
from chordal._support import brief, public
from chordal._tables.cells import Gaps
from chordal._tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

_COLUMN_OPTIONS = ("discrete", "continuous", "ignore", "bins", "missing_values")
_SEARCH_OPTIONS = ("required", "forbidden", "max_width", "effort", "workers")


def _given_graph(graph: Any) -> Graph | None:
    if graph is None:
        return None
    if isinstance(graph, Result):
        return graph.graph
    return Graph(graph) if isinstance(graph, list | tuple | set) else as_graph(graph)


@public
class DecomposableModel(Estimator):
    """A discrete or Gaussian model on a chordal graph, in scikit-learn's conventions.

    graph         a chordal Graph on some or all columns, or None to learn one
    criterion     as for `Stepwise`, or "auto" for the penalty that best predicts held-out rows
    smoothing     pseudo-counts that draw each table towards one with fewer parents, or
                  correlations towards 0; 0 for maximum likelihood; or "auto"
    weights       the name of a column of counts
    random_state  the seed that decides which training rows are held out, and draws missing cells

    The others are those of `learn`. `fit` sets graph_, junction_tree_, columns_, criterion_,
    smoothing_, n_parameters_, and for the training rows log_likelihood_, aic_ and bic_. A Gaussian
    model also has mean_ and precision_.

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
        random_state: int = 0,
    ) -> None:
        self.graph = graph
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

    def _options(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "DecomposableModel":
        """Fit to any table that `learn` takes. `y` is ignored."""
        from chordal._models.training import training_table

        smoothing = self.smoothing
        if smoothing != "auto":
            smoothing = real_number("smoothing, unless 'auto',", smoothing, most=1e15)
        graph = _given_graph(self.graph)
        if graph is not None:
            graph.junction_tree()  # refuses one that is not chordal before any work
        weights = self.weights if sample_weight is None else sample_weight
        options = self._options(_COLUMN_OPTIONS)
        table = training_table(X, graph, smoothed=smoothing != 0, weights=weights, **options)
        self._adopt(self._estimate(table, graph, smoothing))
        return self

    def _estimate(self, table: Table, given: Graph | None, smoothing: str | float) -> storage.Fit:
        fixed = None if given is None else Graph(given.edges, table.nodes)

        def search(test: DataTest, criterion: str | float) -> Graph:
            return Stepwise(criterion, **self._options(_SEARCH_OPTIONS)).run(test).graph

        seed = whole_number("random_state", self.random_state or 0)
        wanted = self.criterion if given is None else "given"
        criterion, chosen = selection.choose(
            table, search if fixed is None else fixed, wanted, smoothing, seed
        )
        graph = search(search_test(table), criterion) if fixed is None else fixed
        structure = Structure.of(graph)
        model = MODELS[table.family].fit(table, structure, chosen, seed)
        each = model.log_likelihoods(table.block)
        total = each.sum() if table.weights is None else _weighted_sum(each, table.weights)
        return storage.Fit(
            model,
            table.columns,
            criterion if given is None else None,
            chosen,
            table.observations,
            float(total),
        )

    def _adopt(self, fit: storage.Fit) -> None:
        self._fit = fit
        self._coders = [Coder(column) for column in fit.model.columns]
        self.graph_ = fit.model.structure.graph()
        self.junction_tree_ = self.graph_.junction_tree()
        self.columns_ = dict(fit.columns)
        self.criterion_, self.smoothing_ = fit.criterion, fit.smoothing
        self.n_features_in_ = len(fit.columns)
        self.n_parameters_, self.log_likelihood_ = fit.model.n_parameters, fit.log_likelihood
        self.aic_ = -2 * fit.log_likelihood + 2 * self.n_parameters_
        self.bic_ = -2 * fit.log_likelihood + math.log(fit.observations) * self.n_parameters_

    @property
    def _fitted(self) -> storage.Fit:
        if "_fit" not in vars(self):
            raise NotFittedError("this DecomposableModel is not fitted yet: call fit")
        return self._fit

    @property
    def _model(self) -> Model:
        return self._fitted.model

    @property
    def _gaussian(self) -> GaussianModel:
        if not isinstance(self._model, GaussianModel):
            raise NoDataError("only a Gaussian model has a mean and a precision matrix")
        return self._model

    @property
    def mean_(self) -> Floats:
        return self._gaussian.mean.copy()

    @property
    def precision_(self) -> Floats:
        """In the order of `graph_.nodes`, and exactly 0 wherever there is no edge."""
        return self._gaussian.precision()

    def _gaps(self) -> Gaps:
        return Gaps(as_list(self.missing_values))

    def _scores(self, X: Any, weights: Any) -> tuple[Floats, Floats | None]:
        from chordal._models import frames
        from chordal._tables.roles import read_weights

        model = self._model
        loaded = frames.load_like(X, self._fit.columns)
        each = model.log_likelihoods(frames.encode(loaded, self._coders, self._gaps()))
        if weights is None and isinstance(self.weights, Hashable) and self.weights in loaded:
            weights = self.weights
        return each, None if weights is None else read_weights(weights, loaded, len(each))

    def score_samples(self, X: Any) -> Floats:
        """The log-likelihood of each row. Missing cells are summed out."""
        return self._scores(X, None)[0]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The mean log-likelihood of a row, weighted as in `fit`."""
        each, weights = self._scores(X, sample_weight)
        if not len(each):
            raise InputError("the table has no rows to score")
        return float(
            each.mean() if weights is None else _weighted_sum(each, weights) / weights.sum()
        )

    def sample(self, n: int = 1, seed: int | np.random.Generator | None = None) -> "pd.DataFrame":
        """Draw n rows. A binned column gets the names of its bins."""
        from chordal._models import frames

        if not (seed is None or isinstance(seed, np.random.Generator)):
            seed = whole_number("seed", seed)
        rows = whole_number("n", n, most=2**31 // len(self._model.columns))
        return frames.decode(
            self._model.sample(rows, np.random.default_rng(seed)), self._model.columns
        )

    def query(self, nodes: Any, evidence: Mapping[Any, Any] | None = None) -> Distribution | Normal:
        """The exact distribution of one node or several, given the values of others."""
        model = self._model
        positions = model.structure.positions
        several = isinstance(nodes, Iterable) and not isinstance(nodes, str)
        if not several or (isinstance(nodes, tuple | frozenset) and nodes in positions):
            nodes = [nodes]
        if evidence is not None and not hasattr(evidence, "items"):
            raise InputError(f"evidence must map nodes to their values, not {evidence!r}")
        asked, seen = [self._position(node) for node in nodes], {}
        gaps = self._gaps()
        if len(set(asked)) < len(asked):
            raise InputError(f"the query names a node twice: {brief(model.structure.names(asked))}")
        if isinstance(nodes, set | frozenset):
            asked.sort()
        for node, value in () if evidence is None else evidence.items():
            v = self._position(node)
            if (code := self._coders[v].code(value, gaps)) is not None:
                seen[v] = code
        return model.query(asked, seen)

    def _position(self, node: Any) -> int:
        structure = self._fit.model.structure
        try:
            return structure.positions[node]
        except (KeyError, TypeError):
            raise InputError(
                f"unknown node {node!r}; the nodes are {brief(structure.nodes)}"
            ) from None

    def save(self, path: FilePath) -> None:
        """Write the model as versioned JSON, atomically. Add ".gz" to the name to compress."""
        fit = self._fitted
        parameters = self.get_params() | {"graph": _given_graph(self.graph)}
        for name in "required", "forbidden":
            parameters[name] = getattr(parameters[name], "edges", parameters[name])
        storage.save(path, parameters, fit)

    @classmethod
    def load(cls, path: FilePath) -> "DecomposableModel":
        """Read what `save` wrote, in this or any earlier release."""
        with reading(path):
            parameters, fit = storage.load(path)
            loaded = cls().set_params(**parameters)
        loaded._adopt(fit)
        return loaded

    def export(self, path: FilePath) -> export.Renamed:
        """Write, by extension, a discrete model as .bif or .uai, or the graph as in write_graph.

        Where BIF cannot hold a name it gets a plain one. That is warned of, and returned as
        {column: (its name in the file, {level: its name in the file})}.
        """
        model, renamed = self._model, export.Renamed()
        named = one_of(
            f"the extension of {path}",
            format_named(extension(path)),
            ["bif", "uai", *WRITE_FORMATS],
        )
        if named in WRITE_FORMATS:
            write_graph(self.graph_, path)
        elif not isinstance(model, DiscreteModel):
            raise InputError(f"{named.upper()} holds discrete models, and this one is Gaussian")
        elif named == "uai":
            write_atomically(path, export.write_uai(model))
        else:
            text, renamed = export.write_bif(model)
            write_atomically(path, text)
            warn(export.bif_notices(model, renamed))
        return renamed

    def __getstate__(self) -> tuple[Any, ...]:
        fit = vars(self).get("_fit")
        return 1, self.get_params(), fit and storage.as_plain(fit)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled model", state[0])
        vars(self).update(self._defaults() | state[1])
        if state[2]:
            self._adopt(storage.from_plain(state[2]))


def _weighted_sum(log_likelihoods: Floats, weights: Floats) -> float:
    """A row of no weight may be impossible."""
    return float(log_likelihoods[weights > 0] @ weights[weights > 0])
