"""Questions about every row of a table: predictions, and filling gaps in."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal import _core
from chordal._errors import InputError
from chordal._models import frames
from chordal._models.layout import Cells
from chordal._models.parameters import DRAWS_A_ROW, Model
from chordal._models.scales import Floats
from chordal._tables.loading import Columns


class Predictions:
    """Answers a table a part at a time, and keeps track of how exactly."""

    def __init__(self, model: Model, cells: Cells) -> None:
        self.model, self._scores, self.errors = (
            model,
            model.in_scores(cells),
            np.zeros(len(cells[0])),
        )

    def parts(self, asked: list[int]) -> Iterator[tuple[slice, dict[int, Floats]]]:
        """Each node's probabilities or means, in the rows where it is missing."""
        model, rank = self.model, self.model.structure.rank
        asked = sorted(asked, key=rank.__getitem__)
        ends = np.cumsum([model.layout.levels[v] or 1 for v in asked])
        knots = {rank[v]: scale.knots for v, scale in model.scales.items()}
        for part, rows in model.layout.rows(self._scores, ends[-1]):
            job = _core.QueryJob(
                model.layout.network,
                model.tables,
                rows,
                [rank[v] for v in asked],
                draws=DRAWS_A_ROW,
            )
            found = job.predict(knots)
            for row in np.flatnonzero(~(job.verdicts[:, 0] > -np.inf)):
                raise InputError(
                    f"row {part.start + row + 1} is impossible under the model, so nothing follows "
                    "from it: fit the model with some smoothing"
                )
            self.errors[part] = job.verdicts[:, 1]
            answers = dict(zip(asked, np.split(found, ends[:-1], axis=1), strict=True))
            for v in (v for v in asked if model.layout.levels[v] == 1):
                answers[v][:] = 1  # such a node is never hidden
            yield part, answers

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
        for part, answers in self.parts(asked) if asked else ():
            for v, answer in answers.items():
                if v in model.scales:
                    found[v][part] = np.clip(answer[:, 0], *model.scales[v].bounds)
                elif v in model.bin_means:
                    found[v][part] = answer @ model.bin_means[v]
                else:
                    found[v][part] = answer.argmax(axis=1)
        return found

    def noted(self, answer: Any) -> Any:
        """Says in a Series or DataFrame how exact it is."""
        answer.attrs = answer.attrs | {
            "exact": not self.errors.any(),
            "approximate_rows": int(np.count_nonzero(self.errors)),
            "error": float(self.errors.max(initial=0)),
        }
        return answer


def index_of(table: Any) -> Any:
    return table.index if isinstance(table, pd.DataFrame | pd.Series) else None


def _numbers_like(numbers: Floats, column: "pd.Series[Any]") -> Any:
    """Dates and durations are modelled as seconds."""
    if column.dtype.kind in "iu":
        return np.round(numbers)
    if column.dtype.kind == "m":
        return pd.to_timedelta(numbers, unit="s").as_unit(column.dt.unit)
    if column.dtype.kind == "M":
        dates = pd.to_datetime(numbers, unit="s", utc=True).as_unit(column.dt.unit)
        return dates.tz_convert(column.dt.tz)
    return numbers


def _levels_like(
    model: Model, v: int, codes: NDArray[Any], column: "pd.Series[Any]", own: NDArray[Any]
) -> Any:
    """Spelled as the column spells them, where it has them. `own` are its codes."""
    spellings = np.empty(model.layout.levels[v], object)
    for code, level in enumerate(model.columns[v].levels):
        spellings[code] = level
    present, first = np.unique(own, return_index=True)
    for code, cell in zip(present, column.iloc[first], strict=True):
        if code < len(spellings):
            spellings[code] = cell
    return spellings[codes]


def _filled(column: "pd.Series[Any]", gaps: NDArray[np.bool_], values: Any) -> "pd.Series[Any]":
    """It keeps its dtype if that can hold the values."""
    new = pd.Series(values).infer_objects()
    if isinstance(column.dtype, pd.CategoricalDtype):
        known = set(column.cat.categories)
        column = column.cat.add_categories([value for value in new.unique() if value not in known])
    has_text = pd.api.types.infer_dtype(new) in ("string", "mixed", "mixed-integer")
    if not (has_text and column.dtype.kind in "iufb"):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            filled = column.copy()
            filled.iloc[np.flatnonzero(gaps)] = new.astype(column.dtype).array
            return filled
    filled = column.astype(object)
    filled.iloc[np.flatnonzero(gaps)] = new.astype(object).array
    return filled


def predict(model: Model, cells: Cells, v: int, table: Any, loaded: Columns) -> "pd.Series[Any]":
    """With the dtype of the table's own column for the target, if it has one of the same kind."""
    answers, column = Predictions(model, cells), model.columns[v]
    best, own = answers.best([v])[v], pd.Series(loaded.get(column.name, ()))
    if model.is_numeric(v):
        values = _numbers_like(best, own) if own.dtype.kind in "mM" else best
    else:
        values = frames.levels_at(column, best)
    found = pd.Series(values, index_of(table), name=column.name)
    if model.is_numeric(v):
        same_kind = own.dtype.kind == "f"
    else:
        present = (
            own.cat.categories
            if isinstance(own.dtype, pd.CategoricalDtype)
            else own.dropna().unique()
        )
        same_kind = bool(own.notna().any()) and set(found.unique()) <= set(present)
    noted: pd.Series[Any] = answers.noted(found.astype(own.dtype) if same_kind else found)
    return noted


def predict_proba(model: Model, cells: Cells, v: int, table: Any) -> pd.DataFrame:
    answers, column = Predictions(model, cells), model.columns[v]
    levels = pd.Index(list(column.levels), tupleize_cols=False, name=column.name)
    found: pd.DataFrame = answers.noted(
        pd.DataFrame(answers.probabilities(v), index_of(table), levels)
    )
    return found


def impute(model: Model, cells: Cells, table: Any, loaded: Columns) -> pd.DataFrame:
    """An unseen level is no gap, and stays."""
    frame = table.copy() if isinstance(table, pd.DataFrame) else frames.as_frame(loaded)
    places = {name: at for at, name in enumerate(loaded)}
    gaps = {
        v: np.isnan(own) if v in model.scales else own == model.layout.levels[v]
        for v, own in enumerate(cells)
        if model.columns[v].name in places
    }
    answers = Predictions(model, cells)
    for v, best in answers.best([v for v in gaps if gaps[v].any()]).items():
        column = frame.iloc[:, at := places[model.columns[v].name]]
        if model.is_numeric(v):
            values = _numbers_like(best[gaps[v]], column)
        else:
            values = _levels_like(model, v, best[gaps[v]], column, cells[v])
        frame.isetitem(at, _filled(column, gaps[v], values))  # type: ignore[arg-type]
    found: pd.DataFrame = answers.noted(frame)
    return found
