"""Saying where a cell is that the reading of a sample refused. Its rows have other numbers."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import partial

from chordal._errors import InputError
from chordal._tables.blocks.long_table import Block, LongTable
from chordal._tables.parts.stored import Step
from chordal._tables.source import Source

_NAMES_A_ROW = re.compile(r"\brow \d")


def _raise_bad_cell(read: Callable[[Source], object], block: Block) -> None:
    try:
        read(block.source)
    except InputError as error:
        # A block by itself may have other faults, such as no complete row.
        if _NAMES_A_ROW.search(str(error)):
            raise


def _neither(left: None, right: None) -> None:
    return None


@contextlib.contextmanager
def finding_bad_cells(
    table: LongTable,
    read: Callable[[Source], object],
    steps: contextlib.AbstractContextManager[Step],
) -> Iterator[None]:
    """Around the reading of a sample. `read` reads a block in that way, and can be pickled."""
    try:
        yield
    except InputError as error:
        if not _NAMES_A_ROW.search(str(error)):
            raise
        with steps as step:
            table.fold(partial(_raise_bad_cell, read), _neither, step)
        raise InputError(f"in a sample of the rows, {error}") from None
