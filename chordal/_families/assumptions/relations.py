"""Finding columns that others determine. Copies are left to `copies`, unless asked for.

Such columns can stand in for one another in a test, so the data do not say which has an edge. A
sample of rows proposes a relation, and far more rows then have to bear it out.
"""

import contextlib
import math
from collections.abc import Hashable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats, evenly
from chordal._support import brief, first_few
from chordal._tables.column import Column
from chordal._tables.table import Table

_Readings = dict[Hashable, tuple[NDArray[Any], Floats | None]]

_SAMPLE_ROWS, _CHECKED_ROWS = 600, 20_000
_MOST_COLUMNS, _MOST_FOR_TWO_CAUSES = 200, 40
"""The work grows with the cube of the columns, and has to stay far below that of the search."""
_FEW_COLUMNS = 12
"""A look at so many costs little more than one at the terms of a sum."""
_SPARE_ROWS = 20
"""Beyond the number of columns. With fewer, a close fit could be chance."""
_ROUNDING = 2e-3
"""The most of its variance that a determined column has left, as when shares are whole percent."""
_NEARLY = 0.05
"""The same, for a sum that a sample proposes to be worth a look at all columns."""
_EXACT = 1e-10
"""The share at which the Gaussian test refuses columns as linearly dependent."""
_NEEDED = 4
"""Without any one of its terms, a sum leaves so many times as much. Chance may give 2."""
_IDLE = 1e-4
"""A term that adds a smaller share to the precision of a sum has no part in it."""
_EVIDENCE = 25
"""Pairs of rows that would contradict a function, were the columns independent."""
_MOST_TRIED = 60


class Proposal(NamedTuple):
    column: Hashable
    others: list[Hashable]
    is_sum: bool
    is_exact: bool = False


def _on_rows(cells: NDArray[Any], spread: NDArray[np.intp]) -> NDArray[Any]:
    return cells if len(spread) == len(cells) else cells[spread]


def is_term(column: Column) -> bool:
    """Whether it can be part of a sum: a number, any two levels, or levels that are numbers."""
    are_numbers = all(
        isinstance(level, int | float) and abs(level) < 1e300 for level in column.levels
    )
    return len(column.levels) == 2 or are_numbers


def _readings(table: Table) -> _Readings:
    """For the columns that can be terms of a sum: the cells, and the number for each code."""
    found: _Readings = {}
    for (column, cells), numeric in zip(table.cells(), table.numeric, strict=True):
        if numeric:
            found[column.name] = cells, None
        elif len(column.levels) == 2:
            found[column.name] = cells, np.array([0, 1, np.nan])
        elif is_term(column):
            found[column.name] = cells, np.array([*column.levels, np.nan], float)
    return found


def _correlations(block: Floats) -> Floats:
    """Of complete rows, which it overwrites. A constant is correlated with nothing."""
    tiny = np.finfo(float).tiny
    block /= np.maximum(np.maximum(block.max(axis=1), -block.min(axis=1)), tiny)[:, None]
    block -= block[:, :1].copy()
    block -= block.mean(axis=1, keepdims=True)
    found: Floats = block @ block.T
    lengths = np.maximum(np.sqrt(found.diagonal()), tiny)
    found /= lengths
    found /= lengths[:, None]
    np.fill_diagonal(found, 1 + _EXACT / 100)  # which keeps it invertible
    return found


def _precision(correlations: Floats, terms: NDArray[np.intp]) -> Floats:
    block: Floats = correlations[np.ix_(terms, terms)] + 1e-8 * np.eye(len(terms))
    return np.asarray(np.linalg.inv(block), float)


def _losses(precision: Floats) -> Floats:
    """Of the last term's precision, were each of the others dropped."""
    return precision[-1, :-1] ** 2 / precision.diagonal()[:-1]


def _needed_terms(correlations: Floats, earlier: list[int], last: int) -> list[int]:
    """Drops terms, the least useful first, for as long as the rest nearly determine `last`."""
    terms = np.array([*earlier, last])
    precision = _precision(correlations, terms)
    least_allowed = precision[-1, -1] / _NEEDED / (1 + 1e-6 * precision[-1, -1])
    # In an exact sum most terms have no part at all, and those can go at once.
    useful = terms[np.append(_losses(precision) > _IDLE * precision[-1, -1], True)]
    if 1 < len(useful) < len(terms):
        fewer = _precision(correlations, useful)
        if fewer[-1, -1] >= least_allowed:
            terms, precision = useful, fewer
    while len(terms) > 2:
        without = precision[-1, -1] - _losses(precision)
        least = int(without.argmax())
        if without[least] < least_allowed:
            break
        precision -= np.outer(precision[least], precision[least]) / precision[least, least]
        kept = np.arange(len(terms)) != least
        terms, precision = terms[kept], precision[np.ix_(kept, kept)]
    return list(terms[:-1])


