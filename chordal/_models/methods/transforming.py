"""A model as a transformer of scikit-learn's, which imputes."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._models.estimator import as_polars
from chordal._models.methods.tables import TableMethods, if_pandas

if TYPE_CHECKING:
    import pandas as pd

    from chordal._tables.later import LaterTable, Say
    from chordal._tables.source import Source


class TransformerMethods(TableMethods):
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
        filled = self._answer(partial(self._transformed, if_pandas(X)), table)
        is_bare = isinstance(table, Source) and not (table.has_names or table.is_text)
        if wanted == "default" and is_bare:
            return filled.to_numpy(copy=True)
        is_renamed = wanted != "default" or list(filled) != list(self.columns_)
        if is_renamed and filled.shape[1] == self.n_features_in_:
            filled = filled.set_axis(self.get_feature_names_out(), axis=1)
        return as_polars(filled) if wanted == "polars" else filled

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
