"""Giving all tables with the same observations the same rows.

Sums round differently in another order, samples pick other rows, and a search among near-equal
optima magnifies either. So the rows are sorted by a hash of their contents, in which neither the
order of the columns nor the numbering of levels has a part. Counts and repeated rows take one form.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats, evenly
from chordal._tables.limits import MAX_CELLS
from chordal._tables.table import Table
from chordal._tables.threads import for_each, shares

Hashes = NDArray[np.uint64]

_MOST_REPEATS_OF_CATEGORIES, _MOST_REPEATS_OF_NUMBERS = 10, 1.5
"""Up to this mean count, plain rows are quicker to test than weighted ones. Categories gain more,
as their rows are counted as bits; the first figure is that of `MERGED_SHARE` in the C library."""
_STEPS_OF_A_NUMBER, _OFF_LATTICE = 2**16, 0.41421356
"""Round values fall on simple fractions of their range, and none on this part of a step."""


def scrambled(bits: Hashes) -> Hashes:
    """SplitMix64's last step."""
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


def _by_shares(
    table: Table, starts: NDArray[np.intp], work: Callable[[Any, Any, NDArray[np.intp]], Hashes]
) -> Hashes:
    """The sum of what `work` gives for each worker's codes, numbers and starts of tags. Sums of
    integers are the same however they are shared out."""
    codes, numbers, rows = table.codes, table.numbers, table.length

    def of_share(share: tuple[slice, slice]) -> Hashes:
        coded, numeric = share
        own = [starts[: len(codes)][coded], starts[len(codes) : -1][numeric], starts[-1:]]
        return work(codes[coded], numbers[numeric], np.concatenate(own))

    both = zip(shares(len(codes), rows), shares(len(numbers), rows), strict=True)
    return reduce(np.add, for_each(of_share, both, rows))


def _sums_by_tag(table: Table, starts: NDArray[np.intp], marks: Hashes) -> Hashes:
    return _by_shares(table, starts, partial(_core.sums_by_tag, marks=marks))


def _hashes_of(table: Table, starts: NDArray[np.intp], tags: Hashes) -> Hashes:
    return _by_shares(table, starts, partial(_core.row_hashes, tags=tags))


def _row_hashes(table: Table) -> Hashes:
    """Each level, and each column of numbers, has a tag, and a row's hash is a sum over its cells.

    A tag comes from its column's distribution. Where two are equal, they are told apart by the rows
    that have them (colour refinement), and failing that by name.
    """
    columns = [table.columns[node] for node in table.nodes]
    coded = [column for column, numeric in zip(columns, table.numeric, strict=True) if not numeric]
    others = [column for column, numeric in zip(columns, table.numeric, strict=True) if numeric]
    sizes = [len(column.levels) + 1 for column in coded] + [1] * len(others)
    starts = np.cumsum([0, *sizes], dtype=np.intp)
    counts = np.ones(table.length) if table.weights is None else np.ceil(table.weights)
    marks = counts.astype(np.uint64)
    tags = np.zeros(starts[-1], np.uint64)
    for _ in range(2):
        sums = _sums_by_tag(table, starts, marks)
        used = np.flatnonzero(sums)
        tags = scrambled(tags + sums)
        tags = scrambled(tags + np.repeat(scrambled(np.add.reduceat(tags, starts[:-1])), sizes))
        tags[sums == 0] = 0
        hashes = _hashes_of(table, starts, tags)
        if len(np.unique(tags[used])) == len(used):
            return hashes
        marks = scrambled(hashes) * counts.astype(np.uint64)
    names = [_core.name_key(column.name) for column in coded + others]
    name_ranks = np.argsort(sorted(range(len(names)), key=names.__getitem__))
    in_turn = used[np.lexsort((np.repeat(name_ranks, sizes)[used], tags[used]))]
    tags[in_turn] = scrambled(tags[in_turn] + np.arange(len(used), dtype=np.uint64))
    return _hashes_of(table, starts, tags)


def _chosen_rows(table: Table) -> tuple[NDArray[np.intp], Floats | None]:
    """The rows to take, in order, and their weights."""
    hashes, weights = _row_hashes(table), table.weights
    if weights is not None and not table.has_counts():
        order = np.lexsort((weights, hashes))
        return order, weights[order]
    order = np.argsort(hashes)
    hashes = hashes[order]
    firsts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1]))
    counts = np.ones(table.length) if weights is None else weights[order]
    most_repeats = _MOST_REPEATS_OF_NUMBERS if len(table.numbers) else _MOST_REPEATS_OF_CATEGORIES
    if table.observations > min(most_repeats * len(firsts), MAX_CELLS / len(table.numeric)):
        return order[firsts], np.add.reduceat(counts, firsts)
    return order if weights is None else np.repeat(order, counts.astype(np.intp)), None


def _gathered(block: NDArray[Any], rows: NDArray[np.intp], in_place: bool) -> NDArray[Any]:
    if not in_place or len(rows) != block.shape[1]:
        return block.take(rows, axis=1)

    def gather(share: slice) -> None:
        spare = np.empty(len(rows), block.dtype)
        for cells in block[share]:
            spare[:] = cells
            spare.take(rows, out=cells, mode="clip")  # the default mode makes a further copy

    for_each(gather, shares(len(block), len(rows)), len(rows))
    return block


def in_canonical_order(table: Table, in_place: bool) -> Table:
    """`in_place` lets it write into the table's cells, so that a large table is not held twice."""
    if table.is_canonical:
        return table
    if table.weights is not None and not table.weights.all():
        table, in_place = replace(table.rows(table.weights > 0), notices=table.notices), True
    rows, weights = _chosen_rows(table)
    codes, numbers = (_gathered(block, rows, in_place) for block in (table.codes, table.numbers))
    return replace(table, codes=codes, numbers=numbers, weights=weights, is_canonical=True)


def in_unitless_order(table: Table) -> Table:
    """As `in_canonical_order`, for a model, which may depend on no unit.
    Numbers count in steps of their spread, which rounding all but never crosses."""
    if not len(table.numbers):
        return in_canonical_order(table, True)
    steps, sums = np.empty(table.numbers.shape), np.zeros(table.length)
    for out, cells in zip(steps, table.numbers, strict=True):
        low, high = np.fmin.reduce(cells), np.fmax.reduce(cells)
        shares = (cells / 2 - low / 2) / (high / 2 - low / 2) if high > low else 0 * cells
        # Which end is the low one depends on the unit's sign.
        shares = 1 - shares if np.nansum(shares - 0.5) > 1e-6 else shares
        out[:] = np.floor(shares * _STEPS_OF_A_NUMBER + _OFF_LATTICE)
        sums += np.nan_to_num(shares)
    weights = np.ones(table.length) if table.weights is None else table.weights
    order = np.lexsort((weights, sums.round(12), _row_hashes(replace(table, numbers=steps))))
    return replace(table.rows(order), notices=table.notices)


def canonical_sample(table: Table, most: int) -> Table:
    """Rows that are spread evenly over the canonical order, or else all as they are."""
    if max(table.length, table.observations) <= most:
        return table
    rows, weights = _chosen_rows(table)
    chosen = evenly(len(rows), most)
    return replace(table.rows(rows[chosen]), weights=None if weights is None else weights[chosen])
