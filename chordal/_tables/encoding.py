"""From columns that have been judged to a Table of codes and numbers, and to its schema."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._support import brief, counted
from chordal._tables import binning, dtypes
from chordal._tables.column import Column
from chordal._tables.limits import MAX_LEVELS
from chordal._tables.loading import as_own_block
from chordal._tables.roles import ReadColumns
from chordal._tables.schema import Field, Schema
from chordal._tables.table import Table
from chordal._tables.threads import for_each
from chordal._tables.units import DATE
from chordal._tables.values import Values
from chordal._tables.writer import MOST_PLACES, on_the_clock

_VALUES_FOR_A_GRID = 12
"""Fewer may keep to a step by chance."""


def _grid(distinct: Floats, precision: float) -> tuple[float, float]:
    """The largest decimal step that the numbers keep to, and their offset from its multiples."""
    for places in range(MOST_PLACES + 1 if len(distinct) >= _VALUES_FOR_A_GRID else 0):
        if abs(distinct[[0, -1]]).max() * precision > 0.25 / 10**places:
            break
        whole = np.round(scaled := distinct * 10**places)
        if (abs(scaled - whole) <= precision * abs(scaled)).all():
            step = int(np.gcd.reduce(np.diff(whole).astype(np.int64)))
            return step / 10**places, int(whole[0]) % max(step, 1) / 10**places
    return 0.0, 0.0


def _reach(seen: Floats) -> tuple[float, float]:
    """Twice as far from the median as training went on that side, which follows a long tail. Few
    rows show less of the tails, and so get more room."""
    low, middle, high = np.quantile(seen, [0, 0.5, 1], method="lower").tolist()
    stretch = 2 + 30 / len(seen)
    room = (high - low) / len(seen)
    return middle - stretch * (middle - low + room), middle + stretch * (high - middle + room)


def _field(column: Column, values: Values, unit: str) -> Field:
    """`unit` is one that the reader of a file has taken off."""
    notation = replace(values.notation, unit=unit or values.notation.unit)
    found = Field(column, notation, dtypes.describe(values.dtype))
    if column.kind == "discrete":
        cells = () if values.is_numeric else values.spellings.items()
        changed = {level: c for level, c in cells if isinstance(c, str | bytes) and c != level}
        return replace(found, spellings=changed)
    numbers = values.numbers()
    if not len(seen := numbers[~np.isnan(numbers)]):
        return found
    is_short = values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) < 8
    grid = _grid(np.unique(on_the_clock(seen, notation.zone)), 1.2e-7 if is_short else 1e-13)
    return replace(found, example=values.example, grid=grid, reach=_reach(seen))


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
    values: Values, kind: str, out: NDArray[Any], weights: Floats | None, bins: int
) -> Column:
    if kind == "continuous":
        numbers = values.numbers()
        cuts = binning.find_cuts(numbers, weights, bins)
        out[:] = binning.bin_codes(numbers, cuts)
        column = Column(
            values.name, "binned", binning.bin_names(cuts, values.notation.unit == DATE), cuts
        )
    elif len(values.levels) > MAX_LEVELS:
        raise InputError(
            f"the column {values.name!r} has {len(values.levels):,} levels, and the limit is "
            f"{MAX_LEVELS:,}"
        )
    else:
        out[:] = values.codes
        column = Column(values.name, kind, values.levels)
        if values.lacks_gaps:
            return column
    missing = int(np.count_nonzero(out == len(column.levels)))
    return replace(column, missing=missing) if missing else column


def encode(
    read: ReadColumns, family: str, numeric_kinds: Collection[str], gaps: str, with_forms: bool
) -> Table:
    """It empties `read.values` as it goes, so that a large table is not held twice. Only what
    reads later rows or writes its own needs the forms of the columns."""
    nodes = list(read.values)
    numeric = [read.kinds[name] in numeric_kinds for name in nodes]
    plain = all(numeric) and all(values.is_plain_floats for values in read.values.values())
    codes = np.empty((numeric.count(False), read.rows), np.uint16)
    # An array that had to be transposed is not copied a second time.
    numbers = as_own_block([values.numbers() for values in read.values.values()] if plain else [])
    if numbers is None:
        numbers = np.empty((numeric.count(True), read.rows))
    blocks_by_row = iter(codes), iter(numbers)
    outs = {name: next(blocks_by_row[own]) for name, own in zip(nodes, numeric, strict=True)}
    bins = read.bins or binning.default_bins(read.observations)

    def encode_column(name: Hashable) -> tuple[Field, Floats | None]:
        """And the means of its bins, if it has any."""
        values, kind, out, means = read.values.pop(name), read.kinds[name], outs[name], None
        if kind in numeric_kinds:
            column = _as_numbers(values, kind, out)
        else:
            column = _as_codes(values, kind, out, read.weights, bins)
            if kind == "continuous":
                means = binning.bin_means(values.numbers(), out, read.weights, column.cuts)
        unit = read.source.units.get(name, "")
        return _field(column, values, unit) if with_forms else Field(column), means

    encoded = dict(zip(nodes, for_each(encode_column, nodes, read.rows), strict=True))
    means = {name: own for name, (_, own) in encoded.items() if own is not None}
    fields = {
        name: encoded[name][0] if name in encoded else Field(Column(name, kind))
        for name, kind in read.kinds.items()
    }
    schema = Schema(fields, read.missing_values, read.source.encoding)
    blocks = numeric, codes, numbers, read.weights
    return Table(family, schema.columns, *blocks, read.notices, gaps, means, schema=schema)


def dropped_notices(rows: int) -> list[str]:
    return [f"dropped {counted(rows, 'row')} with missing cells"] if rows else []


def without_incomplete_rows(table: Table) -> Table:
    incomplete = table.incomplete_rows()
    kept = table.rows(~incomplete)
    if not kept.observations:
        names = [name for name, column in table.columns.items() if column.missing]
        raise InputError(f"no rows are left without a missing cell in {brief(names)}")
    return replace(kept, notices=table.notices + dropped_notices(int(incomplete.sum())))
