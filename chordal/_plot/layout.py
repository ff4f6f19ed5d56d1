"""Placing boxes so that distances on the page follow those in a graph, and no two boxes overlap."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._plot.springs import settle

Edges = Sequence[tuple[int, int]]
Lengths = Mapping[tuple[int, int], float]
_Neighbours = list[dict[int, float]]
"""Of each node, with the length of the edge to each."""

GAP = 0.2
"""Boxes end up at least this far apart, which leaves room for edges to pass between."""
_ROUNDS = 150
_SHORTENING = 0.85  # below 1, long branches curl inwards
# A round of the dense layout takes the square of the nodes, and of the sparse one nodes by pivots.
_MOST_DENSE_NODES, _PIVOTS = 400, 100
_FEWEST_PACKED = 13  # fewer nodes fit on a screen anyway, and keep clearer shapes unpacked
# In edges times nodes, which is what each round of nudging takes.
_MOST_NUDGED, _NUDGES = 60_000, 40
_NUDGES_WHEN_PACKED = 10  # each swells the picture, and loosens its groups
_CLEARANCE = 0.1  # in inches, between an edge and a box that it passes


def _distances_from(start: int, neighbours: _Neighbours) -> dict[int, float]:
    """The nearest first, by Dijkstra's algorithm."""
    found: dict[int, float] = {}
    queue = [(0.0, start)]
    while queue:
        distance, u = heapq.heappop(queue)
        if u not in found:
            found[u] = distance
            for v in (v for v in neighbours[u] if v not in found):
                heapq.heappush(queue, (distance + neighbours[u][v], v))
    return found


def _components(count: int, lengths: Lengths) -> Iterator[tuple[list[int], _Neighbours]]:
    """The nodes of each, and their neighbours by place among those."""
    neighbours: _Neighbours = [{} for _ in range(count)]
    for (u, v), length in lengths.items():
        neighbours[u][v] = neighbours[v][u] = length
    places: dict[int, int] = {}
    for start in (v for v in range(count) if v not in places):
        nodes = list(_distances_from(start, neighbours))
        places.update((v, at) for at, v in enumerate(nodes))
        yield nodes, [{places[v]: length for v, length in neighbours[u].items()} for u in nodes]


def _steps_from(start: int, neighbours: _Neighbours) -> Floats:
    found, steps = _distances_from(start, neighbours), np.empty(len(neighbours))
    steps[list(found)] = list(found.values())
    return steps**_SHORTENING


def _classical_scaling(wanted: Floats) -> Floats:
    """From the distances of every node to some or all (Brandes and Pich 2007)."""
    squares = wanted**2
    centred = (squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()) / 2
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    vectors *= np.where(vectors[0] < 0, -1, 1)
    points: Floats = np.random.default_rng(0).normal(0, 0.02, (len(wanted), 2))
    stretch = (len(wanted) / wanted.shape[1]) ** 0.25
    points[:, : len(values)] += (vectors * np.sqrt(values) * stretch)[:, :2]
    return points


