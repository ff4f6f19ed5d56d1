"""Placing boxes so that distances on the page follow those in a graph, and no two boxes overlap."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Edges = Sequence[tuple[int, int]]

_ROUNDS = 150
_GAP = 0.12
_SHORTENING = 0.85  # below 1, long branches curl inwards


def _components(count: int, edges: Edges) -> list[tuple[list[int], Floats]]:
    """The nodes of each, and the numbers of edges between them."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)

    def distances_from(start: int) -> dict[int, int]:
        found, queue = {start: 0}, [start]
        for u in queue:
            for v in neighbours[u]:
                if v not in found:
                    found[v] = found[u] + 1
                    queue.append(v)
        return found

    components, placed = [], set[int]()
    for start in (v for v in range(count) if v not in placed):
        nodes = list(distances_from(start))
        placed.update(nodes)
        rows = ([found[v] for v in nodes] for found in map(distances_from, nodes))
        components.append((nodes, np.array(list(rows), float)))
    return components


def _stress_layout(wanted: Floats) -> Floats:
    """Classical scaling, refined by stress majorisation (Gansner, Koren and North 2004)."""
    count = len(wanted)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ wanted**2 @ centring / 2)
    points: Floats = np.random.default_rng(0).normal(0, 0.02, (count, 2))
    points[:, : min(count, 2)] += (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_ROUNDS):
        apart = np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T))
        pull = weights * wanted / np.maximum(apart, 1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _push_apart(points: Floats, sizes: Floats) -> Floats:
    needed = [np.add.outer(size, size) / 2 + _GAP for size in sizes.T]
    for _ in range(4 * _ROUNDS):
        offsets = [np.subtract.outer(axis, axis) for axis in points.T]
        wide, tall = (need - np.abs(offset) for need, offset in zip(needed, offsets, strict=True))
        overlapping = (wide > _GAP / 2) & (tall > _GAP / 2) & ~np.eye(len(points), dtype=bool)
        if not overlapping.any():
            break
        # Each pair gives way along the axis where that is less, and the whole swells a little.
        moves = [wide * (wide < tall), tall * (wide >= tall)]
        steps = [
            (overlapping * move * np.sign(offset)).sum(axis=1)
            for move, offset in zip(moves, offsets, strict=True)
        ]
        points = 1.004 * points + np.column_stack(steps) / 3
    return points


def place(sizes: Floats, edges: Edges) -> Floats:
    """The centres of boxes of these widths and heights, all in inches, within x > 0 > y."""
    blocks = []
    for nodes, steps in _components(len(sizes), edges):
        own = sizes[nodes]
        length = max(0.8, 1.1 * float(own.mean(axis=0).max()) + 0.3)
        points = _push_apart(length * _stress_layout(steps**_SHORTENING), own)
        points -= (points - own / 2).min(axis=0)
        blocks.append((nodes, points, (points + own / 2).max(axis=0) + 2 * _GAP))

    # Components go on shelves, the tallest first.
    centres = np.zeros((len(sizes), 2))
    room = max([np.sqrt(1.6 * sum(b[2].prod() for b in blocks)), *(b[2][0] for b in blocks)])
    left = top = bottom = 0.0
    for nodes, points, (width, height) in sorted(blocks, key=lambda block: -block[2][1]):
        if left + width > room + 1e-9:
            left, top = 0.0, bottom
        centres[nodes] = (points + np.array([left, top])) * [1, -1]
        left, bottom = left + width, max(bottom, top + height)
    return centres
