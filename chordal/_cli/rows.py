"""What `predict` and `impute` share: a saved model and a table in, and a table out."""

import argparse
import contextlib
import functools
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from chordal._cli import options, output, tables
from chordal._cli.spool import spool_for
from chordal._errors import InputError, warn
from chordal._files.io import extension, is_same_file
from chordal._learners.progress import counting_blocks
from chordal._models.model import DecomposableModel
from chordal._support import counted
from chordal._tables.blocks.long_table import Block, LongTable
from chordal._tables.formats import writing
from chordal._tables.formats.plain_cells import rows_of
from chordal._tables.source import Source

if TYPE_CHECKING:
    from chordal._tables.later import LaterTable, Say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    tables.add_table(parser)
    options.add_output(parser, writing.TABLE_OUTPUTS, "in place of CSV on standard output")


Forms = tuple[Any, Callable[[], Any]]
"""An answer with its cells as they were typed, which is how text gets them, and a function that
gives it with the types that other formats get."""
Question = Callable[[Source, "Say"], tuple["LaterTable", Forms]]


@contextlib.contextmanager
def read(
    given: argparse.Namespace, as_typed: Any
) -> Iterator[tuple[DecomposableModel, Source | LongTable]]:
    """The columns in `as_typed`, or all if it is True, keep their text."""
    if given.model == given.file == "-":
        raise InputError("the model and the table cannot both come from standard input")
    for path in (path for path in given.output if is_same_file(path, given.model)):
        raise InputError(f"{path} is the model, and would be overwritten: name another output")
    model = DecomposableModel.load(given.model)
    with tables.opened(given, known=model._fitted.schema.known(as_typed)) as table:
        yield model, table


def _is_text(path: str) -> bool:
    return extension(path) in ("csv", "tsv")


def _show_json(typed: Iterator[Any], exactness: dict[str, Any]) -> None:
    for at, frame in enumerate(typed):
        opening = f'{{"columns": {output.as_json(list(frame))}, "rows": ['
        cells = output.as_json(list(rows_of(frame)))[1:-1]
        output.show((", " if at else opening) + cells, end="")
    output.show(f"], {output.as_json(exactness)[1:]}")


def _write(
    frames: Callable[[bool], Iterator[Any]],
    attrs: dict[Any, Any],
    write: Callable[[str], None],
    given: argparse.Namespace,
) -> None:
    """`frames` goes through the blocks, with their types or without."""
    from chordal._tables.formats.block_writing import csv_of

    exactness = {name: attrs[name] for name in ("exact", "approximate_rows", "error")}
    if not exactness["exact"]:
        warn(
            [
                f"{counted(exactness['approximate_rows'], 'row')} had no exact answer; the "
                f"standard error is {exactness['error']:.2g} of a standard deviation at most"
            ]
        )
    output.write_all(given, write)
    if given.json:
        _show_json(frames(True), exactness)
    elif not given.output:
        for text in csv_of(partial(frames, False)):
            output.show(text, end="")


def _deliver_whole(question: Question, source: Source, given: argparse.Namespace) -> None:
    frame, with_types = question(source, warn)[1]
    typed = functools.cache(with_types)

    def write(path: str) -> None:
        writing.write_table(frame if _is_text(path) else typed(), path)

    _write(lambda has_types: iter([typed() if has_types else frame]), frame.attrs, write, given)


def _answered(question: Question, wanted: set[bool], block: Block) -> Any:
    """Only the forms that some output takes."""
    from chordal._models.blockwise import Answered, asked

    (frame, with_types), notices = asked(question, block.source)[1]
    forms = {has_types: with_types() if has_types else frame for has_types in wanted}
    return Answered((forms, frame.attrs), notices)


def _deliver_blocks(question: Question, table: LongTable, given: argparse.Namespace) -> None:
    from chordal._models.blockwise import exactness_of
    from chordal._tables.formats.block_writing import write_blocks

    wanted = {not _is_text(path) for path in given.output}
    wanted |= {given.json} if given.json or not given.output else set()
    notices, attrs = list[Any](), []
    with spool_for(given.output) as spool:
        with counting_blocks(sys.stderr.isatty()) as step:
            for answered in table.each(partial(_answered, question, wanted), step):
                (forms, own), notices = answered.with_notices_of(notices)
                spool.add(forms)
                attrs.append(own)
        if not attrs:
            raise InputError(f"{given.file}: the table has no rows")
        warn(notice.text for notice in notices)

        def frames(has_types: bool) -> Iterator[Any]:
            return (forms[has_types] for forms in spool)

        def write(path: str) -> None:
            write_blocks(partial(frames, not _is_text(path)), path)

        _write(frames, exactness_of(attrs), write, given)


def deliver(question: Question, table: Source | LongTable, given: argparse.Namespace) -> None:
    if isinstance(table, Source):
        _deliver_whole(question, table, given)
    else:
        _deliver_blocks(question, table, given)