def _stress_layout(neighbours: _Neighbours) -> Floats:
    """Stress majorisation (Gansner, Koren and North 2004)."""
    count = len(neighbours)
    wanted = np.array([_steps_from(v, neighbours) for v in range(count)])
    points = _classical_scaling(wanted)
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_ROUNDS):
        apart = np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T))
        pull = weights * wanted / np.maximum(apart, 1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _sparse_stress_layout(neighbours: _Neighbours) -> Floats:
    """Each node keeps its distance only to its neighbours and to some pivots, which stand for the
    nodes around them (Ortmann, Klimenta and Brandes 2016)."""
    pivots, columns, nearest = [], [], np.full(len(neighbours), np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        columns.append(_steps_from(pivots[-1], neighbours))
        nearest = np.minimum(nearest, columns[-1])
    wanted = np.column_stack(columns)
    shares = np.bincount(wanted.argmin(axis=1), minlength=_PIVOTS)
    weights = np.divide(shares / 2, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    u, v = np.array([(u, v) for u, own in enumerate(neighbours) for v in own]).T
    lengths = np.array([length for own in neighbours for length in own.values()]) ** _SHORTENING
    points, totals = _classical_scaling(wanted) @ np.array([1, 1j]), weights.sum(1) + np.bincount(u)
    for _ in range(_ROUNDS):
        far, near = points[:, None] - points[pivots], points[u] - points[v]
        sums = (weights * (points[pivots] + wanted * far / np.maximum(abs(far), 1e-9))).sum(axis=1)
        np.add.at(sums, u, points[v] + lengths * near / np.maximum(abs(near), 1e-9))
        points = sums / totals
    return np.column_stack([points.real, points.imag])


def _close_pairs(points: Floats, sizes: Floats, slack: float) -> NDArray[Any]:
    """Those that are less than `slack` apart, found by a sweep from left to right."""
    order = np.argsort(points[:, 0] - sizes[:, 0] / 2, kind="stable")
    lefts = (points[:, 0] - sizes[:, 0] / 2)[order]
    counts = np.searchsorted(lefts, lefts + sizes[order, 0] + slack) - np.arange(len(order)) - 1
    first = np.repeat(np.arange(len(order)), counts)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    u, v = order[first], order[second]
    close = abs(points[u, 1] - points[v, 1]) < (sizes[u, 1] + sizes[v, 1]) / 2 + slack
    return np.array([u[close], v[close]])


def _push_apart(points: Floats, sizes: Floats) -> Floats:
    """Each pair gives way along the axis where that is less. The whole swells too, so this ends."""
    while len((pairs := _close_pairs(points, sizes, GAP))[0]):
        u, v = pairs
        offsets = points[u] - points[v]
        overlaps = (sizes[u] + sizes[v]) / 2 + 1.3 * GAP - abs(offsets)
        steps = np.where(offsets < 0, -overlaps, overlaps) * np.eye(2)[overlaps.argmin(axis=1)] / 2
        moves = np.zeros_like(points)
        np.add.at(moves, u, steps)
        np.add.at(moves, v, -steps)
        crowding = np.sqrt(np.maximum(np.bincount(pairs.ravel(), minlength=len(points)), 1))
        points = (1.001 + 0.005 * min(len(u) / len(points), 4)) * points + moves / crowding[:, None]
    return points


def _nudge(points: Floats, sizes: Floats, neighbours: _Neighbours, rounds: int) -> Floats:
    """Moves boxes off the edges that cross them, so that fewer edges have to bend."""
    ends = np.array([(u, v) for u, own in enumerate(neighbours) for v in own if u < v], int)
    best, fewest = points, np.inf
    for _ in range(rounds if 0 < len(ends) * len(points) <= _MOST_NUDGED else 0):
        along = points[ends[:, 1]] - points[ends[:, 0]]
        lengths = np.hypot(*along.T)[:, None]
        normals, offsets = along[:, ::-1] * [-1, 1] / lengths, points - points[ends[:, 0], None]
        shares = np.einsum("enk,ek->en", offsets, along) / lengths**2
        sides = np.einsum("enk,ek->en", offsets, normals)
        depths = abs(normals) @ sizes.T / 2 + _CLEARANCE - abs(sides)
        crossed = (depths > 0) & (shares > 1e-6) & (shares < 1 - 1e-6)
        if (count := np.count_nonzero(crossed & (depths > _CLEARANCE / 2))) < fewest:
            best, fewest = points, float(count)
        if not count:
            break
        pushes = crossed * np.where(sides < 0, -depths, depths)
        moves = pushes.T @ normals
        for end, weights in enumerate([1 - shares, shares]):
            np.add.at(moves, ends[:, end], -(pushes * weights).sum(1)[:, None] * normals / 2)
        points = _push_apart(1.005 * points + np.clip(moves / 2, -0.15, 0.15), sizes)
    return best


def _pulls_among(nodes: list[int], pulls: Lengths) -> Floats:
    places, matrix = {v: at for at, v in enumerate(nodes)}, np.zeros((len(nodes), len(nodes)))
    for (u, v), pull in pulls.items():
        if u in places and v in places:
            matrix[places[u], places[v]] = pull
    return matrix + matrix.T


def place(sizes: Floats, lengths: Lengths, pulls: Lengths | None = None) -> Floats:
    """The centres of boxes of these widths and heights, all in inches, within x > 0 > y. The edges
    have lengths of 1 or more. With `pulls`, from 0 to 1, the layout is then packed by springs."""
    blocks = []
    for nodes, neighbours in _components(len(sizes), lengths):
        own, points = sizes[nodes], np.zeros((1, 2))
        if len(nodes) > 1:
            dense = len(nodes) <= _MOST_DENSE_NODES
            points = (_stress_layout if dense else _sparse_stress_layout)(neighbours)
            points *= max(0.8, 1.1 * float(own.mean(axis=0).max()) + 0.3)
            nudges = _NUDGES
            if pulls and dense and len(nodes) >= _FEWEST_PACKED:
                points = settle(points, own.mean(axis=0) + GAP, _pulls_among(nodes, pulls))
                nudges = _NUDGES_WHEN_PACKED
            points = _nudge(_push_apart(points, own), own, neighbours, nudges)
        points = points - (points - own / 2).min(axis=0)
        blocks.append((nodes, points, (points + own / 2).max(axis=0) + 1.2 * GAP))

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
