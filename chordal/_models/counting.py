"""Each family's counts, also where cells are missing."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._models.answers import Floats
from chordal._models.smoothing import backoff_chain, conditional_table
from chordal._tables.table import Table

_SETTLING_SWEEPS, _AVERAGED_SWEEPS = 15, 10
# A few incomplete rows are copied up to about this many, to lessen the noise of the draws.
_ROWS_DRAWN = 2000


def count_families(table: Table, families: list[list[int]], levels: list[int]) -> list[Floats]:
    """Every code must be below `levels`. Nodes of one level, but the last, get no axis."""
    flat = _core.count_sets(table.codes, levels, table.weights, families)
    return [
        counts.reshape([*(levels[v] for v in parents if levels[v] > 1), levels[last]])
        for counts, (*parents, last) in zip(flat, families, strict=True)
    ]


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
            cell = cell * levels[u] + (0 if u == v else drawn.codes[u, rows])
            stride = stride * levels[u] + (u == v)
        scores += log_table.ravel()[cell[:, None] + stride * np.arange(levels[v])]
    drawn.codes[v, rows] = scores.argmax(axis=1)


def expected_counts(
    table: Table, families: list[list[int]], levels: list[int], smoothing: float, seed: int
) -> list[Floats]:
    """Missing cells are filled in by stochastic EM (Celeux and Diebolt 1985), with Gibbs draws.

    Counting only the rows that have all of a family would be simpler, but where gaps are not purely
    random it makes the other cells of their rows all but impossible.
    """
    incomplete = table.incomplete_rows()
    complete = table.rows(~incomplete) if incomplete.any() else table
    certain = count_families(complete, families, levels)
    if not incomplete.any():
        return certain

    rng, copies = np.random.default_rng(seed), max(1, _ROWS_DRAWN // int(incomplete.sum()))
    drawn = table.rows(np.tile(np.flatnonzero(incomplete), copies))
    drawn = replace(
        drawn,
        weights=(np.ones(drawn.length) if drawn.weights is None else drawn.weights) / copies,
    )
    gaps = {
        v: rows
        for v, cells in enumerate(drawn.codes)
        if len(rows := np.flatnonzero(cells == levels[v]))
    }
    for v, rows in gaps.items():
        drawn.codes[v, rows] = rng.choice(table.codes[v][table.codes[v] < levels[v]], len(rows))

    sums = [np.zeros_like(counts) for counts in certain]
    for sweep in range(_SETTLING_SWEEPS + _AVERAGED_SWEEPS):
        factors: dict[int, list[tuple[list[int], Floats]]] = {v: [] for v in gaps}
        filled = count_families(drawn, families, levels)
        for family, counts, known, total in zip(families, filled, certain, sums, strict=True):
            counts += known
            total += counts * (sweep >= _SETTLING_SWEEPS)
            if touched := gaps.keys() & family:
                # Some smoothing keeps the draws from being trapped by empty cells.
                log_table = np.log(conditional_table(backoff_chain(counts), max(smoothing, 0.5)))
                for v in touched:
                    factors[v].append((family, log_table))
        for v, rows in gaps.items():
            _redraw(drawn, v, rows, factors[v], levels, rng)
    return [total / _AVERAGED_SWEEPS for total in sums]
