"""Three columns of which two act on the third together. Correlations may show nothing of that."""

import math

import numpy as np

from chordal._models.fitting.rows import evenly
from chordal._models.fitting.statistics import Features

_ROWS_LOOKED_AT, _ROWS_A_FEATURE, _MOST_PAIRS = 3000, 5, 800
_LEAST_SHARE = 0.01
"""Of a column's variance, given all the others: less is not worth a wider graph."""


def interacting(features: Features, nodes: list[int]) -> list[list[int]]:
    """Up to one set for every two nodes, the clearest first. The product of two features is tried
    against what all features leave of a third. Of many pairs, the most correlated are tried."""
    rows, owner = evenly(len(features.rows), _ROWS_LOOKED_AT), np.repeat(nodes, [features.sizes[v] for v in nodes])
    weights = features.rows.weights[rows]
    if len(nodes) < 3 or not 0 < _ROWS_A_FEATURE * len(owner) < min(weights.sum(), len(rows)):
        return []
    block = features.of(nodes, rows)
    shares = weights / weights.sum()
    block -= (block @ shares)[:, None]
    correlations = (block * shares) @ block.T
    rest = np.linalg.solve(correlations + 1e-3 * np.eye(len(owner)), block)
    left, right = np.nonzero(owner[:, None] < owner)
    chosen = np.argsort(-abs(correlations[left, right]), kind="stable")[:_MOST_PAIRS]
    left, right = left[chosen], right[chosen]
    products = block[left] * block[right]
    products -= (products @ shares)[:, None]
    # The variance is measured, as neither side is normal. The 1 keeps a few rows from deciding.
    rest /= np.maximum(np.sqrt(rest**2 @ shares), 1e-9)[:, None]
    sums, variances = products @ (rest * weights).T, products**2 @ (rest**2 * weights).T
    statistics = sums**2 / (variances + 1)
    statistics[(owner[left, None] == owner) | (owner[right, None] == owner)] = 0
    least = max(2 * math.log(max(statistics.size, 1)) + 2, _LEAST_SHARE * weights.sum())
    pairs, thirds = np.nonzero(statistics > least)
    order = np.argsort(-statistics[pairs, thirds], kind="stable")
    sets = np.sort([owner[left[pairs]], owner[right[pairs]], owner[thirds]], axis=0).T[order]
    return list(map(list, dict.fromkeys(map(tuple, sets.tolist()))))[: len(nodes) // 2]
