"""Predict one column in every row of a table, with a saved model."""

import argparse

from chordal._cli import rows, tables
from chordal._errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    rows.add_arguments(parser)
    parser.add_argument("node", nargs="?", metavar="TARGET", help="the column to predict")
    parser.add_argument("--target", metavar="NAME", help="the column to predict, as an option")
    parser.add_argument(
        "--probabilities", action="store_true", help="add a column for each level of a category"
    )
    parser.add_argument(
        "--keep", metavar="NAME,...", help="copy these columns, such as an id", **tables.MANY
    )


def run(given: argparse.Namespace) -> int:
    if (given.node is None) == (given.target is None):
        raise InputError("name the column to predict once, as TARGET or by --target")
    model, frame = rows.read(given)
    target = tables.column_named(given.target if given.node is None else given.node, model.columns_)
    kept = tables.columns_named(given.keep, list(frame))
    for name in (name for name in kept if name not in frame):
        raise InputError(f"--keep names {name!r}, which is no column of the table")
    predicted = model.predict(frame, target)
    table = frame[kept].copy()
    table[f"predicted {target}" if target in kept else target] = predicted
    if given.probabilities:
        for level, chances in model.predict_proba(frame, target).items():
            table[f"P({target}={level})"] = chances
    rows.deliver(table, predicted.attrs, given)
    return 0
