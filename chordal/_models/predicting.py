"""Questions about every row of a table: predictions, and filling gaps in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Flags, Floats, is_unknown
from chordal._errors import InputError
from chordal._models.layout import Cells, in_parts
from chordal._models.parameters import DRAWS_A_ROW, Mixture, Model
from chordal._models.relations import obey
from chordal._tables import filling, writer
from chordal._tables.later import LaterTable

_AT_ODDS = math.log(0.05)
"""Imputed levels are chosen again if they are so much less likely together than apart."""


def check_possible(log_likelihoods: Floats, first_row: int = 0) -> None:
    for row in np.flatnonzero(~(log_likelihoods > -np.inf)):
        raise InputError(
            f"row {first_row + row + 1} is impossible under the model, so nothing follows from "
            "it: fit the model with some smoothing"
        )


class Predictions:
    """Answers a table a part at a time, and keeps track of how exactly."""

    def __init__(self, model: Model, cells: Cells) -> None:
        self.model, self._cells = model, cells
        self.errors = np.zeros(len(cells[0]))
        self.chances: dict[int, Floats] = {}
        """Of the levels that `best` gave."""

    def parts(self, asked: list[int]) -> Iterator[tuple[slice, dict[int, Floats]]]:
        """Each node's probabilities or means, in the rows where it is missing."""
        ends = np.cumsum([self.model.layout.levels[v] or 1 for v in asked])
        for part, block in in_parts(self._cells, ends[-1]):
            found, verdicts = self.model.compiled.predict(block, DRAWS_A_ROW, asked)
            check_possible(verdicts[:, 0], part.start)
            self.errors[part] = verdicts[:, 1]
            yield part, dict(zip(asked, np.split(found, ends[:-1], axis=1), strict=True))

    def probabilities(self, v: int) -> Floats:
        found = np.empty((len(self.errors), self.model.layout.levels[v]))
        for part, answers in self.parts([v]):
            found[part] = answers[v]
        return found

    def best(self, asked: list[int]) -> dict[int, NDArray[Any]]:
        """The code of the most probable level, or the mean of a number, binned or not."""
        model = self.model
        found = {
            v: np.empty(len(self.errors), float if model.is_numeric(v) else np.int32) for v in asked
        }
        self.chances = {v: np.empty(len(self.errors)) for v in asked if not model.is_numeric(v)}
        for part, answers in self.parts(asked) if asked else ():
            for v, answer in answers.items():
                found[v][part] = model.compiled.best(v, answer)
                if v in self.chances:
                    self.chances[v][part] = answer.max(axis=1)
        return found

    def noted(self, answer: Any) -> Any:
        """Says in a Series or DataFrame how exact it is."""
        answer.attrs = answer.attrs | {
            "exact": not self.errors.any(),
            "approximate_rows": int(np.count_nonzero(self.errors)),
            "error": float(self.errors.max(initial=0)),
        }
        return answer


def _with_answers(cells: Cells, answers: Mapping[int, Any], gaps: Mapping[int, Flags]) -> list[Any]:
    return [np.where(gaps[v], answers[v], c) if v in gaps else c for v, c in enumerate(cells)]


def obeying(
    model: Model,
    table: LaterTable,
    answers: Mapping[int, Any],
    gaps: Mapping[int, Flags],
    rounds: bool,
) -> dict[int, Any]:
    """The answers, changed as far as the model's relations need it."""
    members = {v for relation in model.relations for v in relation.members}
    gaps = {v: own for v, own in gaps.items() if v in members}

    def rounded(v: int, numbers: Floats) -> Floats:
        return writer.on_grid(table.schema.nodes[v], numbers) if rounds else numbers

    near = {v: rounded(v, answers[v]) if v in model.scales else answers[v] for v in gaps}
    obey(
        model.relations,
        model.columns,
        cells := _with_answers(table.cells, near, gaps),
        gaps,
        rounded,
    )
    return {**answers, **{v: cells[v] for v in gaps}}


def _make_agree(
    model: Model, table: LaterTable, best: dict[int, Any], chances: dict[int, Floats]
) -> None:
    """Levels that are each the likeliest may be at odds, as a town with another's country. Such a
    row keeps its surest level, and the rest are predicted again."""
    gaps = {v: table.gaps[v] for v in chances}
    rows = np.flatnonzero(np.sum(list(gaps.values()), axis=0) > 1)
    cells = [own[rows] for own in table.cells]
    while len(rows):
        is_open = {v: cells[v] == model.layout.levels[v] for v in gaps}
        sureness = np.array([np.where(own, chances[v][rows], 0) for v, own in is_open.items()])
        filled = _with_answers(cells, {v: best[v][rows] for v in gaps}, is_open)
        together, before = map(model.score_likelihoods, (filled, cells))
        apart = np.log(np.where(sureness > 0, sureness, 1)).sum(axis=0)
        again = np.flatnonzero(
            (together - before - apart < _AT_ODDS) & ((sureness > 0).sum(axis=0) > 1)
        )
        surest = {v: sureness.argmax(axis=0) == at for at, v in enumerate(gaps)}
        cells = [
            own[again] for own in _with_answers(cells, {v: best[v][rows] for v in gaps}, surest)
        ]
        answers, rows = Predictions(model, cells), rows[again]
        for v, own in answers.best(list(best)).items():
            is_asked = is_unknown(cells[v], model.layout.levels[v])
            best[v][rows[is_asked]] = own[is_asked]
        for v in gaps:
            chances[v][rows] = answers.chances[v]


