"""Refining a category's dependence on numbers, by logistic regression.

Discriminant analysis gives the start, and assumes that the numbers are normal given the level. The
corrections are held near it by a ridge, so they matter only where many rows say otherwise.
"""

import numpy as np
from numpy.typing import NDArray

from chordal._models.scales import Floats

_RIDGE, _CELL_RIDGE = 4.0, 16.0
_MOST_STEPS, _SETTLED = 25, 1e-3
_MOST_ENTRIES = 2**22


def _log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=1, keepdims=True)
    found: Floats = shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))
    return found


def refine_tilts(
    table: Floats,
    cells: NDArray[np.intp],
    numbers: Floats,
    levels: NDArray[np.intp],
    weights: Floats,
) -> None:
    """Changes `table`, whose axes are the parents' cell, the level, and the entry of a tilted row.
    The other arguments have a row for each observation."""
    cell_count, count, _ = table.shape
    rows = np.flatnonzero(weights > 0)
    rows = rows[:: 1 + len(rows) * table[0].size // _MOST_ENTRIES]
    cells, numbers, levels, weights = cells[rows], numbers[rows], levels[rows], weights[rows]
    logits = np.log(np.maximum(table[cells, :, 0], 1e-300)) + table[cells, :, 1]
    logits += np.einsum("rlk,rk->rl", table[cells, :, 2:], numbers)
    terms = np.column_stack([np.ones(len(rows)), numbers])
    shared, own = np.zeros((terms.shape[1], count)), np.zeros((cell_count, count))
    observed = np.arange(len(rows)), levels

    def assess(shared: Floats, own: Floats) -> tuple[float, Floats]:
        found = _log_softmax(logits + terms @ shared + own[cells])
        ridge = _RIDGE * np.sum(shared**2) + _CELL_RIDGE * np.sum(own**2)
        return float(weights @ found[observed] - ridge / 2), np.exp(found)

    def by_cell(of_rows: Floats) -> Floats:
        return np.column_stack([np.bincount(cells, column, cell_count) for column in of_rows.T])

    best, chances = assess(shared, own)
    for _ in range(_MOST_STEPS):
        # Newton's step for each level apart, with the cells' intercepts eliminated.
        misses, curvature = -chances * weights[:, None], chances * (1 - chances) * weights[:, None]
        misses[observed] += weights
        links = np.stack([by_cell(curvature * term[:, None]) for term in terms.T], axis=-1)
        pivots, own_pull = links[..., 0] + _CELL_RIDGE, by_cell(misses) - _CELL_RIDGE * own
        matrix = np.stack([(terms.T * column) @ terms for column in curvature.T])
        matrix += _RIDGE * np.eye(len(shared)) - np.einsum(
            "cli,clj->lij", links / pivots[..., None], links
        )
        pull = (terms.T @ misses - _RIDGE * shared).T - np.einsum(
            "cli,cl->li", links, own_pull / pivots
        )
        step = np.linalg.solve(matrix, pull[..., None])[..., 0]
        own_step = (own_pull - np.einsum("cli,li->cl", links, step)) / pivots
        for share in (1 - 1 / count) * 0.5 ** np.arange(8):
            tried = shared + share * step.T, own + share * own_step
            found, new_chances = assess(*tried)
            if found > best:
                break
        if not found > best + _SETTLED:
            break
        (shared, own), best, chances = tried, found, new_chances
    table[..., 1:] += shared.T
    table[..., 1] += own
