"""From the plain values of any version to a fit. What is damaged is refused."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._models.layout import Form, Layout, plain_forms
from chordal._models.outcome import Fit
from chordal._models.parameters import Mixture, Model, levels_of
from chordal._models.relations import KINDS, Relation
from chordal._models.scales import Scale
from chordal._models.structure import Structure
from chordal._tables.binning import bin_middles
from chordal._tables.cells import listed_gaps
from chordal._tables.column import Column
from chordal._tables.schema import Field, Schema

_CONDITIONALS = (None, "tables", "gaussian", "any")


def _require(holds: Any, what: str) -> None:
    if not holds:
        raise InputError(f"the model is damaged: {what}")


def _structure(nodes: list[Column], families: list[list[int]]) -> Structure:
    structure, placed = Structure(tuple(column.name for column in nodes), families), set[int]()
    _require(nodes and sorted(structure.order) == list(range(len(nodes))), "a node lacks its table")
    for *parents, v in families:
        _require(len(placed.intersection(parents)) == len(parents), "a parent comes too late")
        placed.add(v)
    graph = structure.graph()
    _require(all(graph.is_complete(structure.names(f)) for f in families), "it is not decomposable")
    return structure


def _from_version_1(plain: dict[str, Any], nodes: list[Column]) -> dict[str, Any]:
    """A Gaussian table had slopes and then the variance, in own units about the means."""
    middles = [bin_middles(column.cuts) for column in nodes if column.kind == "binned"]
    added: dict[str, Any] = {"scales": [], "bin_means": middles, "unseen": 0.0}
    if plain["kind"] == "gaussian":
        _require(len(plain["mean"]) == len(nodes), "a mean is missing")
        added["scales"] = [Scale.linear(float(mean), 1).as_plain() for mean in plain["mean"]]
        added["tables"] = [[table[-1], 0, *table[:-1]] for table in plain["tables"]]
    return plain | added


def _check_table(table: Floats, levels: int, slopes: int) -> None:
    first = table[:: 2 + slopes if slopes or not levels else 1]
    if levels:
        sums_to_one = np.allclose(first.reshape(-1, levels).sum(axis=1), 1)
        _require((first >= 0).all() and sums_to_one, "probabilities do not sum to one")
    else:
        _require((first > 0).all(), "a regression is wrong")


def _rises(knots: Floats) -> bool:
    return bool(knots.shape[1] > 1 and np.isfinite(knots).all() and (np.diff(knots) > 0).all())


def _checked_scale(plain: dict[str, Any]) -> Scale:
    scale = Scale.restored(plain)
    lines = [scale.knots, scale.noise, None if scale.departure is None else scale.departure[:2]]
    _require(all(line is None or _rises(line) for line in lines), "a scale does not rise")
    _require(
        {*scale.masses, *scale.wild_pieces} <= set(range(len(scale.scores) - 1)),
        "a mass is on no piece",
    )
    if (heaps := scale.heaps) is not None:
        is_shaped = heaps.ndim == 2 and len(heaps) == 3 and heaps.size and np.isfinite(heaps).all()
        _require(is_shaped and (np.diff(heaps[:2].T.ravel()) >= 0).all(), "its heaps are wrong")
    return scale


def _forms(structure: Structure, levels: list[int], plain: dict[str, Any]) -> list[Form]:
    if "forms" not in plain:
        return plain_forms(structure, levels)
    forms = [Form(*stored) for stored in plain["forms"]]
    for (*parents, v), form in zip(structure.families, forms, strict=True):
        is_within = all(len(set(parents) & set(part)) == len(part) for part in form.parts)
        has_slopes = levels[v] or form.slopes == Form.plain(parents, levels).slopes
        _require(is_within and has_slopes, "a form does not fit its family")
    return forms


def _relation(plain: dict[str, Any], nodes: list[Column]) -> Relation:
    relation = Relation(
        plain["kind"], plain["node"], plain["causes"], np.array(plain["terms"], float)
    )
    _require(
        relation.kind in KINDS and set(relation.members) <= set(range(len(nodes))),
        "a relation is wrong",
    )
    own, *levels = (len(nodes[v].levels) for v in relation.members)
    size, codes = len(levels) + 1, relation.terms[:0]
    if relation.kind == "table":
        size, codes = math.prod(levels), relation.terms
    elif relation.kind == "band":
        size, codes = len(relation.terms) | 1, relation.bands[0]
    is_sound = relation.terms.shape == (size,) and np.isfinite(relation.terms).all()
    _require(is_sound and np.isin(codes, range(-1, own)).all(), "a relation is wrong")
    return relation


def _check(model: Model) -> None:
    levels = model.layout.levels
    _require(np.isfinite(model.flat_tables).all(), "a number is not finite")
    for ((*_, v), table), form in zip(model.by_family(), model.layout.forms, strict=True):
        entries = math.prod(levels[u] or 1 for u in [*form.cells, v])
        size = 2 + len(form.slopes) if form.slopes or not levels[v] else 1
        _check_table(table[: entries * size], levels[v], len(form.slopes))
        for splits, _ in form.trees_in(table):
            is_known = np.isin(splits[..., 0], range(len(form.splits))).all()
            _require(is_known, "a tree splits on no parent")
    for v, means in model.bin_means.items():
        _require(means.shape == (levels[v],), "a bin lacks its mean")
    if (moments := model.moments) is not None:
        network = model.layout.network
        is_shaped = network.is_plain and moments.shape == (network.moment_start[-1],)
        _require(is_shaped and np.isfinite(moments).all(), "its sums do not fit its tables")
    _require(0 <= model.unseen < 1, "the probability of unseen levels is wrong")


def _model(plain: dict[str, Any], nodes: list[Column]) -> Model:
    numbers, binned = (
        [v for v, c in enumerate(nodes) if c.kind == kind] for kind in ("continuous", "binned")
    )
    scales = dict(zip(numbers, map(_checked_scale, plain["scales"]), strict=True))
    structure, levels = _structure(nodes, plain["families"]), levels_of(nodes)
    layout = Layout(structure, levels, _forms(structure, levels, plain), scales)
    sizes = np.diff(layout.network.table_start).tolist()
    _require(list(map(len, plain["tables"])) == sizes, "a table does not fit its family")
    model = Model(
        layout,
        nodes,
        np.concatenate(plain["tables"], dtype=float),
        scales,
        {v: np.array(means, float) for v, means in zip(binned, plain["bin_means"], strict=True)},
        plain["unseen"],
        tuple(_relation(stored, nodes) for stored in plain.get("relations", ())),
        moments=None if plain.get("moments") is None else np.array(plain["moments"], float),
    )
    _check(model)
    return model


def _mixture(plain: dict[str, Any], nodes: list[Column]) -> Mixture:
    stored, models = plain["mixture"], []
    for own in stored["classes"]:
        noises = zip(plain["scales"], own["noises"], strict=True)
        scales = [scale | {"noise": noise} for scale, noise in noises]
        models.append(_model(plain | own | {"scales": scales}, nodes))
    shares, leading = np.array(stored["shares"], float), stored["leading"]
    is_sound = shares.shape == (len(models),) and (shares > 0).all() and np.isclose(shares.sum(), 1)
    _require(
        is_sound and type(leading) is int and 0 < leading <= len(models), "its classes are wrong"
    )
    return Mixture(tuple(models), shares, leading)


def _schema(plain: dict[str, Any], version: int, parameters: dict[str, Any]) -> Schema:
    """Before version 3 nothing was kept of a column's form."""
    listed = [
        Column(**c | {"levels": tuple(c["levels"]), "cuts": tuple(c["cuts"])})
        for c in plain["columns"]
    ]
    fields = {column.name: Field(column) for column in listed}
    missing_values = listed_gaps(parameters.get("missing_values"))
    if version < 3:
        return Schema(fields, missing_values)
    nodes = [column for column in listed if column.is_node]
    for column, stored in zip(nodes, plain["schema"]["fields"], strict=True):
        fields[column.name] = own = Field.restored(column, stored)
        texts = [*vars(own.notation).values(), plain["schema"]["encoding"]]
        is_sound = all(isinstance(text, str | None) for text in texts) and own.grid[0] >= 0
        _require(is_sound and own.notation.decimal in (None, ".", ","), "a column's form is wrong")
    constants = dict(plain["schema"].get("constants", ()))
    _require(constants.keys() <= fields.keys(), "a constant is of no column")
    return Schema(fields, missing_values, plain["schema"]["encoding"], constants)


def from_plain(plain: dict[str, Any], version: int, parameters: dict[str, Any]) -> Fit:
    schema = _schema(plain, version, parameters)
    nodes = [own.column for own in schema.nodes]
    _require(
        plain["observations"] > 0 and plain["log_likelihood"] < math.inf, "its totals are wrong"
    )
    exportable, predictor = plain.get("exportable"), plain.get("predictor")
    explained = dict(plain.get("explained_gaps", ()))
    is_known = {*explained, *explained.values()} <= set(range(len(nodes)))
    _require(is_known and plain.get("conditionals") in _CONDITIONALS, "its choices are wrong")
    model = _model(plain if version > 1 else _from_version_1(plain, nodes), nodes)
    if plain.get("mixture"):
        model = replace(model, mixture=_mixture(plain, nodes))
    _require(model.family == plain["kind"], "it is not of the kind that it says")
    return Fit(
        model,
        schema,
        plain["criterion"],
        plain["smoothing"],
        plain["observations"],
        plain["log_likelihood"],
        plain.get("conditionals"),
        explained,
        exportable and _model(plain | exportable, nodes),
        predictor and (predictor[0], from_plain(predictor[1], version, parameters)),
    )
