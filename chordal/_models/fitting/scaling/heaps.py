"""Values that a number keeps to: round ones, as with hours worked, or those of a coarse instrument.

The column is cut into some twenty stretches, shorter in the tails. The model says in which of them
a draw falls. Within that, each value that rows share gets the share of the draws that it has of the
rows. So a draw moves only a little, and no density changes.
"""

import itertools
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from chordal._arrays import Flags, Floats
from chordal._models.fitting.rows import DRAWS, Rows
from chordal._models.parameters import Model
from chordal._models.scales import Scale
from chordal._tables.threads import for_each

_FEWEST_ROWS, _MOST_HEAPS = 3, 400
"""A value that fewer rows have is not handed on."""
_DRAWN, _DRAWS_A_KNOT = 6000, 40
_WINDOWS = [NormalDist().cdf(0.3 * at) for at in range(-11, 12)]
_WORTH_HEAPS = 0.05
"""In log-likelihood for each row: how much better the other rows predict it than draws do."""


def _are_heaped(distinct: Floats, sizes: Floats, drawn: Floats, scale: Scale) -> bool:
    half = max(scale.grid[0], float(scale.whole)) / 2
    hits = np.searchsorted(drawn, distinct + half) - np.searchsorted(drawn, distinct - half)
    # One draw, or one row, is added to both, since values that are rare are often missed.
    ratio = sizes.sum() / len(drawn)
    gains = np.log((np.maximum(sizes - 1, 0) + max(ratio, 1)) / (hits * ratio + max(ratio, 1)))
    return bool(np.average(gains, weights=sizes) > _WORTH_HEAPS)


def _heaps(distinct: Floats, sizes: Floats, drawn: Floats, scale: Scale) -> Floats:
    """`drawn` is sorted. Neither it nor `distinct` has the atoms, which end stretches."""
    below, atoms = np.append(0, sizes.cumsum()), np.array([own for own, _ in scale.atoms])
    middles = distinct[:-1] / 2 + distinct[1:] / 2
    # A stretch ends where rows and draws agree best. Beside a heap, that would pull from one side.
    misses = abs(below[1:-1] / below[-1] - np.searchsorted(drawn, middles) / len(drawn))
    windows = np.searchsorted(_WINDOWS, below[1:-1] / below[-1])
    best = np.lexsort((misses, windows))[np.unique(windows, return_index=True)[1]]
    cuts = np.unique([0, *(best + 1), *np.searchsorted(distinct, atoms), len(distinct)])
    ends = np.concatenate(
        [2 * distinct[:1] - middles[:1], middles, 2 * distinct[-1:] - middles[-1:]]
    )
    lows, highs = np.empty((2, len(distinct)))
    for first, last in itertools.pairwise(cuts):
        low = max([ends[first], *(a + half for a, half in scale.atoms if a < distinct[first])])
        high = min([ends[last], *(a - half for a, half in scale.atoms if a > distinct[last - 1])])
        own = drawn[slice(*np.searchsorted(drawn, [low, high]))]
        steps = np.linspace(0, 1, len(own) // _DRAWS_A_KNOT + 2)
        knots = [low, *(np.quantile(own, steps[1:-1]) if len(own) else ()), high]
        shares = (below[first : last + 1] - below[first]) / (below[last] - below[first])
        edges = np.interp(shares, steps, knots)
        lows[first:last], highs[first:last] = edges[:-1], edges[1:]
    chosen = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_HEAPS])
    chosen = chosen[(sizes[chosen] >= _FEWEST_ROWS) & (lows[chosen] < highs[chosen])]
    return np.array([lows[chosen], highs[chosen], distinct[chosen]])


def _off_atoms(values: Floats, scale: Scale) -> Flags:
    kept = ~np.isnan(values)
    for atom, half_width in scale.atoms:
        kept &= ~(abs(values - atom) <= half_width)
    return kept


def with_heaps(model: Model, rows: Rows, seed: int) -> Model:
    """`rows` has its gaps open. A member of an exact relation has no room to move."""
    bound = {v for own in model.relations for v in own.members}
    free = sorted(model.scales.keys() - bound)

    def shared_values(v: int) -> tuple[Floats, Floats] | None:
        kept = _off_atoms(rows.cells[v], model.scales[v]) & ~rows.gaps.get(v, np.False_)
        distinct, at = np.unique(rows.cells[v][kept], return_inverse=True)
        sizes = np.bincount(at, rows.weights[kept]).astype(float)
        return (distinct, sizes) if len(distinct) > 1 and sizes.max() >= _FEWEST_ROWS else None

    found = zip(free, for_each(shared_values, free, len(rows)), strict=True)
    counted = {v: own for v, own in found if own}
    if not counted:
        return model
    nothing = [np.full(_DRAWN, np.nan)] * len(model.columns)
    scores, scales = (
        model.drawn_scores(nothing, DRAWS, np.random.default_rng(seed))[0],
        {**model.scales},
    )
    for v, (distinct, sizes) in counted.items():
        drawn = (scale := scales[v]).to_values(scores[v])
        drawn = np.sort(drawn[_off_atoms(drawn, scale)])
        if len(drawn) and _are_heaped(distinct, sizes, drawn, scale):
            heaps = _heaps(distinct, sizes, drawn, scale)
            scales[v] = replace(scale, heaps=heaps if heaps.size else None)
    return replace(model, scales=scales)
