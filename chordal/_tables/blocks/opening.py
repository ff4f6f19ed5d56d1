"""Whether a table is held whole, or read in blocks."""

import os
from collections.abc import Hashable
from typing import Any

from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.blocks.parted import DaskTable, StoredTable
from chordal._tables.formats.options import Codes, FileOptions, as_codes
from chordal._tables.loading import is_dask_frame, load, refuse_file_options, stored_in_parts
from chordal._tables.parts.choice import is_folder, stored_file
from chordal._tables.parts.joining import gathered
from chordal._tables.roles import is_label
from chordal._tables.source import Known, Source


def open_table(
    table: Any, codes: Codes = (), known: Known | None = None, **file_options: Any
) -> Source | LongTable:
    """As `load`, but a long table that is not in memory stays where it is."""
    if isinstance(table, LongTable):
        return table
    is_file = isinstance(table, str | os.PathLike) and not is_folder(table)
    if is_file:
        options = FileOptions.checked(codes, known, file_options)
        # An iterator can be read only once.
        file_options |= {"skip_lines": options.skip_lines, "not_missing": options.not_missing}
        stored = stored_file(table, options, long_table.block_rows, long_table.is_long)
    else:
        stored = stored_in_parts(table, codes, known, file_options, long_table.block_rows)
    if stored and long_table.is_long(stored.rows, len(stored.names)):
        return StoredTable(stored)
    if stored and not is_file:
        return gathered(stored)
    if is_dask_frame(table):
        refuse_file_options(file_options)
        # Dask counts from the metadata of Parquet files, and reads no more than it must otherwise.
        if long_table.is_long(rows := len(table), len(table.columns)):
            return DaskTable(table, rows)
    return load(table, codes, known, **file_options)


def open_to_learn_from(
    table: Any, discrete: Any, weights: Any, **file_options: Any
) -> Source | LongTable:
    """Weights that are given beside a table, and not in a column, line up only with its whole."""
    if not isinstance(weights, Hashable):
        return load(table, as_codes(discrete), **file_options)
    opened = open_table(table, as_codes(discrete), **file_options)
    if isinstance(opened, LongTable) and not (weights is None or is_label(weights, opened.names)):
        return opened.gathered()
    return opened
