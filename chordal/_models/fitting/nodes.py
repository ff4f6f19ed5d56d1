"""Fitting every node of a structure, each with the kind of conditional that suits it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chordal._arrays import Flags, Floats
from chordal._models.fitting.conditionals import exact, logistic, normal, table, trees
from chordal._models.fitting.conditionals.family import MOST_LEVELS, Conditional, FamilyRows
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.rows import Rows
from chordal._models.fitting.scaling.shapes import fit_noise
from chordal._models.fitting.watch import Watch
from chordal._models.layout import Form, Layout, check_sizes, plain_forms
from chordal._models.parameters import Model
from chordal._models.scales import Scale
from chordal._models.structure import Structure
from chordal._tables.threads import workers_for

_ROWS_AN_ENTRY, _MOST_ENTRIES, _MOST_PLAIN_SLOPES = 60, 256, 6
"""A table with fewer rows for each entry, or more entries, is likely worse than a regression."""


def families_of(
    structure: Structure,
    rows: Rows,
    recipe: Recipe,
    inputs: Sequence[Any],
    used: Mapping[int, Flags],
    held: Floats | None = None,
) -> Iterator[FamilyRows]:
    """`used` has the rows to fit on, for the nodes that do not take all."""
    for *parents, v in structure.families:
        own = {u: inputs[u] for u in parents}
        family = FamilyRows(v, rows.levels, recipe.ordered, own, rows.cells[v], rows.weights, held)
        yield family.only(np.flatnonzero(used[v])) if v in used and not used[v].all() else family


def has_room(levels: Sequence[int], family: list[int], rows: float) -> bool:
    """Whether a plain conditional can afford a row for every cell."""
    *parents, v = family
    slopes = sum(not levels[u] for u in parents)
    entries = float(np.prod([float(levels[u] or 1) for u in parents])) * max(levels[v] - 1, 1)
    if slopes > (0 if levels[v] else _MOST_PLAIN_SLOPES):
        return False
    return entries <= max(
        min(rows / _ROWS_AN_ENTRY, _MOST_ENTRIES), levels[v], 4 if levels[v] else 8
    )


def _exclusive_parents(family: FamilyRows, recipe: Recipe) -> list[int]:
    """The earlier dummies of its set, in which each is 1 less the others."""
    for relation in recipe.lines:
        is_set = np.array_equal(relation.terms, [1] + [-1] * len(relation.causes))
        if (
            is_set
            and family.node in relation.causes
            and {family.levels[u] for u in relation.members} == {2}
        ):
            return [u for u in relation.causes if u in family.inputs]
    return []


def _fit_category(family: FamilyRows, recipe: Recipe) -> Conditional:
    v, parents, smoothing = family.node, list(family.inputs), recipe.smoothing
    if recipe.choice != "any" or family.levels[v] == 1:
        return table.fit(family, parents if recipe.choice != "any" else [], smoothing)
    if others := _exclusive_parents(family, recipe):
        return exact.fit_exclusive(family, others, smoothing)
    if has_room(family.levels, [*parents, v], family.total):
        return table.fit(family, parents, smoothing)
    if family.levels[v] > MOST_LEVELS:
        return table.fit_many_levels(family, smoothing)
    return logistic.fit(family, smoothing, recipe.is_rough)


def _fit_number(family: FamilyRows, recipe: Recipe, scale: Scale) -> Conditional:
    smoothing = normal.Smoothing(recipe.smoothing, recipe.choice == "gaussian")
    is_small = has_room(family.levels, [*family.inputs, family.node], family.total)
    if recipe.choice != "any" or (is_small and not scale.masses):
        return normal.fit_plain(family, scale, smoothing, scale.rounding)
    return normal.fit(family, scale, smoothing, scale.rounding)


def _fit_node(family: FamilyRows, recipe: Recipe, scales: Mapping[int, Scale]) -> Conditional:
    v, relation = family.node, recipe.determined.get(family.node)
    is_held = relation is not None and family.inputs.keys() >= set(relation.causes)
    if relation and is_held and (found := exact.fit(family, relation, recipe.columns, scales)):
        return found
    return _fit_number(family, recipe, scales[v]) if v in scales else _fit_category(family, recipe)


def _with_noise(scale: Scale, family: FamilyRows, fitted: Conditional) -> Scale:
    """Without parents, the scale has taken the number's shape already."""
    if fitted.residuals is None or not (family.inputs or scale.parameters):
        return scale
    # Rounded values would show as spikes among the residuals.
    steps = np.random.default_rng(0).random(len(family.own)) - 0.5
    step = scale.grid[0] or float(scale.whole)
    moved = scale.to_scores(family.own + step * steps) - scale.to_scores(family.own)
    moved[scale.mass_ends(family.own)[0]] = 0
    deviation = float(np.sqrt(fitted.table[0]))
    noise = fit_noise(fitted.residuals + moved / deviation, family.weights)[0]
    added = 2 * ((noise is not None) - (scale.noise is not None))
    return replace(scale, noise=noise, parameters=scale.parameters + added)


def fit_nodes(
    structure: Structure,
    rows: Rows,
    recipe: Recipe,
    scales: Mapping[int, Scale],
    used: Mapping[int, Flags],
    watch: Watch | None = None,
    *,
    with_noise: bool = False,
    held: Floats | None = None,
    kept: Mapping[int, tuple[Form, Floats]] | None = None,
) -> Model:
    """Trees are tried only if there are `held` weights to choose them by. The `kept` conditionals
    are taken as they are."""
    if recipe.choice != "any":
        check_sizes(structure, rows.levels, plain_forms(structure, rows.levels))
    inputs = [scales[v].to_coordinates(c) if v in scales else c for v, c in enumerate(rows.cells)]
    clock = watch or Watch(None, None)

    def fit(family: FamilyRows) -> tuple[Conditional, Scale | None]:
        v, scale = family.node, scales.get(family.node)
        fitted = Conditional(*kept[v]) if kept and v in kept else _fit_node(family, recipe, scales)
        if recipe.bends and v not in recipe.determined:
            pace = trees.CAREFUL if v == recipe.target else trees.USUAL
            found = trees.bent(family, fitted, scale, pace, lambda: clock.is_over)
            family, fitted = found or (family, fitted)
        if with_noise and recipe.choice == "any" and scale:
            scale = _with_noise(scale, family, fitted)
        return fitted._replace(residuals=None, outputs=None), scale

    families = families_of(structure, rows, recipe, inputs, used, held)
    is_light = recipe.choice != "any" and workers_for(len(rows)) == 1
    fitted, shaped = zip(*clock.each(fit, families, is_light=is_light), strict=True)
    found = {v: shaped[structure.rank[v]] for v in scales}
    return Model(
        Layout(structure, rows.levels, [own.form for own in fitted], found),
        recipe.columns,
        np.concatenate([own.table for own in fitted]),
        found,
        relations=recipe.relations,
        gain_by_trees=sum(own.gain_by_trees for own in fitted),
    )