def _sums_among(names: list[Hashable], block: Floats, least_terms: int) -> Iterator[Proposal]:
    """By a Cholesky factorisation that passes over the columns that are determined."""
    correlations = _correlations(block)
    with contextlib.suppress(np.linalg.LinAlgError):
        if (np.linalg.cholesky(correlations).diagonal() ** 2 > 2 * _ROUNDING).all():
            return
    factor, free = np.zeros_like(correlations), list[int]()
    for at, name in enumerate(names):
        rest = correlations[at:, at] - factor[at:, :at] @ factor[at, :at]
        if rest[0] >= _ROUNDING:
            factor[at:, at] = rest / np.sqrt(rest[0])
            free.append(at)
        elif len(terms := _needed_terms(correlations, free, at)) >= least_terms:
            others = [names[term] for term in terms]
            yield Proposal(name, others, is_sum=True, is_exact=rest[0] < _EXACT)


def _terms(readings: _Readings, names: list[Hashable], rows: NDArray[np.intp]) -> Floats:
    block = np.empty((len(names), len(rows)))
    for out, (cells, of) in zip(block, map(readings.__getitem__, names), strict=True):
        own = _on_rows(cells, rows)
        out[:] = own if of is None else of.take(own)
    return block


def _nearly_holds(table: Table, readings: _Readings, relation: Proposal) -> bool:
    """On many rows. In a sample, rare columns often add up by chance. A true sum may lack a term
    there, as that was constant, and then it is only nearly true."""
    rows = evenly(table.length, _CHECKED_ROWS)
    block = _terms(readings, [relation.column, *relation.others], rows)
    complete = ~np.isnan(block).any(axis=0)
    block = block if complete.all() else block[:, complete]
    return bool(block.size and np.linalg.eigvalsh(_correlations(block))[0] < _NEARLY)


def _sums(
    table: Table, readings: _Readings, most_rows: int, least_terms: int
) -> Iterator[Proposal]:
    rows = evenly(table.length, most_rows)
    names = sorted(readings, key=lambda name: table.columns[name].missing)
    if len(names) <= least_terms:
        return
    block = _terms(readings, names, rows)
    # As many columns as leave enough complete rows, those with fewest gaps first. A larger sample
    # may keep half as large a share of its rows.
    complete = ~np.isnan(block)
    if not complete.all():
        complete = np.logical_and.accumulate(complete)
    needed = (2 * np.arange(len(names)) + _SPARE_ROWS) * max(1, len(rows) / _SAMPLE_ROWS / 2)
    count = np.count_nonzero(np.array(list(map(np.count_nonzero, complete))) >= needed)
    if count > least_terms:
        block, kept = block[:count], complete[count - 1]
        yield from _sums_among(names[:count], block if kept.all() else block[:, kept], least_terms)


def _one_of_each(columns: list[NDArray[Any]]) -> NDArray[np.intp]:
    """Rows that have every combination of some codes, with few repeats unless those are many.
    There are at most `_CHECKED_ROWS`, so a combination fits 16 bits."""
    sizes = [int(own.max()) + 1 for own in columns]
    rows = np.arange(len(columns[0]))
    if math.prod(sizes) > len(rows) or any(own.dtype.kind == "f" for own in columns):
        return rows
    found, combinations = np.zeros(math.prod(sizes), np.intp), np.zeros(len(rows), np.uint16)
    for size, own in zip(sizes, columns, strict=True):
        combinations = combinations * size + own
    found.put(combinations, rows)
    return found


def _is_function(
    table: Table, cells: dict[Hashable, Any], name: Hashable, of: list[Any], with_copies: bool
) -> bool:
    """Of categories, or of the range that a number lies in."""
    rows = evenly(table.length, _CHECKED_ROWS)
    if table.columns[of[0]].kind == "discrete":
        rows = rows[_one_of_each([_on_rows(cells[own], rows) for own in [name, *of]])]
    block = _with_gaps(table, cells, [name, *of], rows)
    block = block[:, ~np.isnan(block).any(axis=0)]
    block = block[:, np.lexsort(block)]
    changes, moves = np.diff(block[0]) != 0, np.diff(block[1:]).any(axis=0)
    if not changes.any() or (changes & ~moves).any():
        return False
    if table.columns[of[0]].kind == "continuous":
        return bool(changes.sum() < len(np.unique(block[0])))
    # One level for each is a recoding.
    return with_copies or len(of) > 1 or moves.sum() >= len(np.unique(block[0]))


