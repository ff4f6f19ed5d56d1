"""Whether a table is held whole, or read in blocks."""

from typing import Any

from chordal._tables.blocks.long_table import LongTable
from chordal._tables.formats.options import Codes
from chordal._tables.loading import load
from chordal._tables.source import Known, Source


def open_table(
    table: Any, codes: Codes = (), known: Known | None = None, **file_options: Any
) -> Source | LongTable:
    """As `load`, but a long table that is not in memory stays where it is."""
    if isinstance(table, LongTable):
        return table
    return load(table, codes, known, **file_options)
