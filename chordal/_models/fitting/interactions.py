"""Three columns of which two act on the third together. Correlations may show nothing of that."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from chordal._arrays import Floats, evenly
from chordal._models.fitting.features import Features

_ROWS_LOOKED_AT, _ROWS_A_FEATURE, _MOST_PAIRS, _MOST_RIVALS = 3000, 5, 800, 10
_LEAST_SHARE = 0.01
"""Of a column's variance, given the others: less is not worth a wider graph."""


class _Screen:
    """Features go by their places in `block`."""

    def __init__(self, block: Floats, owner: np.ndarray, weights: Floats) -> None:
        self._block, self._owner, self._weights = block, owner, weights
        self._shares = weights / weights.sum()
        block -= (block @ self._shares)[:, None]
        self._correlations = (block * self._shares) @ block.T
        left, right = np.nonzero(owner[:, None] < owner)
        chosen = np.argsort(-abs(self._correlations[left, right]), kind="stable")[:_MOST_PAIRS]
        self._left, self._right = left[chosen], right[chosen]
        self._least = max(2 * math.log(len(chosen) * len(owner) + 1), _LEAST_SHARE * weights.sum())

    def _statistics(self, products: Floats, rests: Floats) -> Floats:
        """Neither side is normal, so the variance is measured. The 1 keeps few rows from ruling."""
        products = products - (products @ self._shares)[:, None]
        rests = rests / np.maximum(np.sqrt(rests**2 @ self._shares), 1e-9)[:, None]
        found: Floats = (products @ (rests * self._weights).T) ** 2
        found /= products**2 @ (rests**2 * self._weights).T + 1
        return found

    def proposals(self) -> Iterator[tuple[int, int, int]]:
        """Two features whose product goes with what the others leave of a third, best first."""
        block, owner, left, right = self._block, self._owner, self._left, self._right
        precision = np.linalg.inv(self._correlations + 1e-4 * np.eye(len(owner)))
        # Of a feature that the others determine, only the ridge would be left.
        rests = precision @ block * (precision.diagonal() < 1e3)[:, None]
        statistics = self._statistics(block[left] * block[right], rests)
        statistics[(owner[left, None] == owner) | (owner[right, None] == owner)] = 0
        pairs, thirds = np.nonzero(statistics > self._least / 2)
        order = np.argsort(-statistics[pairs, thirds], kind="stable")
        return zip(left[pairs[order]], right[pairs[order]], thirds[order], strict=True)

    def holds(self, first: int, second: int, third: int, neighbours: list[int]) -> bool:
        """Whether no curve or product among the third's neighbours explains it just as well."""
        block, owner = self._block, self._owner
        near = np.flatnonzero(np.isin(owner, [*neighbours, owner[first], owner[second]]))
        rivals = near[np.isin(owner[near], neighbours)]
        closeness = abs(self._correlations[[first, second, third]][:, rivals]).max(axis=0)
        rivals = rivals[np.argsort(-closeness, kind="stable")[:_MOST_RIVALS]]
        own = {*owner[[first, second]]}
        pairs = [(a, b) for a in rivals for b in rivals if a <= b and {*owner[[a, b]]} != own]
        known = np.vstack(
            [np.ones(len(block.T)), block[near], *(block[a] * block[b] for a, b in pairs)]
        )
        both = np.array([block[first] * block[second], block[third]])
        weighted = known * self._shares
        both -= (
            np.linalg.solve(weighted @ known.T + 1e-6 * np.eye(len(known)), weighted @ both.T).T
            @ known
        )
        return bool(self._statistics(both[:1], both[1:]).item() > self._least)


def interacting(
    features: Features, nodes: list[int], neighbours: Callable[[int], list[int]]
) -> list[list[int]]:
    """Up to one set for every two nodes. `neighbours` are those that the correlations give."""
    rows = evenly(len(features.rows), _ROWS_LOOKED_AT)
    owner = np.repeat(nodes, [features.sizes[v] for v in nodes])
    weights = features.rows.weights[rows]
    if len(nodes) < 3 or not 0 < _ROWS_A_FEATURE * len(owner) < min(weights.sum(), len(rows)):
        return []
    screen = _Screen(features.of(nodes, rows), owner, weights)
    found = []
    tried = set[frozenset[int]]()
    for places in screen.proposals():
        a, b, v = members = owner[list(places)].tolist()
        if frozenset(members) in tried or (a in neighbours(b) and {a, b} <= set(neighbours(v))):
            continue
        # A category's chances level off, which a product with any number would seem to explain.
        if features.rows.levels[v] and not (features.rows.levels[a] and features.rows.levels[b]):
            continue
        tried.add(frozenset(members))
        if screen.holds(*places, neighbours(v)):
            found.append(members)
        if len(found) >= len(nodes) // 2 or len(tried) >= 2 * len(nodes):
            break
    return found
