"""Giving a model levels that it has not seen. Each starts out rare, and with the usual effects."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._models.fitting.conditionals.family import MOST_LEVELS
from chordal._models.fitting.conditionals.table import NO_PARENTS, Estimator
from chordal._models.fitting.em import by_node
from chordal._models.layout import Form, Layout, check_sizes
from chordal._models.parameters import Model, levels_of
from chordal._models.relations import Relation
from chordal._models.updating.by_steps import drawn_rows
from chordal._tables.column import Column


class _Widener:
    def __init__(
        self, model: Model, columns: list[Column], ordered: Collection[int], rare: float
    ) -> None:
        self._model, self._ordered, self._rare = model, ordered, rare
        self._old, self.levels = model.layout.levels, levels_of(columns)
        self.places = {}
        """Of the old levels among the new, for each node that has gained any."""
        for v, (old, new) in enumerate(zip(model.columns, columns, strict=True)):
            if len(old.levels) < len(new.levels):
                codes = {level: at for at, level in enumerate(new.levels)}
                self.places[v] = np.array([codes[level] for level in old.levels], np.intp)

    def _nearest(self, u: int) -> NDArray[np.intp]:
        """For each level, the old one that is nearest in their order."""
        places = self.places[u]
        return np.searchsorted((places[1:] + places[:-1]) / 2, np.arange(self.levels[u]))

    def spread(
        self, values: Floats, nodes: list[int], form: Form, fill: float | None = None
    ) -> Floats:
        """`values` has an axis for each of some nodes, and a last for the rest. Unless it is to
        have `fill`, a new level takes after the median. A rating takes after the nearest, and so
        does what trees split on, as their other leaves mean nothing."""
        values = values.reshape(*(self._old[u] or 1 for u in nodes), -1)
        for axis, u in enumerate(nodes):
            if u not in self.places:
                continue
            found = values.take(self._nearest(u), axis)
            if fill is not None or not (u in self._ordered or u in form.splits):
                is_new = ~np.isin(range(self.levels[u]), self.places[u])
                usual = np.median(values, axis) if fill is None else fill
                np.moveaxis(found, axis, 0)[is_new] = usual
            values = found
        return values

    def _cell_rows(self, v: int, form: Form, rows: Floats) -> Floats:
        rows = self.spread(rows, form.cells, form)
        if not self._old[v]:
            return rows
        rows = rows.reshape(-1, self._old[v])
        if v in self.places:
            first = 1 / self._old[v] if form.width else self._rare
            rows = self.spread(rows.T, [v], form, first).T
        found: Floats = rows / rows.sum(axis=1, keepdims=True)
        return found

    def _for_each_level(self, v: int, form: Form, width: int, values: Floats) -> Floats:
        """Effects or leaves, which were of the form's width, at another."""
        if width == form.width:
            return values
        values = values.reshape(-1, form.width)
        values = values * np.arange(self._old[v]) if form.width == 1 else values
        return self.spread(values.T, [v], form).T

    def _splits(self, form: Form, splits: Floats) -> Floats:
        splits = splits.copy()
        for at, u in enumerate(form.splits):
            if u in self.places:
                chosen, nearest = splits[..., 0] == at, self._nearest(u)
                splits[chosen, 1:] = np.searchsorted(nearest, splits[chosen, 1:]) - 0.5
        return splits

    def _as_table(self, v: int, form: Form) -> tuple[Form, Floats]:
        """A node that now has too many levels for a regression keeps only its cells."""
        model, nodes = self._model, [*form.cells, v]
        drawn = drawn_rows(model, np.random.default_rng(0))[
            :, [model.structure.rank[u] for u in nodes]
        ]
        sizes = [self._old[u] for u in nodes]
        cells = np.ravel_multi_index(drawn.T.astype(np.intp), sizes)
        counts = np.bincount(cells, minlength=math.prod(sizes)).astype(float)
        plain = Form(form.cells, [], [])
        return plain, self._cell_rows(
            v, plain, Estimator.of(sizes).estimate(counts, sizes[-1])
        ).ravel()

    def conditional(self, v: int, form: Form, table: Floats) -> tuple[Form, Floats]:
        if self.places.keys().isdisjoint([v, *(u for part in form.parts for u in part)]):
            return form, table
        width, own = form.width, self.places.get(v)
        if width and self.levels[v] > MOST_LEVELS:
            return self._as_table(v, form)
        # Ratings that gain a level at an end stay on their line.
        if (
            width
            and own is not None
            and not (width == 1 and v in self._ordered and max(np.diff(own)) == 1)
        ):
            width = self.levels[v]
        at = math.prod(self._old[u] for u in form.cells) * (self._old[v] or 2 + len(form.slopes))
        parts: list[Any] = [self._cell_rows(v, form, table[:at])]
        if width:
            intercepts, at = table[at:][: self._old[v] or 1], at + (self._old[v] or 1)
            parts.append(
                self.spread(intercepts, [v], form, np.median(intercepts) + math.log(self._rare))
            )
        for u in form.effects:
            size = (self._old[u] or 1) * form.width
            parts.append(
                self._for_each_level(v, form, width, self.spread(table[at : at + size], [u], form))
            )
            at += size
        for splits, leaves in reversed(list(form.trees_in(table))):
            for asked, values in zip(self._splits(form, splits), leaves, strict=True):
                parts += [asked, self._for_each_level(v, form, width, values)]
        return form._replace(width=width), np.concatenate([np.ravel(part) for part in parts])

    def relation(self, relation: Relation) -> Relation | None:
        """Levels count for other values in a sum once there are more, so that is given up."""
        if self.places.keys().isdisjoint(relation.members):
            return relation
        if relation.is_linear:
            return None
        own = np.append(self.places.get(relation.node, np.arange(self._old[relation.node])), -1.0)
        if relation.kind == "band":
            levels, cuts = relation.bands
            return replace(relation, terms=np.append(own[levels.astype(np.intp)], cuts))
        terms = self.spread(own[relation.terms.astype(np.intp)], relation.causes, NO_PARENTS, -1)
        return replace(relation, terms=terms.ravel())


def with_columns(
    model: Model, columns: list[Column], ordered: Collection[int], rare: float
) -> Model:
    """One network, whose `columns` may have more levels. Each of those gets the chance `rare`."""
    widener = _Widener(model, columns, ordered, rare)
    if not widener.places:
        return replace(model, columns=columns)
    structure, layout = model.structure, model.layout
    check_sizes(structure, widener.levels, layout.forms)
    found = map(widener.conditional, structure.order, layout.forms, layout.split(model.flat_tables))
    forms, tables = zip(*found, strict=True)
    moments = model.moments
    if moments is not None:
        each = (
            widener.spread(sums, [*form.cells, v], form, 0)
            for v, form, _, sums in by_node(model, moments)
        )
        moments = np.concatenate([own.ravel() for own in each])
    return replace(
        model,
        layout=Layout(structure, widener.levels, list(forms), model.scales),
        columns=columns,
        flat_tables=np.concatenate(tables),
        relations=tuple(filter(None, map(widener.relation, model.relations))),
        moments=moments,
    )
