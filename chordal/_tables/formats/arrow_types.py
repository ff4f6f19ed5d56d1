"""One Arrow schema for tables whose own differ."""

import json
from collections.abc import Collection
from typing import Any

from chordal._tables.formats.binary import arrow_module


def common_type(first: Any, second: Any) -> Any:
    """That which holds both, as floats hold whole numbers. None if they are of two kinds."""
    arrow, is_coded = arrow_module("lib"), arrow_module("types").is_dictionary
    if first == second or second == arrow.null():
        return first
    if first == arrow.null():
        return second
    if is_coded(first) or is_coded(second):
        values = common_type(*(own.value_type if is_coded(own) else own for own in (first, second)))
        if values is None or not (is_coded(first) and is_coded(second)):
            return values
        return arrow.dictionary(arrow.int32(), values, first.ordered and second.ordered)
    kinds = (arrow.large_string() if str(own) == "string_view" else own for own in (first, second))
    try:
        schemas = [arrow.schema([("", own)]) for own in kinds]
        return arrow.unify_schemas(schemas, promote_options="permissive").types[0]
    except arrow.ArrowException:
        return None


def as_type(column: Any, wanted: Any) -> Any:
    if column.type == wanted:
        return column
    if column.null_count == len(column):
        return arrow_module("lib").nulls(len(column), wanted)
    if hasattr(wanted, "ordered") and not hasattr(column.type, "ordered"):
        column = column.dictionary_encode()
    # Beside floats, whole numbers are rounded as pandas would round them.
    return column.cast(wanted, safe=not arrow_module("types").is_floating(wanted))


def pandas_notes(schema: Any, changed: Collection[str] = ()) -> dict[str, Any]:
    """What pandas stored of its index and dtypes, without the dtypes of the `changed` columns."""
    notes: dict[str, Any] = schema.pandas_metadata or {}
    for column in notes.get("columns", ()):
        if column.get("field_name") in changed:
            column.update(pandas_type="object", numpy_type="object", metadata=None)
    return notes


def as_metadata(notes: dict[str, Any]) -> dict[str, str] | None:
    return {"pandas": json.dumps(notes)} if notes else None
