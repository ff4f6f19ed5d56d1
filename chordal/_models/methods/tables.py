"""A model's methods that answer for every row of a table."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal._arrays import Floats
from chordal._checks import read_once, true_or_false, whole_number
from chordal._errors import InputError, warn
from chordal._models.estimator import checked_table, generator_of
from chordal._models.fitting.explained_gaps import explained_gap_notices
from chordal._models.methods.fitted import Fitted
from chordal._models.outcome import Fit
from chordal._tables.table import weighted_sum

if TYPE_CHECKING:
    import pandas as pd

    from chordal._models.blockwise import Question
    from chordal._tables.blocks.long_table import LongTable
    from chordal._tables.later import LaterTable, Say
    from chordal._tables.source import Source


def if_pandas(X: Any) -> Any:
    """A DataFrame lends its form to what is imputed. No other table may travel to workers."""
    import pandas as pd

    return X if isinstance(X, pd.DataFrame) else None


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


class TableMethods(Fitted):
    def _opened(self, X: Any) -> "Source | LongTable":
        from chordal._tables.blocks.opening import open_table

        return open_table(checked_table(X), known=self._fitted.schema.known())

    def _answer(
        self, question: "Question", X: Any, lazy: bool = False, fit: Fit | None = None
    ) -> Any:
        """A file is read by what `fit` knows, if another than the model's own answers."""
        from chordal._models.blockwise import answer_to
        from chordal._models.lazy_answers import lazy_answer_to
        from chordal._tables.blocks.opening import open_table

        X, known = checked_table(X), (fit or self._fitted).schema.known()
        if true_or_false("lazy", lazy):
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
            raise InputError(f"the table has no rows{' of any weight' if is_long else ''} to score")
        return float(found / total)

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
            return self._answer(partial(self._imputed, if_pandas(X)), X, lazy)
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