def predict(model: Model, table: LaterTable, v: int) -> "pd.Series[Any]":
    answers = Predictions(model, table.cells)
    best = obeying(model, table, answers.best([v]), {v: np.ones(table.source.rows, bool)}, False)
    found = filling.predicted(table, v, best[v])
    found.name = model.columns[v].name
    noted: pd.Series[Any] = answers.noted(
        found if table.source.index is None else found.set_axis(table.source.index)
    )
    return noted


def predict_proba(model: Model, table: LaterTable, v: int) -> pd.DataFrame:
    answers, column = Predictions(model, table.cells), model.columns[v]
    if v in model.scales:
        raise InputError(
            f"{column.name!r} is a number, and so has no levels: use predict for its mean, or "
            "query for its quantiles"
        )
    levels = pd.Index(list(column.levels), tupleize_cols=False, name=column.name)
    found: pd.DataFrame = answers.noted(
        pd.DataFrame(answers.probabilities(v), table.source.index, levels)
    )
    return found


def class_chances(model: Model, table: LaterTable) -> pd.DataFrame:
    """Of the classes of the best run."""
    if own := model.mixture:
        shares = own.shares[: own.leading]
        model = replace(model, mixture=Mixture(own.models[: own.leading], shares, own.leading))
    answers = Predictions(model, table.cells)
    found = np.empty((table.source.rows, len(model.components)))
    for part, rows in model.layout.rows(model.in_scores(table.cells), found.shape[1]):
        found[part] = (job := model.job(rows, DRAWS_A_ROW)).class_chances()
        check_possible(job.verdicts[:, 0], part.start)
        answers.errors[part] = job.verdicts[:, 1] * bool(own)
    classes = pd.RangeIndex(found.shape[1], name="class")
    noted: pd.DataFrame = answers.noted(pd.DataFrame(found, table.source.index, classes))
    return noted


def in_training_order(model: Model, table: LaterTable, filled: pd.DataFrame) -> pd.DataFrame:
    """What `impute` gave, with the nodes that it lacks, and with any unknown columns last."""
    places = {label: at for at, label in enumerate(table.source.columns)}
    lacking = [v for v, column in enumerate(model.columns) if column.name not in table.labels]
    order = [places[table.labels[name]] for name in table.schema.fields if name in table.labels]
    if not lacking and order == sorted(order) == list(range(len(order))):
        return filled
    best = Predictions(model, table.cells).best(lacking)
    added = {model.columns[v].name: filling.predicted(table, v, best[v]) for v in lacking}
    columns = {}
    for name in table.schema.fields:
        if name in added:
            columns[name] = added[name]
        elif name in table.labels:
            at = places[table.labels[name]]
            columns[filled.columns[at]] = filled.iloc[:, at]
    columns |= {label: cells for label, cells in filled.items() if label not in columns}
    found = writer.as_frame(columns, filled.index)
    found.attrs = filled.attrs
    return found


def filled_with(model: Model, table: LaterTable, answers: Any, given: Any) -> pd.DataFrame:
    """`answers` has codes or numbers for all rows, by node. A DataFrame that was `given` lends all
    its form."""
    source = table.source
    if isinstance(given, pd.DataFrame):
        frame = given.copy()
    else:
        names = list(source.columns if source.has_names else table.labels)
        frame = writer.as_frame(
            dict(zip(names, source.columns.values(), strict=True)), source.index
        )
    places = {label: at for at, label in enumerate(source.columns)}
    found = [
        (table.schema.nodes[v], table.cells[v], gaps, answers[v][gaps])
        for v, gaps in table.gaps.items()
    ]
    for field, cells, gaps, own in [*found, *table.gaps_of_constants()]:
        at = places[table.labels[field.name]]
        frame.isetitem(at, filling.filled(table, field, frame.iloc[:, at], cells, gaps, own))
    return frame


def impute(model: Model, table: LaterTable, given: Any = None) -> pd.DataFrame:
    answers = Predictions(model, table.cells)
    best = answers.best(list(table.gaps))
    _make_agree(model, table, best, answers.chances)
    best = obeying(model, table, best, table.gaps, True)
    found: pd.DataFrame = answers.noted(filled_with(model, table, best, given))
    return found
