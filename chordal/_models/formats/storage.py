"""A fitted model as plain values, which pickles hold as they are and files as JSON."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from chordal._errors import InputError
from chordal._files.documents import read_document, write_document
from chordal._files.io import FilePath
from chordal._models.formats.tagging import from_json, to_json
from chordal._models.layout import Layout
from chordal._models.parameters import Model, levels_of
from chordal._models.scales import Floats, Scale
from chordal._models.structure import Structure
from chordal._tables.binning import bin_middles
from chordal._tables.cells import listed_gaps
from chordal._tables.column import Column
from chordal._tables.schema import Field, Schema

VERSION = 3
_COLUMN_FIELDS = ("name", "kind", "levels", "cuts", "missing")
_FLOATS = (
    *("tables", "mean", "cuts", "observations", "log_likelihood", "unseen", "bin_means"),
    *("scores", "values", "bounds", "atoms", "grid", "reach"),
)
_FLOATS_OR_INTS = ("criterion", "smoothing", "effort", "max_width", "bins", "missing_values")


@dataclass(frozen=True)
class Fit:
    """All that fitting decided."""

    model: Model
    schema: Schema
    criterion: str | float | None
    smoothing: float
    observations: float
    log_likelihood: float


def as_plain(fit: Fit) -> dict[str, Any]:
    model, schema = fit.model, fit.schema
    return {
        "kind": model.family,
        "columns": [
            {name: getattr(c, name) for name in _COLUMN_FIELDS} for c in schema.columns.values()
        ],
        "schema": {
            "fields": [field.as_plain() for field in schema.nodes],
            "encoding": schema.encoding,
        },
        "families": model.structure.families,
        "tables": model.layout.split(model.flat_tables),
        "scales": [scale.as_plain() for scale in model.scales.values()],
        "bin_means": list(model.bin_means.values()),
        "unseen": model.unseen,
        "criterion": fit.criterion,
        "smoothing": fit.smoothing,
        "observations": fit.observations,
        "log_likelihood": fit.log_likelihood,
    }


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


def _check(model: Model) -> None:
    levels = model.layout.levels
    _require(np.isfinite(model.flat_tables).all(), "a number is not finite")
    for (*parents, v), table in model.by_family():
        _check_table(table, levels[v], sum(not levels[u] for u in parents))
    for scale in model.scales.values():
        rises = scale.knots.shape[1] > 1 and (np.diff(scale.knots) > 0).all()
        _require(rises and np.isfinite(scale.knots).all(), "a scale does not rise")
    for v, means in model.bin_means.items():
        _require(means.shape == (levels[v],), "a bin lacks its mean")
    _require(0 <= model.unseen < 1, "the probability of unseen levels is wrong")


def _model(plain: dict[str, Any], nodes: list[Column]) -> Model:
    layout = Layout(_structure(nodes, plain["families"]), levels_of(nodes))
    sizes = np.diff(layout.network.table_start).tolist()
    _require(list(map(len, plain["tables"])) == sizes, "a table does not fit its family")
    numbers, binned = (
        [v for v, c in enumerate(nodes) if c.kind == kind] for kind in ("continuous", "binned")
    )
    model = Model(
        layout,
        nodes,
        np.concatenate(plain["tables"], dtype=float),
        dict(zip(numbers, map(Scale.restored, plain["scales"]), strict=True)),
        {v: np.array(means, float) for v, means in zip(binned, plain["bin_means"], strict=True)},
        plain["unseen"],
    )
    _check(model)
    _require(model.family == plain["kind"], "it is not of the kind that it says")
    return model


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
        fields[column.name] = field = Field.restored(column, stored)
        texts = [*vars(field.notation).values(), plain["schema"]["encoding"]]
        is_sound = all(isinstance(text, str | None) for text in texts) and field.grid[0] >= 0
        _require(
            is_sound and field.notation.decimal in (None, ".", ","), "a column's form is wrong"
        )
    return Schema(fields, missing_values, plain["schema"]["encoding"])


def from_plain(plain: dict[str, Any], version: int, parameters: dict[str, Any]) -> Fit:
    schema = _schema(plain, version, parameters)
    nodes = [field.column for field in schema.nodes]
    _require(
        plain["observations"] > 0 and plain["log_likelihood"] < math.inf, "its totals are wrong"
    )
    return Fit(
        _model(plain if version > 1 else _from_version_1(plain, nodes), nodes),
        schema,
        plain["criterion"],
        plain["smoothing"],
        plain["observations"],
        plain["log_likelihood"],
    )


def save(path: FilePath, parameters: dict[str, Any], fit: Fit) -> None:
    options = {name: to_json(value, True) for name, value in parameters.items()}
    write_document(path, "model", VERSION, {"parameters": options, **to_json(as_plain(fit))})


def load(path: FilePath) -> tuple[dict[str, Any], Fit]:
    """To be called within `reading(path)`."""
    document = read_document(path, "model", VERSION, _FLOATS, _FLOATS_OR_INTS)
    try:
        plain = from_json(document)
        parameters = dict(plain["parameters"])
        return parameters, from_plain(plain, plain["version"], parameters)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"the model is damaged ({type(error).__name__}: {error})") from None
