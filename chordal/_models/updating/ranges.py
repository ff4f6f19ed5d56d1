"""What a model's draws keep to, and new rows may break: bounds, steps and exact relations."""

import math
from dataclasses import replace

import numpy as np

from chordal._arrays import Floats, is_unknown
from chordal._models.layout import Cells
from chordal._models.parameters import Model
from chordal._models.relations import Relation
from chordal._models.scales import Scale
from chordal._tables.schema import Field

_ROOM_FOR_ROUNDING = 0.05
"""Of a sum, in standard deviations of the column."""
_STEEPEST, _LEAST_LOG_ODDS = 3.0, -100.0
"""What is left of a broken relation: from one level to the next, and of a level it never had."""


def _tested(model: Model, relation: Relation, cells: Cells) -> Relation | None:
    """A table learns the cells that it has not seen."""
    columns = [
        np.array(own, float) if v in relation.members else own for v, own in enumerate(cells)
    ]
    levels, own = model.layout.levels, columns[relation.node]
    is_whole = ~np.any([is_unknown(columns[v], levels[v]) for v in relation.members], axis=0)
    if relation.kind == "table":
        causes = tuple(columns[u][is_whole].astype(np.intp) for u in relation.causes)
        at, terms = (
            np.ravel_multi_index(causes, [levels[u] for u in relation.causes]),
            relation.terms.copy(),
        )
        terms[at] = np.where(terms[at] < 0, own[is_whole], terms[at])
        relation = replace(relation, terms=terms)
    scale, room = model.scales.get(relation.node), 0.0
    if scale:
        spread = np.ptp(scale.to_values(np.array([-0.5, 0.5])))
        room = max(_ROOM_FOR_ROUNDING * spread, scale.grid[0], scale.whole)
    misses = abs(relation.solved(model.columns, columns) - own)[is_whole]
    return None if (misses > room).any() else relation


def _soften(model: Model, v: int, table: Floats) -> None:
    """Log-odds that are all but certain have no curvature, by which other rows could move them."""
    form, levels = model.layout.forms[model.structure.rank[v]], model.layout.levels
    if levels[v] and form.width and not form.splits:
        odds = table[math.prod(levels[u] for u in [*form.cells, v]) :]
        steepest = abs(odds[levels[v] :]).max(initial=1e-9)
        odds *= min(_STEEPEST * (levels[v] - 1) / steepest, 1)
        odds[: levels[v]] = np.maximum(odds[: levels[v]], _LEAST_LOG_ODDS)


def with_unbroken_relations(model: Model, cells: Cells) -> Model:
    found, tables = (
        [_tested(model, own, cells) for own in model.relations],
        model.flat_tables.copy(),
    )
    for relation, kept in zip(model.relations, found, strict=True):
        if kept is None:
            _soften(
                model,
                relation.node,
                model.layout.split(tables)[model.structure.rank[relation.node]],
            )
    return replace(model, flat_tables=tables, relations=tuple(filter(None, found)))


def _keeps_to(values: Floats, step: float, offset: float) -> bool:
    steps = (values[~np.isnan(values)] - offset) / (step or 1)
    return bool((abs(steps - steps.round()) <= 1e-3 + 2e-7 * abs(steps)).all())


def wider_field(field: Field, least: float, most: float, values: Floats) -> Field:
    """For numbers from `least` to `most`, of which `values` are some."""
    room = max(most - least, 0) / 2
    reach = min(field.reach[0], least - room), max(field.reach[1], most + room)
    grid = field.grid if field.is_time or _keeps_to(values, *field.grid) else (0.0, 0.0)
    return replace(field, reach=reach, grid=grid)


def wider_scale(scale: Scale, field: Field, least: float, most: float, values: Floats) -> Scale:
    """A bound of 0 was a sign, and any other an end that the values ran into."""
    low, high = scale.bounds
    if least < low:
        low = least if low else -math.inf
    if most > high:
        high = most if high else math.inf
    whole = scale.whole and _keeps_to(values, 1, 0)
    return replace(
        scale, bounds=(low, high), whole=whole, grid=scale.grid if field.grid[0] else field.grid
    )
