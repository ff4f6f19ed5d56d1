"""From columns that have been read to a Table of codes and numbers."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._errors import InputError
from chordal._support import brief, counted
from chordal._tables import binning
from chordal._tables.column import Column
from chordal._tables.limits import MAX_LEVELS
from chordal._tables.loading import as_own_block
from chordal._tables.roles import ReadColumns
from chordal._tables.table import Table
from chordal._tables.values import Values


def _as_numbers(values: Values, kind: str, out: NDArray[Any]) -> Column:
    if kind == "discrete":
        if len(values.levels) > 1:
            raise InputError(f"the column {values.name!r} is discrete, and the test is Gaussian")
        number = values.level_numbers[0] if values.levels else None
        out[:] = number or 0
        return Column(values.name, kind, values.levels)
    out[:] = values.numbers()
    return Column(values.name, kind, missing=values.gap_count)


def _as_codes(
    values: Values, kind: str, out: NDArray[Any], weights: NDArray[np.float64] | None, bins: int
) -> Column:
    if kind == "continuous":
        numbers = values.numbers()
        cuts = binning.find_cuts(numbers, weights, bins)
        out[:] = binning.bin_codes(numbers, cuts)
        column = Column(values.name, "binned", binning.bin_names(cuts), cuts)
    elif len(values.levels) > MAX_LEVELS:
        raise InputError(
            f"the column {values.name!r} has {len(values.levels):,} levels, and the limit is "
            f"{MAX_LEVELS:,}"
        )
    else:
        out[:] = values.codes
        column = Column(values.name, kind, values.levels)
    missing = int(np.count_nonzero(out == len(column.levels)))
    return replace(column, missing=missing) if missing else column


def encode(read: ReadColumns, family: str, numeric_kinds: Collection[str], gaps: str) -> Table:
    """It empties `read.values` as it goes, so that a large table is not held twice."""
    nodes = list(read.values)
    numeric = [read.kinds[name] in numeric_kinds for name in nodes]
    plain = all(numeric) and all(values.is_plain_floats for values in read.values.values())
    codes = np.empty((numeric.count(False), read.rows), np.uint16)
    # An array that had to be transposed is not copied a second time.
    numbers = as_own_block([values.numbers() for values in read.values.values()] if plain else [])
    if numbers is None:
        numbers = np.empty((numeric.count(True), read.rows))
    code_rows, number_rows = iter(codes), iter(numbers)
    columns = {name: Column(name, kind) for name, kind in read.kinds.items()}
    means = {}
    bins = read.bins or binning.default_bins(read.observations)
    for name, as_numbers in zip(nodes, numeric, strict=True):
        values, kind = read.values.pop(name), read.kinds[name]
        if as_numbers:
            columns[name] = _as_numbers(values, kind, next(number_rows))
        else:
            columns[name] = _as_codes(values, kind, out := next(code_rows), read.weights, bins)
            if kind == "continuous":
                means[name] = binning.bin_means(
                    values.numbers(), out, read.weights, columns[name].cuts
                )
    return Table(family, columns, numeric, codes, numbers, read.weights, read.notices, gaps, means)


def without_incomplete_rows(table: Table) -> Table:
    incomplete = table.incomplete_rows()
    kept = table.rows(~incomplete)
    if not kept.observations:
        names = [name for name, column in table.columns.items() if column.missing]
        raise InputError(f"no rows are left without a missing cell in {brief(names)}")
    notice = f"dropped {counted(int(incomplete.sum()), 'row')} with missing cells"
    return replace(kept, notices=table.notices + [notice] * bool(incomplete.any()))
