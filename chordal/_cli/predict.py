"""Predict one column in every row of a table, with a saved model."""

import argparse
from collections.abc import Hashable
from functools import partial
from typing import Any

from chordal._cli import rows, tables
from chordal._errors import InputError
from chordal._models.model import DecomposableModel
from chordal._tables.source import Source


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


def _predictions(
    model: DecomposableModel,
    v: int | None,
    kept: list[Hashable],
    with_chances: bool,
    source: Source,
    say: Any,
) -> tuple[Any, rows.Forms]:
    """Of the node at that position, or else of the hidden class."""
    from chordal._models import predicting  # these load pandas
    from chordal._tables.filling import exactly_typed
    from chordal._tables.writer import as_frame

    if v is None:
        target: Hashable = "class"
        table, chances = model._classes(source, say)
        predicted = chances.idxmax(axis=1)
        predicted.attrs = chances.attrs
    else:
        target = model._model.columns[v].name
        table, predicted = model._predicted(v, False, source, say)
        if with_chances:
            chances = predicting.predict_proba(model._model, table, v)
    columns = {name: source.columns[name] for name in kept}
    _add(columns, target, predicted)
    for level, own in chances.items() if with_chances else ():
        _add(columns, f"P({target}={level})", own)
    frame = as_frame(columns)
    frame.attrs = predicted.attrs

    def with_types() -> Any:
        typed = {n: exactly_typed(source, n, columns[n]) for n in kept if source.is_text}
        return as_frame(columns | typed)

    return table, (frame, with_types)


def run(given: argparse.Namespace) -> int:
    with rows.read(given, as_typed=tables.whole_and_split(given.keep)) as (model, table):
        named = [text for text in (given.node, given.target) if text is not None]
        asked, names, v = len(named) + given.classes, tables.names_of(table), None
        if asked > 1 or not (asked or model.target is not None):
            raise InputError(
                "name the column to predict once, as TARGET or by --target or --classes"
            )
        kept = list(dict.fromkeys(tables.columns_named(given.keep, names)))
        for name in (name for name in kept if name not in names):
            raise InputError(f"--keep names {name!r}, which is no column of the table")
        if not given.classes:
            target = tables.column_named(named[0], model.columns_) if named else model.target
            v = model._target(table, target, [])
        rows.deliver(partial(_predictions, model, v, kept, given.probabilities), table, given)
    return 0
