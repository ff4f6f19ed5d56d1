"""From a user's table to a fit, or to an update of one: held whole, or read in blocks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from chordal._errors import warn
from chordal._models import supervised
from chordal._models.fitting.pipeline import Request, estimate
from chordal._models.fitting.training import training_table
from chordal._models.fitting.watch import Watch
from chordal._models.outcome import Fit
from chordal._models.updating.long_fit import estimate_long
from chordal._models.updating.new_rows import NewRows
from chordal._models.updating.update import updated
from chordal._tables.blocks.long_table import HeldTable, LongTable, is_long
from chordal._tables.blocks.opening import open_table, open_to_learn_from
from chordal._tables.formats.options import as_codes
from chordal._tables.loading import load
from chordal._tables.roles import is_label
from chordal._tables.source import Source
from chordal._tables.table import Table


def fitted(
    X: Any, y: Any, weights: Any, request: Request, options: dict[str, Any], shows_bar: bool
) -> Fit:
    """`options` say how the columns are read."""

    def reader(request: Request, **changes: Any) -> Callable[[Source | Table], Table]:
        given = {"weights": weights, "graph": request.graph, "smoothed": request.smoothing != 0}
        return partial(training_table, **options | changes | given)

    def estimate_whole(source: Source | Table, request: Request, **changes: Any) -> Fit:
        warn((table := reader(request, **changes)(source)).notices)
        return estimate(table, request)

    if isinstance(X, Table):  # as the command has read it, and has given its notices
        return estimate_whole(replace(X, notices=[]), request)
    if y is not None:
        fit = estimate_whole(load(X, as_codes(options["discrete"])), request)
        return supervised.with_predictor(fit, X, y, request, estimate_whole)
    source = open_to_learn_from(X, options["discrete"], weights)
    # On a given graph a table gets the same parameters, whether it was in memory or not.
    if request.graph is not None and isinstance(source, Source):
        has_own_weights = weights is None or is_label(weights, source.columns)
        if has_own_weights and is_long(source.rows, len(source.columns)):
            source = HeldTable(source)
    if isinstance(source, LongTable):
        rows = NewRows(source, request.search.watch, shows_bar)
        return estimate_long(rows, reader(request), request)
    return estimate_whole(source, request)


def _taking_in(fit: Fit, rows: NewRows, seed: int, is_quiet: bool = False) -> Fit:
    survey = rows.survey(fit.schema)
    if not is_quiet:
        warn([*rows.sample.notices, *survey.notices])
    return (survey.observations and updated(fit, rows, survey, True, seed)) or fit


def with_rows(
    fit: Fit, X: Any, y: Any, weights: Any, seed: int, watch: Watch, shows_bar: bool
) -> Fit:
    name, second = fit.predictor or (None, None)
    by_blocks = weights is None and (y is None or second is None)
    source = (open_table if by_blocks else load)(X, known=fit.schema.known())
    if not source.rows:
        return fit
    found = _taking_in(fit, NewRows(source, watch, shows_bar, weights), seed)
    if second is None:
        return found
    if y is None:
        warn([f"there is no y, so what predicts {name!r} has not taken these rows in"])
    elif (cells := supervised.cells_of(y, source.rows)) is not None:
        source = supervised.source_for(fit, second, X, name)
        source = replace(source, columns=source.columns | {name: cells})
        second = _taking_in(second, NewRows(source, watch, shows_bar, weights), seed, True)
    return replace(found, predictor=(name, second))
