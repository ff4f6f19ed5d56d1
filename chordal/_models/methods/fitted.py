"""What every method of a fitted model goes by."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal._arrays import Floats
from chordal._core import Graph
from chordal._errors import NoDataError, warn
from chordal._graphs.conversion import as_graph
from chordal._learners.progress import ProgressOption
from chordal._learners.result import Result
from chordal._models.estimator import Estimator, checked_table, not_fitted
from chordal._models.outcome import Fit
from chordal._models.parameters import Model

if TYPE_CHECKING:
    from chordal._tables.later import LaterTable, Say


def given_graph(graph: Any) -> Graph | None:
    if graph is None:
        return None
    if isinstance(graph, Result):
        return graph.graph
    return Graph(graph) if isinstance(graph, list | tuple | set) else as_graph(graph)


class Fitted(Estimator):
    """The options that fitted methods read are set by the model's constructor."""

    graph: Graph | None
    weights: Hashable | None
    target: Hashable | None
    random_state: int | np.random.RandomState | np.random.Generator | None
    progress: ProgressOption

    def _adopt(self, fit: Fit) -> None:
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
    def _fitted(self) -> Fit:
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
