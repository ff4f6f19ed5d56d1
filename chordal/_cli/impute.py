"""Fill in the missing cells of a table, with a saved model."""

import argparse

from chordal._cli import rows

add_arguments = rows.add_arguments


def run(given: argparse.Namespace) -> int:
    model, frame = rows.read(given)
    filled = model.impute(frame)
    rows.deliver(
        filled, {name: filled.attrs[name] for name in ("exact", "approximate_rows", "error")}, given
    )
    return 0
