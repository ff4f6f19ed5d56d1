"""Which edges decide a layout, and how long each should be.

On a real table the weak edges join everything to everything in a few steps. A layout that followed
them all would be one ball, so only the strong ones place the nodes.
"""

import math
from collections.abc import Sequence

from chordal._plot.layout import Edges, Lengths

_STRONG_SHARE = 0.5
"""An edge is strong if it has this share of the strength of the strongest ones at its ends."""
_FEW_EDGES = 20
"""So few make no ball. They all count, or the weaker ones would cross the others for nothing."""
_LONGEST = 3.0
"""The length of the weakest link between two groups, where that of the strongest is 1."""
_FOCUS = 3
"""So a node's strongest edge pulls as hard as eight that are half as strong."""


def _spanning_forest(count: int, edges: Edges, strengths: Sequence[float]) -> set[int]:
    """The places of the edges of the strongest forest, by Kruskal's algorithm."""
    parents, chosen = list(range(count)), set()

    def root(v: int) -> int:
        while parents[v] != v:
            parents[v] = parents[parents[v]]
            v = parents[v]
        return v

    for at in sorted(range(len(edges)), key=lambda at: -strengths[at]):
        u, v = map(root, edges[at])
        if u != v:
            parents[u] = v
            chosen.add(at)
    return chosen


def strongest_at(edges: Edges, strengths: Sequence[float]) -> dict[int, float]:
    """The strength of each node's strongest edge."""
    strongest: dict[int, float] = {}
    for edge, strength in zip(edges, strengths, strict=True):
        for end in edge:
            strongest[end] = max(strongest.get(end, 0), strength)
    return strongest


def backbone(count: int, edges: Edges, strengths: Sequence[float]) -> tuple[Lengths, Lengths]:
    """The lengths of the strong edges and of as many others as keep the graph connected, and how
    hard each edge pulls. One of strength 0 does neither."""
    strongest = strongest_at(edges, strengths)
    few = sum(strength > 0 for strength in strengths) <= _FEW_EDGES
    forest, lengths, pulls = _spanning_forest(count, edges, strengths), {}, {}
    for at, (u, v) in enumerate(edges):
        if strengths[at] > 0:
            share = strengths[at] / math.sqrt(strongest[u] * strongest[v])
            pulls[u, v] = sum((strengths[at] / strongest[end]) ** _FOCUS for end in (u, v)) / 2
            if few or at in forest or share >= _STRONG_SHARE:
                lengths[u, v] = 1 + (_LONGEST - 1) * (1 - share) ** 2
    return lengths, pulls
