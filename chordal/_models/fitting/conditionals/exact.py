"""A node that its parents determine: a conditional of the usual kinds, with next to no noise."""

from collections.abc import Mapping, Sequence

import numpy as np

from chordal._models.fitting.conditionals import logistic, table
from chordal._models.fitting.conditionals.family import MOST_LEVELS, Conditional, FamilyRows
from chordal._models.layout import Form
from chordal._models.relations import Relation, level_values
from chordal._models.scales import Scale
from chordal._tables.column import Column

_CERTAIN = 14.0
"""The log-odds against breaking a relation, which a new row still may."""
_LEAST_VARIANCE, LOOKUP_SMOOTHING = 1e-9, 1e-4


def _band(family: FamilyRows, relation: Relation, scale: Scale) -> Conditional:
    """At each cut the next band's level overtakes, and is certain by the nearest value seen."""
    (order, cuts), cause = relation.bands, relation.causes[0]
    edges, levels = scale.to_coordinates(cuts), family.levels[family.node]
    room = np.array([abs(family.inputs[cause] - edge).min() for edge in edges])
    rises = 4 * _CERTAIN / np.maximum(room, 1e-4)
    slopes, intercepts = np.zeros(levels), np.full(levels, -1e12)
    slopes[order.astype(int)] = np.append(0, rises.cumsum())
    intercepts[order.astype(int)] = np.append(0, -(rises * edges).cumsum())
    return logistic.assembled([], np.full(levels, 1 / levels), intercepts, {cause: slopes}, levels)


def _level_sum(relation: Relation, columns: Sequence[Column]) -> Conditional:
    """A normal about the sum, so narrow that only one level is left."""
    values = level_values(columns[relation.node])
    steep = 2 * _CERTAIN / np.diff(np.sort(values)).min() ** 2 * values
    effects = {
        u: np.outer(factor * level_values(columns[u]), steep)
        for u, factor in zip(relation.causes, relation.terms[1:], strict=True)
    }
    intercepts = steep * (relation.terms[0] - values / 2)
    even = np.full(len(values), 1 / len(values))
    return logistic.assembled([], even, intercepts, effects, len(values))


def _number_sum(
    family: FamilyRows, relation: Relation, columns: Sequence[Column], scale: Scale
) -> Conditional:
    """The coordinates of the members are linear in their terms, so least squares finds the line."""
    points = {u: level_values(columns[u]) for u in relation.causes if family.levels[u]}
    terms = [
        points[u][family.inputs[u]] if u in points else family.inputs[u] for u in relation.causes
    ]
    design = np.column_stack([np.ones(len(family.own)), *terms])
    scores = scale.to_scores(family.own)
    line = np.linalg.lstsq(design, scores, rcond=None)[0]
    variance = max(float(np.mean((scores - design @ line) ** 2)), _LEAST_VARIANCE)
    slopes = dict(zip(relation.causes, line[1:], strict=True))
    row = np.array([variance, line[0], *(slopes.get(u, 0) for u in family.numbers)])
    if not points:
        return Conditional(Form([], [], family.numbers), row)
    effects = (slopes[u] * own for u, own in points.items())
    return Conditional(Form([], list(points), family.numbers, 1), np.hstack([row, 0, *effects]))


def fit(
    family: FamilyRows, relation: Relation, columns: Sequence[Column], scales: Mapping[int, Scale]
) -> Conditional | None:
    """None if the node has too many levels for it."""
    if relation.kind == "table":
        return table.fit(family, relation.causes, LOOKUP_SMOOTHING)
    if family.levels[family.node] > MOST_LEVELS:
        return None
    if relation.kind == "band":
        return _band(family, relation, scales[relation.causes[0]])
    if family.levels[family.node]:
        return _level_sum(relation, columns)
    return _number_sum(family, relation, columns, scales[family.node])


def fit_exclusive(family: FamilyRows, others: list[int], smoothing: float) -> Conditional:
    """One of a set of dummies, which is 0 if an earlier one is 1."""
    is_open = ~np.any([family.inputs[u] for u in others], axis=0)
    rest = family.only(is_open if is_open.any() else slice(None))
    rest.inputs.update({u: np.zeros(len(rest.own), np.uint16) for u in others})
    form, found, *_ = logistic.fit(rest, smoothing)
    barring = np.tile([0, -2 * _CERTAIN], len(others))
    return Conditional(form._replace(effects=form.effects + others), np.append(found, barring))
