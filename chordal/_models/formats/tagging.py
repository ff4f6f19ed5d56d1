"""Labels and options as JSON, whatever their types."""

import datetime
import decimal
import math
import numbers
from collections.abc import Mapping, MappingView
from typing import Any

import numpy as np

from chordal._core import Graph
from chordal._errors import InputError


def to_json(value: Any, is_users: bool = False) -> Any:
    """What JSON has no type for becomes an object whose one key, starting with $, names it. So does
    a mapping that `is_users`, as its keys may be anything."""
    if isinstance(value, np.ndarray):
        return (
            value.tolist()
            if value.dtype.kind == "f" and np.isfinite(value).all()
            else to_json(value.tolist())
        )
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else {"$float": repr(float(value))}
    if isinstance(value, Mapping) and is_users:
        return {"$dict": to_json([list(pair) for pair in value.items()])}
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, list | set | range | MappingView):
        items: Any = sorted(value, key=repr) if isinstance(value, set) else value
        return [to_json(item, is_users) for item in items]
    return _tagged(value)


def _tagged(value: Any) -> dict[str, Any]:
    import pandas as pd

    if isinstance(value, tuple | frozenset):
        return (
            {"$tuple": to_json(list(value))}
            if isinstance(value, tuple)
            else {"$frozenset": to_json(set(value))}
        )
    if isinstance(value, Graph):
        return {"$graph": to_json([value.edges, list(value.nodes)])}
    if isinstance(value, datetime.datetime):
        return {"$timestamp": value.isoformat()}
    if isinstance(value, datetime.date | datetime.time):
        return {"$date" if isinstance(value, datetime.date) else "$time": value.isoformat()}
    if isinstance(value, datetime.timedelta):
        return {"$timedelta": str(pd.Timedelta(value))}
    if isinstance(value, pd.Interval):
        return {"$interval": to_json([value.left, value.right, value.closed])}
    if isinstance(value, pd.Period):
        return {"$period": [str(value), value.freqstr]}
    if isinstance(value, bytes):
        return {"$bytes": value.hex()}
    if isinstance(value, decimal.Decimal):
        return {"$decimal": str(value)}
    if isinstance(value, pd.Series | pd.Index):
        return {"$tuple": to_json(value.tolist())}
    raise InputError(f"cannot store {value!r} in JSON: make that name or level text or a number")


def from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [from_json(item) if isinstance(item, list | dict) else item for item in value]
    if not isinstance(value, dict):
        return value
    items = {key: from_json(item) for key, item in value.items()}
    tag = next(iter(items), "")
    return _untagged(tag, items[tag]) if tag.startswith("$") else items


def _untagged(tag: str, held: Any) -> Any:
    plain: dict[str, Any] = {
        "$float": float,
        "$bytes": bytes.fromhex,
        "$tuple": tuple,
        "$dict": dict,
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
