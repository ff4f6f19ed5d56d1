"""Passes over new rows, each of which gives the sums for one step of every network of a model."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._errors import InputError, StopRun, warn
from chordal._models.fitting.mixing.starts import responsibilities
from chordal._models.fitting.rows import DRAWS
from chordal._models.formats import storage
from chordal._models.formats.restoring import from_plain
from chordal._models.outcome import Fit
from chordal._models.parameters import Model
from chordal._models.updating import by_moments, by_steps
from chordal._models.updating.by_moments import MomentUpdate
from chordal._models.updating.by_steps import StepUpdate
from chordal._models.updating.new_levels import with_columns
from chordal._models.updating.new_rows import Coded, NewRows
from chordal._models.updating.ranges import wider_field, wider_scale, with_unbroken_relations
from chordal._support import brief, counted
from chordal._tables.blocks.survey import Survey, with_new_levels

_MOST_PASSES, _MOST_PASSES_IN_MEMORY = 6, 20
_SETTLED, _SETTLED_BY_MOMENTS = 0.05, 0.001
"""In log-likelihood for each parameter: a step of a third, or a twentieth, of a standard error.
Moments take less work, and have no noise from draws."""
_NEGLIGIBLE = 1e-3
"""A row with a smaller share in a class is not counted in it."""
_DRAWN_FOR_LOSS = 2000


def networks_of(fit: Fit) -> list[Model]:
    """The single model, that for export if there is one, and then the classes."""
    classes = fit.model.mixture.models if fit.model.mixture else ()
    return [fit.model.single, *filter(None, [fit.exportable]), *classes]


def _with_networks(fit: Fit, networks: list[Model], shares: Floats | None = None) -> Fit:
    model, *others = networks
    exportable = others.pop(0) if fit.exportable else None
    if mixture := fit.model.mixture:
        shares = mixture.shares if shares is None else shares
        model = replace(model, mixture=replace(mixture, models=tuple(others), shares=shares))
    return replace(fit, model=model, exportable=exportable)


def _changed(fit: Fit, change: Callable[[Model], Model]) -> Fit:
    return _with_networks(fit, list(map(change, networks_of(fit))))


def _rows_of_networks(fit: Fit, rows: Coded) -> Iterator[Coded]:
    """A class has its share of each row."""
    yield from [rows] * (1 + bool(fit.exportable))
    if mixture := fit.model.mixture:
        scores = np.array([own.score_likelihoods(rows.cells, DRAWS) for own in mixture.models])
        for shares in responsibilities(scores + np.log(mixture.shares)[:, None])[0]:
            yield rows.only(np.flatnonzero(shares > _NEGLIGIBLE), shares * rows.weights)


@dataclass(frozen=True)
class _Sums:
    of_networks: list[Floats]
    sizes: Floats
    """The weight of each network's rows."""
    log_likelihood: float
    wild: NDArray[np.int64]

    def merged(self, other: "_Sums") -> "_Sums":
        return _Sums(
            list(map(np.add, self.of_networks, other.of_networks)),
            self.sizes + other.sizes,
            self.log_likelihood + other.log_likelihood,
            self.wild + other.wild,
        )


@dataclass(frozen=True)
class _Pass:
    """The work on each block. It travels to other processes as a stored model does."""

    fit: Fit
    adds: bool
    scores: bool

    def __call__(self, rows: Coded) -> _Sums:
        sums, sizes, total = [], [], 0.0
        each = zip(networks_of(self.fit), _rows_of_networks(self.fit, rows), strict=True)
        for network, own in each if self.adds else ():
            if network.moments is None:
                sums.append(by_steps.sums_of(network, own.cells, own.weights, own.keys))
            else:
                sums.append(by_moments.moments_of(network, own.cells, own.weights))
            sizes.append(own.weights.sum())
        if self.scores:
            total = float(self.fit.model.log_likelihoods(rows.cells, DRAWS) @ rows.weights)
        return _Sums(sums, np.array(sizes), total, rows.wild)

    def __reduce__(self) -> tuple[Any, ...]:
        plain = storage.as_plain(replace(self.fit, predictor=None))
        return _restored_pass, (plain, self.adds, self.scores)


