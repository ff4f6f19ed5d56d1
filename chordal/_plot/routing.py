"""Bending edges around the boxes that they do not end at.

Boxes stay apart when each is grown by a margin. So a line that follows the rim of every grown box
in its way meets none of the others. It is then pulled tight.
"""

import numpy as np

from chordal._arrays import Floats
from chordal._plot.layout import GAP, Edges

_MARGINS = 0.45 * GAP, 0.36 * GAP, 0.27 * GAP
"""Edges take turns, so that two which round the same corner stay apart."""
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def _spans(start: Floats, ends: Floats, centres: Floats, halves: Floats) -> tuple[Floats, Floats]:
    """For each end and box: at what shares of its length the line to that end enters and leaves."""
    steps = (ends - start)[:, None]
    steps = np.where(abs(steps) < 1e-12, 1e-12, steps)
    middle, reach = (centres - start) / steps, halves / abs(steps)
    first, last = middle - reach, middle + reach
    enters = np.maximum(np.maximum(first[..., 0], first[..., 1]), 0)
    return enters, np.minimum(np.minimum(last[..., 0], last[..., 1]), 1)


def _around(start: Floats, end: Floats, centres: Floats, halves: Floats) -> Floats:
    """The points of a path that keeps out of the boxes."""
    (enters,), (leaves,) = _spans(start, end[None], centres, halves)
    along, points = end - start, [start]
    normal = np.array([-along[1], along[0]])
    for box in sorted(np.flatnonzero(enters < leaves), key=enters.__getitem__):
        corners = centres[box] + _CORNERS * halves[box]
        # The way round is by the side that the box's centre is not on.
        away = -1 if (centres[box] - start) @ normal > 0 else 1
        corners = corners[away * ((corners - start) @ normal) >= 0]
        passed = corners[np.argsort(corners @ along)]
        points += [start + enters[box] * along, *passed, start + leaves[box] * along]
    return np.array([*points, end])


def _tightened(points: Floats, centres: Floats, halves: Floats) -> Floats:
    near = (centres + halves > points.min(axis=0)) & (centres - halves < points.max(axis=0))
    centres, halves = centres[near.all(axis=1)], halves[near.all(axis=1)] - 1e-6
    kept = [0]
    while (at := kept[-1]) < len(points) - 1:
        enters, leaves = _spans(points[at], points[at + 1 : at + 17], centres, halves)
        kept.append(at + 1 + np.flatnonzero((enters >= leaves).all(axis=1)).max(initial=0))
    return points[kept]


def route(centres: Floats, sizes: Floats, edges: Edges) -> list[Floats]:
    """The points of each edge, from the centre of one box to that of the other."""
    paths, reach = [], np.hypot(*sizes.T) / 2 + GAP
    for number, (u, v) in enumerate(edges):
        start, end = centres[u], centres[v]
        normal = (end - start)[::-1] * [-1, 1] / np.hypot(*(end - start))
        near = abs(centres @ normal - start @ normal) < reach + reach.max()
        near[[u, v]] = False
        boxes = centres[near], sizes[near] / 2 + _MARGINS[number % len(_MARGINS)]
        points = _around(start, end, *boxes)
        paths.append(_tightened(points, *boxes) if len(points) > 2 else points)
    return paths
