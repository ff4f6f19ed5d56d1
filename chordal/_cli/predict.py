"""Predict one column in every row of a table, with a saved model."""

import argparse
from collections.abc import Hashable
from typing import Any

from chordal._cli import rows, tables
from chordal._errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    rows.add_arguments(parser)
    parser.add_argument(
        "node",
        nargs="?",
        metavar="TARGET",
        help="the column to predict (default: the model's target)",
    )
    parser.add_argument("--target", metavar="NAME", help="the column to predict, as an option")
    parser.add_argument(
        "--classes", action="store_true", help="predict the hidden class, in place of a column"
    )
    parser.add_argument(
        "--probabilities", action="store_true", help="add a column for each level of a category"
    )
    parser.add_argument(
        "--keep", metavar="NAME,...", help="copy these columns, such as an id", **tables.MANY
    )


def _add(columns: dict[Hashable, Any], name: Hashable, cells: Any) -> None:
    """No column that was kept is overwritten."""
    while name in columns:
        name = f"predicted {name}"
    columns[name] = cells


def run(given: argparse.Namespace) -> int:
    from chordal._models import predicting  # these load pandas
    from chordal._tables.formats.columns import typed_if_exact
    from chordal._tables.writer import as_frame

    model, source = rows.read(given, as_typed=tables.whole_and_split(given.keep))
    named = [text for text in (given.node, given.target) if text is not None]
    asked = len(named) + given.classes
    if asked > 1 or not (asked or model.target is not None):
        raise InputError("name the column to predict once, as TARGET or by --target or --classes")
    kept = list(dict.fromkeys(tables.columns_named(given.keep, source.columns)))
    for name in (name for name in kept if name not in source.columns):
        raise InputError(f"--keep names {name!r}, which is no column of the table")
    if given.classes:
        target: Hashable = "class"
        chances = predicting.class_chances(model._model, model._read(source, [], is_partial=True))
        predicted = chances.idxmax(axis=1)
        predicted.attrs = chances.attrs
    else:
        target = tables.column_named(named[0], model.columns_) if named else model.target
        v, table = model._target(source, target, []), model._read(source, [target])
        predicted = predicting.predict(model._model, table, v)
        if given.probabilities:
            chances = predicting.predict_proba(model._model, table, v)
    columns = {name: source.columns[name] for name in kept}
    _add(columns, target, predicted)
    for level, own in chances.items() if given.probabilities else ():
        _add(columns, f"P({target}={level})", own)
    frame = as_frame(columns)
    frame.attrs = predicted.attrs

    def with_types() -> Any:
        typed = {name: typed_if_exact(columns[name]) for name in kept if source.is_text}
        return as_frame(columns | typed)

    rows.deliver(frame, with_types, given)
    return 0
