"""A model's methods that take evidence."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from chordal._checks import whole_number
from chordal._errors import InputError
from chordal._models.answers import Distribution
from chordal._models.estimator import generator_of
from chordal._models.evidence import is_table, read_evidence
from chordal._models.methods.fitted import Fitted
from chordal._models.querying import Answer, Case
from chordal._support import brief

if TYPE_CHECKING:
    import pandas as pd


class CaseMethods(Fitted):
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