def _restored_pass(plain: dict[str, Any], adds: bool, scores: bool) -> _Pass:
    return _Pass(from_plain(plain, storage.VERSION, {}), adds, scores)


class _Update:
    """`old_rows` is 0 if the model's own rows come again among the new."""

    def __init__(self, fit: Fit, rows: NewRows, old_rows: float, seed: int) -> None:
        self._rows, self._old_rows, self._first, self._seed = rows, old_rows, fit, seed
        shares = fit.model.mixture.shares if fit.model.mixture else np.empty(0)
        self._old_sizes = old_rows * np.concatenate([np.ones(1 + bool(fit.exportable)), shares])
        self._updates = [
            StepUpdate(own, fit.smoothing, size, seed)
            if own.moments is None
            else MomentUpdate(own, fit.conditionals, fit.smoothing, old_rows > 0)
            for own, size in zip(networks_of(fit), self._old_sizes, strict=True)
        ]
        self.fit = _with_networks(fit, [own.model for own in self._updates])

    @property
    def is_by_moments(self) -> bool:
        return all(isinstance(own, MomentUpdate) for own in self._updates)

    def step(self, sums: _Sums) -> float:
        """Gives about what it gains."""
        found = []
        in_hand = _rows_of_networks(self.fit, self._rows.in_hand)
        for update, own, rows in zip(self._updates, sums.of_networks, in_hand, strict=True):
            if isinstance(update, MomentUpdate):
                found.append(update.step(own))
            else:
                found.append(
                    update.step(own, rows.cells, rows.weights, rows.keys, self._rows.stands_for)
                )
            self._rows.watch.step()
        networks, gains = zip(*found, strict=True)
        sizes = np.maximum(self._old_sizes + sums.sizes, 1e-9)[1 + bool(self.fit.exportable) :]
        self.fit = _with_networks(self.fit, list(networks), sizes / sizes.sum())
        return float(sum(gains))

    def fit_to_old_rows(self, before: Fit) -> float:
        """Their log-likelihood: from their moments, or else less what the model's draws lose."""
        if not self._old_rows:
            return 0.0
        if (
            isinstance(update := self._updates[0], MomentUpdate)
            and before.model.moments is not None
        ):
            was = by_moments.log_likelihood(before.model, before.model.moments)
            return before.log_likelihood + update.fit_to_old_rows() - was
        first, rng = self._first.model, np.random.default_rng(self._seed)
        scores, _ = first.drawn_scores(
            [np.full(_DRAWN_FOR_LOSS, np.nan)] * len(first.columns), DRAWS, rng
        )
        cells = [
            first.scales[v].to_values(c) if v in first.scales else c for v, c in enumerate(scores)
        ]
        changes = self.fit.model.log_likelihoods(cells) - first.log_likelihoods(cells)
        # The ratio of the likelihoods has the mean 1, so taking it off removes most of the noise.
        loss = np.mean(np.expm1(np.minimum(changes, 1)) - np.minimum(changes, 1))
        return before.log_likelihood - self._old_rows * float(loss)


def _with_schema_of(fit: Fit, survey: Survey, keeps_rows: bool) -> Fit:
    schema = with_new_levels(fit.schema, survey)
    columns = [
        replace(own.column, missing=own.column.missing * keeps_rows + int(missing))
        for own, missing in zip(schema.nodes, survey.missing, strict=True)
    ]
    schema = schema.with_columns(schema.columns | {own.name: own for own in columns})
    ordered = {v for v, own in enumerate(schema.nodes) if own.is_ordered}
    rare = 0.5 / (max(fit.observations, 1) + 1)
    return _changed(
        replace(fit, schema=schema), lambda own: with_columns(own, columns, ordered, rare)
    )


def _with_ranges(fit: Fit, survey: Survey, rows: NewRows) -> Fit:
    fields, seen = dict(fit.schema.fields), {}
    for v in fit.model.scales:
        low, high = rows.fences.get(v, (-math.inf, math.inf))
        name = fit.model.columns[v].name
        seen[v] = (
            max(float(survey.least[v]), low),
            min(float(survey.most[v]), high),
            rows.in_hand.cells[v],
        )
        fields[name] = wider_field(fields[name], *seen[v])
    schema = replace(fit.schema, fields=fields)

    def widened(model: Model) -> Model:
        scales = {v: wider_scale(own, schema.nodes[v], *seen[v]) for v, own in model.scales.items()}
        return replace(model, scales=scales)

    return _changed(replace(fit, schema=schema), widened)


