"""A fitted model as plain values, which pickles hold as they are and files as JSON."""

import datetime
import decimal
import math
import numbers
from collections.abc import Hashable, MappingView
from dataclasses import dataclass
from typing import Any

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.documents import read_document, write_document
from chordal._files.io import FilePath
from chordal._models.choice import MODELS
from chordal._models.interface import Model, require
from chordal._models.structure import Structure
from chordal._tables.column import Column

VERSION = 1
_COLUMN_FIELDS = ("name", "kind", "levels", "cuts", "missing")
_FLOATS = ("tables", "mean", "cuts", "observations", "log_likelihood")
_FLOATS_OR_INTS = ("criterion", "smoothing", "effort", "max_width", "bins", "missing_values")


@dataclass(frozen=True)
class Fit:
    """All that fitting decided."""

    model: Model
    columns: dict[Hashable, Column]
    criterion: str | float | None
    smoothing: float
    observations: float
    log_likelihood: float


def as_plain(fit: Fit) -> dict[str, Any]:
    model = fit.model
    return {
        "kind": model.kind,
        "columns": [
            {name: getattr(c, name) for name in _COLUMN_FIELDS} for c in fit.columns.values()
        ],
        "families": model.structure.families,
        "tables": [table.ravel() for table in model.tables],
        "mean": model.mean,
        "criterion": fit.criterion,
        "smoothing": fit.smoothing,
        "observations": fit.observations,
        "log_likelihood": fit.log_likelihood,
    }


def _structure(nodes: list[Column], families: list[list[int]]) -> Structure:
    structure, placed = Structure(tuple(column.name for column in nodes), families), set[int]()
    require(nodes and sorted(structure.order) == list(range(len(nodes))), "a node lacks its table")
    for *parents, v in families:
        require(len(placed.intersection(parents)) == len(parents), "a parent comes too late")
        placed.add(v)
    graph = structure.graph()
    require(all(graph.is_complete(structure.names(f)) for f in families), "it is not decomposable")
    return structure


def from_plain(plain: dict[str, Any]) -> Fit:
    listed = [
        Column(**c | {"levels": tuple(c["levels"]), "cuts": tuple(c["cuts"])})
        for c in plain["columns"]
    ]
    columns = {column.name: column for column in listed}
    nodes = [column for column in columns.values() if column.is_node]
    structure = _structure(nodes, plain["families"])
    tables = [np.array(table, float) for table in plain["tables"]]
    require(all(np.isfinite(table).all() for table in tables), "a number is not finite")
    require(
        plain["observations"] > 0 and plain["log_likelihood"] < math.inf, "its totals are wrong"
    )
    model = MODELS[plain["kind"]].restored(structure, nodes, tables, plain["mean"])
    return Fit(
        model,
        columns,
        plain["criterion"],
        plain["smoothing"],
        plain["observations"],
        plain["log_likelihood"],
    )


def _to_json(value: Any) -> Any:
    """What JSON has no type for becomes an object whose one key, starting with $, names it."""
    if isinstance(value, np.ndarray):
        return (
            value.tolist()
            if value.dtype.kind == "f" and np.isfinite(value).all()
            else _to_json(value.tolist())
        )
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else {"$float": repr(float(value))}
    if isinstance(value, dict):
        return {key: _to_json(item) for key, item in value.items()}
    if isinstance(value, list | set | range | MappingView):
        items: Any = sorted(value, key=repr) if isinstance(value, set) else value
        return [_to_json(item) for item in items]
    return _tagged(value)


def _tagged(value: Any) -> dict[str, Any]:
    import pandas as pd

    if isinstance(value, tuple | frozenset):
        return (
            {"$tuple": _to_json(list(value))}
            if isinstance(value, tuple)
            else {"$frozenset": _to_json(set(value))}
        )
    if isinstance(value, Graph):
        return {"$graph": _to_json([value.edges, list(value.nodes)])}
    if isinstance(value, datetime.datetime):
        return {"$timestamp": value.isoformat()}
    if isinstance(value, datetime.date | datetime.time):
        return {"$date" if isinstance(value, datetime.date) else "$time": value.isoformat()}
    if isinstance(value, datetime.timedelta):
        return {"$timedelta": str(pd.Timedelta(value))}
    if isinstance(value, pd.Interval):
        return {"$interval": _to_json([value.left, value.right, value.closed])}
    if isinstance(value, pd.Period):
        return {"$period": [str(value), value.freqstr]}
    if isinstance(value, decimal.Decimal):
        return {"$decimal": str(value)}
    if isinstance(value, pd.Series | pd.Index):
        return {"$tuple": _to_json(value.tolist())}
    raise InputError(f"cannot store {value!r} in JSON: make that name or level text or a number")


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(item) if isinstance(item, list | dict) else item for item in value]
    if not isinstance(value, dict):
        return value
    items = {key: _from_json(item) for key, item in value.items()}
    tag = next(iter(items), "")
    return _untagged(tag, items[tag]) if tag.startswith("$") else items


def _untagged(tag: str, held: Any) -> Any:
    plain: dict[str, Any] = {
        "$float": float,
        "$tuple": tuple,
        "$frozenset": frozenset,
        "$date": datetime.date.fromisoformat,
        "$time": datetime.time.fromisoformat,
        "$decimal": decimal.Decimal,
    }
    if tag in plain:
        return plain[tag](held)
    if tag == "$graph":
        return Graph(*held)
    import pandas as pd

    makers: dict[str, Any] = {
        "$timestamp": pd.Timestamp,
        "$timedelta": pd.Timedelta,
        "$interval": pd.Interval,
        "$period": pd.Period,
    }
    return makers[tag](*held) if isinstance(held, list) else makers[tag](held)


def save(path: FilePath, parameters: dict[str, Any], fit: Fit) -> None:
    write_document(path, "model", VERSION, _to_json({"parameters": parameters, **as_plain(fit)}))


def load(path: FilePath) -> tuple[dict[str, Any], Fit]:
    """To be called within `reading(path)`."""
    document = read_document(path, "model", VERSION, _FLOATS, _FLOATS_OR_INTS)
    try:
        plain = _from_json(document)
        return dict(plain["parameters"]), from_plain(plain)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"the model is damaged ({type(error).__name__}: {error})") from None