def _with_gaps(
    table: Table, cells: dict[Hashable, Any], names: list[Hashable], rows: NDArray[np.intp]
) -> Floats:
    block = np.array([cells[name][rows] for name in names], float)
    for row, name in zip(block, names, strict=True):
        if cells[name].dtype.kind != "f" and table.columns[name].missing:
            row[row == len(table.columns[name].levels)] = np.nan
    return block


def _proposed_functions(block: Floats, categories: int) -> Iterator[tuple[int, list[int]]]:
    """`block` has so many categories, and then the numbers. Rows that are neighbours when sorted by
    the causes must not differ in what those determine."""
    shuffled = block[:categories, _shuffled_rows(block.shape[1])]
    steps = abs(shuffled - np.roll(shuffled, 1, axis=1))
    differing = (steps > 0).sum(axis=1) / np.maximum((steps >= 0).sum(axis=1), 1)
    levels = 1 + (np.diff(np.sort(block[:categories])) > 0).sum(axis=1)
    seeks_two = categories <= _MOST_FOR_TWO_CAUSES
    pairs = _core.neighbours_agreeing(block, levels, seeks_two)
    evidence = pairs * differing
    evidence[categories:, 0] -= levels - 1
    for cause, at in np.argwhere(evidence[:, 0] > _EVIDENCE).tolist():
        if at != cause:
            yield at, [cause]
    needs_both = (evidence[:, 1:] > _EVIDENCE) & (pairs[:, :1] < 0)
    for cause, other, at in np.argwhere(needs_both).tolist():
        if at != other:
            yield at, [other, cause]


@lru_cache(maxsize=4)
def _shuffled_rows(count: int) -> NDArray[np.int64]:
    return np.random.default_rng(0).permutation(count)


def _functions(table: Table, with_copies: bool) -> Iterator[Proposal]:
    cells = {column.name: own for column, own in table.cells()}
    categories = [n for n in cells if table.columns[n].kind == "discrete"]
    categories = [n for n in categories if len(table.columns[n].levels) > 1]
    names = categories + [n for n in cells if table.columns[n].kind == "continuous"]
    if not categories or len(names) < 2:
        return
    causes = _with_gaps(table, cells, names, evenly(table.length, _SAMPLE_ROWS))
    settled, said, tried = set[int](), set[frozenset[int]](), 0
    alone = set[tuple[int, int]]()
    for at, of in _proposed_functions(causes, len(categories)):
        if len(of) == 1:
            alone.add((at, of[0]))
        elif any((at, cause) in alone for cause in of):
            continue
        if at in settled or frozenset([at, *of]) in said or (tried := tried + 1) > _MOST_TRIED:
            continue
        if _is_function(table, cells, names[at], [names[cause] for cause in of], with_copies):
            settled.add(at)
            said.add(frozenset([at, *of]))
            yield Proposal(names[at], [names[cause] for cause in of], is_sum=False)


def propose_relations(table: Table, with_copies: bool = False) -> list[Proposal]:
    """The numbers must be as they were given, before any became ranks."""
    if len(table.numeric) > _MOST_COLUMNS:
        return []
    least_terms = 1 if with_copies else 2
    readings = _readings(table)
    is_proposed = table.length <= _SAMPLE_ROWS or any(
        len(readings) <= _FEW_COLUMNS or _nearly_holds(table, readings, own)
        for own in _sums(table, readings, _SAMPLE_ROWS, least_terms)
    )
    sums = list(_sums(table, readings, _CHECKED_ROWS, least_terms)) if is_proposed else []
    summed = {name for relation in sums for name in (relation.column, *relation.others)}
    functions = _functions(table, with_copies)
    return sums + [r for r in functions if with_copies or not summed >= {r.column, *r.others}]


def relation_notices(relations: list[Proposal]) -> Iterator[str]:
    if not relations:
        return
    shown = first_few(
        f"{r.column!r} is a {'linear ' if r.is_sum else ''}function of {brief(r.others)}"
        for r in relations
    )
    yield (
        f"some columns determine others: {shown}. They can take or hide one another's "
        "edges, so name one of each set in ignore (--ignore)"
    )
