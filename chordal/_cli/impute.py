"""Fill in the missing cells of a table, with a saved model."""

import argparse
from functools import partial
from typing import Any

from chordal._cli import rows
from chordal._models.model import DecomposableModel
from chordal._tables.source import Source

add_arguments = rows.add_arguments


def _filled(model: DecomposableModel, source: Source, say: Any) -> tuple[Any, rows.Forms]:
    from chordal._models import predicting  # these load pandas
    from chordal._tables.filling import with_types

    table = model._to_fill(source, say)
    filled = predicting.impute(model._model, table)
    return table, (filled, partial(with_types, table, filled))


def run(given: argparse.Namespace) -> int:
    with rows.read(given, as_typed=True) as (model, table):
        rows.deliver(partial(_filled, model), table, given)
    return 0
