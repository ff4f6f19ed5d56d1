"""The options that say how to read a table, which several public functions spell out."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

Names = Hashable | Iterable[Hashable] | None
"""One column or several. Some options also take True for all."""

_DEFAULTS: dict[str, object] = {
    **dict.fromkeys(["weights", "discrete", "continuous", "ordinal", "ignore", "bins"]),
    **dict.fromkeys(["missing_values", "sep", "decimal", "encoding", "header", "sheet"]),
    "transform": True,
    "outliers": "aside",
    "missing": "keep",
    "skip_lines": (),
    "not_missing": (),
}


def table_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a function's arguments that are such options, and differ from the defaults."""
    return {
        name: value
        for name, value in arguments.items()
        # An array cannot be compared, so the type goes first.
        if name in _DEFAULTS
        and not (type(value) is type(_DEFAULTS[name]) and value == _DEFAULTS[name])
    }
