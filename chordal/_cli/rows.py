"""What `predict` and `impute` share: a saved model and a table in, and a table out."""

import argparse
from typing import Any

from chordal._cli import options, output, tables
from chordal._errors import InputError, warn
from chordal._files.io import is_same_file
from chordal._models.model import DecomposableModel
from chordal._support import counted
from chordal._tables.formats import writing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    tables.add_table(parser)
    options.add_output(parser, writing.TABLE_OUTPUTS, "in place of CSV on standard output")


def read(given: argparse.Namespace) -> tuple[DecomposableModel, Any]:
    from chordal._models import frames

    if given.model == given.file == "-":
        raise InputError("the model and the table cannot both come from standard input")
    for path in (path for path in given.output if is_same_file(path, given.model)):
        raise InputError(f"{path} is the model, and would be overwritten: name another output")
    model = DecomposableModel.load(given.model)
    return model, frames.read_like(given.file, model.columns_, **tables.file_options(given))


def deliver(frame: Any, exactness: dict[Any, Any], given: argparse.Namespace) -> None:
    if not exactness["exact"]:
        warn(
            [
                f"{counted(exactness['approximate_rows'], 'row')} had no exact answer; the "
                f"standard error is {exactness['error']:.2g} of a standard deviation at most"
            ]
        )
    output.write_all(given, lambda path: writing.write_table(frame, path))
    if given.json:
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        output.show(output.as_json({"columns": list(frame), "rows": cells, **exactness}))
    elif not given.output:
        output.show(writing.as_csv(frame), end="")
