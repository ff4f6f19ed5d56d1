"""Fill in the missing cells of a table, with a saved model."""

import argparse

from chordal._cli import rows

add_arguments = rows.add_arguments


def run(given: argparse.Namespace) -> int:
    from chordal._models import predicting  # these load pandas
    from chordal._tables.filling import with_types

    model, source = rows.read(given, as_typed=True)
    table = model._to_fill(source)
    filled = predicting.impute(model._model, table)
    rows.deliver(filled, lambda: with_types(table, filled), given)
    return 0
