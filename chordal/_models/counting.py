"""Each family's counts, also where cells are missing."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chordal._models.answers import Floats
from chordal._models.smoothing import backoff_chain, conditional_table
from chordal._tables.table import Table

_SETTLING_SWEEPS, _AVERAGED_SWEEPS = 15, 10
# A few incomplete rows are copied up to about this many, to lessen the noise of the draws.
_ROWS_DRAWN = 2000


def count_family(table: Table, family: list[int], levels: list[int]) -> Floats:
    """Every code must be below `levels`. Nodes of one level, but the last, get no axis."""
    cells = np.zeros(table.cells.shape[1], np.int64)
    for v in family:
        cells = cells * levels[v] + table.cells[v]
    shape = [*(levels[v] for v in family[:-1] if levels[v] > 1), levels[family[-1]]]
    return np.bincount(cells, table.weights, math.prod(shape)).astype(float).reshape(shape)


def _redraw(
    drawn: Table,
    v: int,
    rows: NDArray[np.intp],
    factors: list[tuple[list[int], Floats]],
    levels: list[int],
    rng: np.random.Generator,
) -> None:
    """Draws node v in some rows, given all else in them."""
    scores = rng.gumbel(size=(len(rows), levels[v]))
    for family, log_table in factors:
        cell, stride = np.zeros(len(rows), np.int64), 0
        for u in family:
            cell = cell * levels[u] + (0 if u == v else drawn.cells[u, rows])
            stride = stride * levels[u] + (u == v)
        scores += log_table.ravel()[cell[:, None] + stride * np.arange(levels[v])]
    drawn.cells[v, rows] = scores.argmax(axis=1)


def expected_counts(
    table: Table, families: list[list[int]], levels: list[int], smoothing: float, seed: int
) -> list[Floats]:
    """Missing cells are filled in by stochastic EM (Celeux and Diebolt 1985), with Gibbs draws.

    Counting only the rows that have all of a family would be simpler, but where gaps are not purely
    random it makes the other cells of their rows all but impossible.
    """
    incomplete = (table.cells == np.array(levels)[:, None]).any(axis=0)
    complete = table.rows(~incomplete) if incomplete.any() else table
    certain = [count_family(complete, family, levels) for family in families]
    if not incomplete.any():
        return certain

    rng, copies = np.random.default_rng(seed), max(1, _ROWS_DRAWN // int(incomplete.sum()))
    drawn = table.rows(np.tile(np.flatnonzero(incomplete), copies))
    drawn = replace(
        drawn,
        weights=(np.ones(drawn.cells.shape[1]) if drawn.weights is None else drawn.weights)
        / copies,
    )
    gaps = {
        v: rows
        for v, cells in enumerate(drawn.cells)
        if len(rows := np.flatnonzero(cells == levels[v]))
    }
    for v, rows in gaps.items():
        drawn.cells[v, rows] = rng.choice(table.cells[v][table.cells[v] < levels[v]], len(rows))

    sums = [np.zeros_like(counts) for counts in certain]
    for sweep in range(_SETTLING_SWEEPS + _AVERAGED_SWEEPS):
        factors: dict[int, list[tuple[list[int], Floats]]] = {v: [] for v in gaps}
        for family, counts, total in zip(families, certain, sums, strict=True):
            counts = counts + count_family(drawn, family, levels)
            total += counts * (sweep >= _SETTLING_SWEEPS)
            if touched := gaps.keys() & family:
                # Some smoothing keeps the draws from being trapped by empty cells.
                log_table = np.log(conditional_table(backoff_chain(counts), max(smoothing, 0.5)))
                for v in touched:
                    factors[v].append((family, log_table))
        for v, rows in gaps.items():
            _redraw(drawn, v, rows, factors[v], levels, rng)
    return [total / _AVERAGED_SWEEPS for total in sums]