def _free_parameters(model: Model) -> int:
    tables = zip(model.layout.forms, model.layout.split(model.flat_tables), strict=True)
    forests = (own for form, table in tables for own in form.trees_in(table))
    return model.n_parameters - sum(leaves.size for _, leaves in forests)


def _is_rival(update: _Update, keeps_rows: bool) -> bool:
    """Whether the first model is scored too. A step that the rows in hand misjudge may lose."""
    return not (keeps_rows or update.is_by_moments)


def _passes(
    update: _Update, rows: NewRows, has_gaps: bool, keeps_rows: bool, share: float
) -> Iterator[tuple[Fit, _Sums]]:
    """Each model that has been scored. The new rows are this `share` of all."""
    may_stop, most = not keeps_rows, _MOST_PASSES if rows.is_long else _MOST_PASSES_IN_MEMORY
    settled = _SETTLED_BY_MOMENTS if update.is_by_moments else _SETTLED
    enough = settled * share * (sum(map(_free_parameters, networks_of(update.fit))) + 10)
    is_rival = _is_rival(update, keeps_rows)
    sums = rows.fold(_Pass(update.fit, True, is_rival), _Sums.merged, may_stop)
    if is_rival:
        yield update.fit, sums
    update.step(sums)
    is_final = update.is_by_moments and not (has_gaps or sums.wild.any())
    for left in range(most - 2, -1, -1):
        is_last = is_final or not left or rows.watch.is_over
        sums = rows.fold(_Pass(update.fit, not is_last, True), _Sums.merged, may_stop)
        yield update.fit, sums
        if is_last or update.step(sums) < enough:
            return


def _wild_notices(fit: Fit, wild: NDArray[np.int64], is_long: bool) -> Iterator[str]:
    if wild.any():
        names = brief(fit.model.columns[v].name for v in np.flatnonzero(wild))
        cells = counted(int(wild.sum()), "outlying cell")
        rows = "all rows" if is_long else "the new rows"
        yield f"set aside {cells} of {rows} in {names}, as if missing"


def _drift_notices(model: Model, rows: NewRows) -> Iterator[str]:
    if names := [model.columns[v].name for v in rows.drifted if not model.scales[v].is_linear]:
        yield (
            f"many of the new rows lie far outside the earlier ones in {brief(names)}, whose "
            "shapes stay as they were: a new fit to all rows would be better"
        )


def updated(before: Fit, rows: NewRows, survey: Survey, keeps_rows: bool, seed: int) -> Fit | None:
    """Without `keeps_rows`, the model is of a sample of the new rows. It is then None if the time
    was up before they had all been used."""
    model = before.model
    if any(
        form.slopes and model.layout.levels[v]
        for v, form in zip(model.structure.order, model.layout.forms, strict=True)
    ):
        raise InputError(
            "this model is of a kind that is no longer fitted, and takes no more rows: fit it again"
        )
    fit = _with_schema_of(before, survey, keeps_rows)
    rows.read_by(fit.model, fit.schema, survey, fit.conditionals == "any")
    fit = _changed(fit, lambda own: with_unbroken_relations(own, rows.in_hand.cells))
    old_rows = before.observations * keeps_rows
    update, total = _Update(fit, rows, old_rows, seed), old_rows + survey.observations
    found = list[tuple[Fit, _Sums]]()
    with contextlib.suppress(StopRun):
        for own, sums in _passes(
            update, rows, bool(survey.missing.any()), keeps_rows, survey.observations / total
        ):
            own = replace(own, log_likelihood=sums.log_likelihood + update.fit_to_old_rows(before))
            found.append((own, sums))
    if len(found) <= (has_rivals := _is_rival(update, keeps_rows)):
        return None
    scored, sums = max(found, key=lambda own: own[0].log_likelihood) if has_rivals else found[-1]
    warn(_wild_notices(scored, sums.wild, not keeps_rows))
    warn(_drift_notices(scored.model, rows))
    return replace(_with_ranges(scored, survey, rows), observations=total)
