"""What `predict` and `impute` share: a saved model and a table in, and a table out."""

import argparse
import functools
from collections.abc import Callable
from typing import Any

from chordal._cli import options, output, tables
from chordal._errors import InputError, warn
from chordal._files.io import extension, is_same_file
from chordal._models.model import DecomposableModel
from chordal._support import counted
from chordal._tables.formats import writing
from chordal._tables.source import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    tables.add_table(parser)
    options.add_output(parser, writing.TABLE_OUTPUTS, "in place of CSV on standard output")


def read(given: argparse.Namespace, as_typed: Any) -> tuple[DecomposableModel, Source]:
    """The columns in `as_typed`, or all if it is True, keep their text."""
    from chordal._tables.loading import load  # which loads pandas

    if given.model == given.file == "-":
        raise InputError("the model and the table cannot both come from standard input")
    for path in (path for path in given.output if is_same_file(path, given.model)):
        raise InputError(f"{path} is the model, and would be overwritten: name another output")
    model = DecomposableModel.load(given.model)
    known = model._fitted.schema.known(as_typed)
    return model, load(given.file, known=known, **tables.file_options(given))


def deliver(frame: Any, with_types: Callable[[], Any], given: argparse.Namespace) -> None:
    """`frame` has the cells as they were typed, which is how text gets them. Other formats get
    what `with_types` makes of it."""
    exactness = {name: frame.attrs[name] for name in ("exact", "approximate_rows", "error")}
    if not exactness["exact"]:
        warn(
            [
                f"{counted(exactness['approximate_rows'], 'row')} had no exact answer; the "
                f"standard error is {exactness['error']:.2g} of a standard deviation at most"
            ]
        )
    typed = functools.cache(with_types)

    def write(path: str) -> None:
        writing.write_table(frame if extension(path) in ("csv", "tsv") else typed(), path)

    output.write_all(given, write)
    if given.json:
        cells = list(writing.rows_of(typed()))
        output.show(output.as_json({"columns": list(frame), "rows": cells, **exactness}))
    elif not given.output:
        output.show(writing.as_csv(frame), end="")
