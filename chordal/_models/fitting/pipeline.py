"""From a training table to all that fitting decides: which conditionals it may use, and notices."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError, warn
from chordal._models.fitting.explained_gaps import explain_gaps, explained_gap_notices
from chordal._models.fitting.mixing.mixtures import Mixer
from chordal._models.fitting.recipe import Recipe
from chordal._models.fitting.relation_finding import find_relations, relation_notices
from chordal._models.fitting.rows import DRAWS, Rows, is_clearly_positive
from chordal._models.fitting.scaling.heaps import with_heaps
from chordal._models.fitting.searching import Criterion, Search
from chordal._models.fitting.selection import FIRST_PENALTY, FIRST_SMOOTHING
from chordal._models.fitting.trainer import Trainer
from chordal._models.fitting.wild_cells import set_wild_cells_aside
from chordal._models.layout import TooManyCellsError, check_sizes, plain_forms
from chordal._models.outcome import Fit
from chordal._models.parameters import DRAWS_A_ROW, Mixture, Model, levels_of
from chordal._models.relations import Relation
from chordal._models.structure import Structure
from chordal._support import brief
from chordal._tables.table import Table

_MOST_UNORDERED = 64
"""More categories than this, none with an order, get only tables: regressions would take several
times as long, and hardly a query on so many could be exact."""
_WORTH_REGRESSIONS = 0.002
"""In log-likelihood for each cell. Tables give exact answers, and can be exported."""
_CELLS_SCORED_IN_FULL = 200_000


@dataclass(frozen=True)
class Request:
    """What the user asked for. What is None of `smoothing` and `components` is to be chosen."""

    graph: Graph | None
    search: Search
    target: Hashable | None
    criterion: Criterion
    smoothing: float | None
    unseen: float
    seed: int
    components: int | None = 1
    curves: bool = True


def _recipe(table: Table, rows: Rows, request: Request) -> Recipe:
    assert table.schema is not None
    fields = table.schema.with_columns(table.columns).nodes
    target = None if request.target is None else table.nodes.index(request.target)
    smoothing = FIRST_SMOOTHING if request.smoothing is None else request.smoothing
    if table.family != "mixed":
        choice = (
            table.family if table.family == "gaussian" else "tables" if target is None else "any"
        )
        return Recipe(fields, choice, smoothing, (), target)
    fields = [
        replace(f, is_ordered=f.name in table.orders and len(f.column.levels) > 2) for f in fields
    ]
    relations, logged = find_relations(table, rows, fields, target)
    graph = request.graph
    search = request.search

    def is_allowed(relation: Relation) -> bool:
        names = [fields[v].name for v in relation.members]
        if graph is not None:
            return graph.is_complete(names)
        return search.allows(names) and not (
            search.is_limited and (len(names) > 2 or target in relation.causes)
        )

    kept = tuple(filter(is_allowed, relations))
    bends = request.curves and request.smoothing != 0
    return Recipe(fields, "any", smoothing, kept, target, frozenset(logged), bends=bends)


def _fits_tables(graph: Graph, levels: list[int]) -> bool:
    try:
        check_sizes(structure := Structure.of(graph), levels, plain_forms(structure, levels))
    except TooManyCellsError:
        return False
    return True


def _may_be_tables(rows: Rows, recipe: Recipe, graph: Graph | None) -> bool:
    """Whether tables alone are to be tried, beside regressions or in their place."""
    return all(rows.levels) and (
        graph is None or _fits_tables(graph, rows.levels) or recipe.choice == "tables"
    )


def _train(
    rows: Rows, recipe: Recipe, request: Request
) -> tuple[Model, Model | None, Recipe, Criterion | None]:
    """The model, and one of tables to export if it is of categories but has regressions."""
    given, nodes = request.graph, [column.name for column in recipe.columns]
    given = given and Graph(given.edges, nodes)
    plain = replace(
        recipe,
        choice="tables",
        bends=False,
        target=None,
        relations=tuple(r for r in recipe.relations if not r.is_linear),
    )
    has_tables = _may_be_tables(rows, recipe, given)
    is_needed = bool(recipe.lines) or recipe.target is not None
    is_tried = (
        not given and recipe.choice == "any" and (recipe.ordered or len(nodes) <= _MOST_UNORDERED)
    )
    has_regressions = not has_tables or is_needed or bool(is_tried and rows.total >= 50)
    first = recipe if not has_tables or is_needed or (recipe.ordered and has_regressions) else plain
    trainer = Trainer(rows, first, request.search, request.smoothing, request.seed)
    trainer.run_pilots(given)

    def planned(how: Recipe) -> tuple[Graph, Recipe, Criterion | None]:
        trainer.recipe = how
        if given:
            return given, replace(how, smoothing=trainer.smoothing_on(given)), None
        find = trainer.graph_of_tables if how.choice == "tables" else trainer.graph_of_regressions
        graph, criterion, smoothing = find(request.criterion)
        return graph, replace(how, smoothing=smoothing), criterion

    plans = [
        planned(how) for how, is_in in [(recipe, has_regressions), (plain, has_tables)] if is_in
    ]
    if len(plans) > 1 and not is_needed:
        gains, weights = trainer.held_out_gains(*plans[0][:2], *plans[1][:2])
        if not is_clearly_positive(gains, weights, _WORTH_REGRESSIONS * len(nodes)):
            del plans[0]
    (model, rows), *others = (trainer.settle(own, how, given is not None) for own, how, _ in plans)
    exportable = others[0][0] if others and not model.layout.network.is_plain else None
    _, recipe, criterion = plans[0]
    if recipe.choice == "gaussian":
        _check_regular(model)
    mixer = Mixer(
        model,
        rows,
        recipe,
        request.search,
        FIRST_PENALTY if criterion is None else criterion,
        given,
        request.seed,
    )
    return replace(model, mixture=_mixture(mixer, request)), exportable, recipe, criterion


def _mixture(mixer: Mixer, request: Request) -> Mixture | None:
    """A hidden class would undo the independences of a graph or a constraint, and the forms of a
    Gaussian model or of maximum likelihood. A target is best served by its own conditional."""
    if request.components is not None:
        return mixer.with_count(request.components) if request.components > 1 else None
    is_bound = request.graph is not None or request.search.is_limited
    has_form = mixer.recipe.choice == "gaussian" or request.smoothing == 0
    if is_bound or has_form or request.target is not None or len(mixer.rows.levels) < 2:
        return None
    return mixer.best()


def _check_regular(model: Model) -> None:
    structure, variances = model.structure, model.flat_tables[model.layout.network.table_start[:-1]]
    for at in np.flatnonzero(variances <= _core.LEAST_VARIANCE):
        names = brief(structure.names(structure.families[at]), most=20)
        raise InputError(
            f"the data is singular: the columns {names} are "
            "linearly dependent, or have too few rows; leave one out, or use smoothing"
        )


def _with_moments(model: Model, rows: Rows, observations: float) -> Model:
    """EM has left them, if there are gaps."""
    if model.mixture or not model.layout.network.is_plain:
        return replace(model, moments=None)
    moments = model.moments
    if moments is None:
        moments = model.layout.observed_moments(model.in_scores(rows.cells), rows.weights)
    return replace(model, moments=moments * (observations / rows.total))


def estimate(table: Table, request: Request) -> Fit:
    if request.target is not None and request.target not in table.nodes:
        column = table.columns.get(request.target) if isinstance(request.target, Hashable) else None
        cause = f"it is {column}" if column else f"the nodes are {brief(table.nodes)}"
        raise InputError(f"the target {request.target!r} is no node of the model: {cause}")
    every_cell = [cells for _, cells in table.cells()]
    table, weights = set_wild_cells_aside(table), table.weights
    if weights is not None and request.smoothing == 0:
        # Maximum likelihood is the same at any total, and a small one would seem too few rows.
        weights = weights * max(np.count_nonzero(weights) / weights.sum(), 1)
    columns = [table.columns[node] for node in table.nodes]
    rows = Rows.of(levels_of(columns), [cells for _, cells in table.cells()], weights)
    wild = {
        v: (np.nanmin(own), np.nanmax(own))
        for v, own in enumerate(every_cell)
        if columns[v].outliers
    }
    recipe, explained = replace(_recipe(table, rows, request), wild=wild), explain_gaps(rows)
    warn(
        [
            *relation_notices(recipe.relations, recipe.fields),
            *explained_gap_notices(explained, columns),
        ]
    )

    model, exportable, recipe, criterion = _train(rows, recipe, request)
    if request.search.watch.has_cut_short:
        warn(["fitting was cut short, so this is the best model that had been found by then"])
    elif recipe.choice == "any":
        model = with_heaps(model, rows, request.seed)
    means = {v: table.bin_means[n] for v, n in enumerate(table.nodes) if n in table.bin_means}
    model = replace(model, bin_means=means, unseen=request.unseen)
    model = _with_moments(model, rows, table.observations)
    draws = DRAWS_A_ROW if len(rows) * len(columns) <= _CELLS_SCORED_IN_FULL else DRAWS
    total = table.weighted_sum(model.log_likelihoods(every_cell, draws))
    assert table.schema is not None
    schema = table.schema.with_columns(table.columns)
    schema = replace(schema, fields=schema.fields | {field.name: field for field in recipe.fields})
    if exportable:
        exportable = _with_moments(replace(exportable, bin_means=means), rows, table.observations)
    return Fit(
        model,
        schema,
        criterion,
        recipe.smoothing,
        table.observations,
        total,
        recipe.choice,
        explained,
        exportable,
    )
