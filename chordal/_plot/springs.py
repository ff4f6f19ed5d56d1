"""Drawing strongly tied nodes together, and packing the groups into the shape of a screen.

The nodes repel one another, the edges pull (Fruchterman and Reingold 1991), and all are drawn to
the middle. That leaves no long arms and no empty stretches, so the labels come out large.
"""

import numpy as np

from chordal._arrays import Floats

# These were set by eye, on real tables of 10 to 150 columns.
_ROUNDS = 400
_STIFFNESS = 8.0
_FIRST_MOVE = 0.15
"""As a share of the radius of the whole."""
_SCREEN = 1.5
"""Width over height."""
_ROOM = 2.7
"""The area for each node, as a multiple of that of a mean box with its gap."""
_MOST_STRETCH = 1.6
"""Boxes are wider than tall, so distances across are stretched too, up to this much."""


def settle(points: Floats, cell: Floats, pulls: Floats) -> Floats:
    """`cell` is the width and height that a node takes up, and `pulls` is a symmetric matrix."""
    count = len(points)
    stretch = min(max(cell[0] / cell[1], 1), _MOST_STRETCH)
    # Under these pulls to the middle, nodes without edges fill an ellipse with an area of π each.
    shape = _SCREEN / stretch
    gravity = 2 * np.array([1, shape]) / (1 + shape)
    points = points - points.mean(axis=0)
    points *= np.sqrt(count / 2 / (points**2).sum(axis=1).mean())
    # Nodes with many strong edges share their pull among them, or a clique would shrink to a knot.
    totals = pulls.sum(axis=1)
    pulls = pulls / np.sqrt(np.outer(totals, totals)).clip(1)
    stiffness = 1 + _STIFFNESS * pulls.sum(axis=1, keepdims=True)
    # The longest move that a round allows shrinks to nothing, so that the nodes come to rest.
    for longest in _FIRST_MOVE * np.sqrt(count) * np.linspace(1, 0, _ROUNDS) ** 2:
        offsets = [np.subtract.outer(axis, axis) for axis in points.T]
        squares = offsets[0] ** 2 + offsets[1] ** 2 + 1e-6
        push = 1 / squares - _STIFFNESS * pulls
        forces = np.column_stack([(push * axis).sum(axis=1) for axis in offsets]) - gravity * points
        moves = forces / (2 * stiffness)
        points = points + moves * np.minimum(longest / np.hypot(*moves.T).clip(1e-9), 1)[:, None]
    points *= [stretch, 1]
    # An evenly filled ellipse has an area of 4π times the product of its standard deviations.
    area = 4 * np.pi * points.std(axis=0).clip(0.5).prod()
    scaled: Floats = points * np.sqrt(_ROOM * count * cell.prod() / area)
    return scaled
