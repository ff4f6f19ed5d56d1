"""A conditional that bends: small trees on top of a regression, by Newton boosting (Friedman 2001).

They add to a category's log-odds, or to a number's mean and to the logarithm of its spread. A fifth
of the rows decides how many help, if any do. The leaves of those are then fitted to all rows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import Floats, evenly
from chordal._models.fitting.conditionals.family import Conditional, FamilyRows
from chordal._models.fitting.conditionals.normal import Latent
from chordal._models.fitting.rows import is_clearly_positive
from chordal._models.scales import Scale

_FEWEST_HELD, _MOST_ROWS = 25, 100_000
"""Fewer held-out rows cannot tell, and more rows change trees so small next to nothing."""
_ROWS_A_BIN, _ROWS_A_LEAF, _DEEPEST = 16, 40, 6
_MOST_LEAF_VALUES = 256
"""In a tree. It keeps those of a category with many levels from swelling the file."""
_RIDGE_ROWS = 5.0
_WORTH_TREES = 0.004
"""In log-likelihood for each row. Trees make answers slower, and fewer of them exact."""
_FARTHEST_PULL = 4.0
"""In standard deviations. A row that is further out pulls no harder (Huber 1964)."""
_LEAST_SPREAD = 0.1
"""Of the usual one. Rows that a number follows exactly would make its children far too sure."""
_BEYOND = 1e300

Terms = Callable[[Floats], tuple[Floats, Floats, Floats]]
"""From what the trees add, by width and row: gradients, curvatures and log-likelihoods."""


class Pace(NamedTuple):
    rate: float
    most_trees: int
    patience: int
    """Trees that may go by without a gain."""

    def most_after(self, kept: int) -> int:
        """Most nodes need none, which shows soon."""
        wait = self.patience + kept // 4 if kept else self.patience // 2
        return min(self.most_trees, kept + wait)


USUAL, CAREFUL = Pace(0.3, 150, 6), Pace(0.1, 600, 25)


class _Bins:
    """Of the parents that trees can split on."""

    def __init__(self, family: FamilyRows) -> None:
        self._cuts, bins, orders = {}, [], []
        count = min(max(len(family.own) // _ROWS_A_BIN, 16), _core.MAX_TREE_BINS)
        for u, cells in family.inputs.items():
            if 1 < family.levels[u] <= _core.MAX_TREE_BINS:
                self._cuts[u], own = np.arange(family.levels[u] - 1) + 0.5, cells
            elif not family.levels[u]:
                self._cuts[u] = self._cuts_of(cells, count)
                own = np.searchsorted(self._cuts[u], cells)
            else:
                continue
            bins.append(own)
            orders.append(family.has_order(u))
        self.parents, self._orders = list(self._cuts), orders
        if bins:
            self.grower = _core.TreeGrower(np.array(bins, np.uint8), np.array(orders, np.uint8))

    @staticmethod
    def _cuts_of(cells: Floats, count: int) -> Floats:
        """Between values, and closer in the tails, where a curve is often steepest."""
        ordered = np.sort(cells[evenly(len(cells), 64 * count)])
        shares = np.linspace(0, 1, count + 1)[1:-1]
        shares = (shares + (1 - np.cos(np.pi * shares))) / 3
        below = np.unique(ordered[(shares * len(ordered)).astype(np.intp)])
        above = np.searchsorted(ordered, below + 1e-9, "right")
        found: Floats = (below[above < len(ordered)] + ordered[above[above < len(ordered)]]) / 2
        return found

    def split(self, place: int, first_bin: int) -> tuple[int, float, float]:
        """The parent, and the interval that the split takes."""
        edges = [-_BEYOND, *self._cuts[u := self.parents[place]], _BEYOND]
        return u, edges[first_bin], edges[-1 if self._orders[place] else first_bin + 1]


@dataclass
class _Forest:
    depth: int
    splits: list[list[tuple[int, float, float]]]
    leaves: list[Floats]
    trial: Floats
    """What it added to each row when the held-out ones had no say in it."""
    gain: float


class _Booster:
    def __init__(
        self, family: FamilyRows, bins: _Bins, pace: Pace, is_over: Callable[[], bool]
    ) -> None:
        assert family.held is not None
        self._family, self._bins, self._pace, self._is_over = family, bins, pace, is_over
        self.held, self.training = family.held, np.maximum(family.weights - family.held, 0)

    def _step(
        self, terms: tuple[Floats, ...], weights: Floats, leaves: NDArray[np.uint8]
    ) -> Floats:
        """The values of the leaves."""
        gradients, curvatures = (
            np.array([np.bincount(leaves, own, 1 << self._depth) for own in each * weights])
            for each in terms[:2]
        )
        found: Floats = self._pace.rate * gradients / (curvatures + self._ridge)
        return found

    def _grow(
        self, terms: tuple[Floats, ...], rng: np.random.Generator
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """With several widths, the splits are those for a random half of them against the rest."""
        gradients, curvatures = terms[:2]
        signs = rng.permutation(np.resize([1.0, -1.0], len(gradients)))
        both = np.column_stack([signs @ gradients, curvatures.sum(axis=0)])
        return self._bins.grower.grow(both * self.training[:, None], self._depth, self._ridge)

    def forest(self, terms_at: Terms, width: int, deepest: int = _DEEPEST) -> _Forest | None:
        """None unless it clearly helps."""
        family, pace, rng = self._family, self._pace, np.random.default_rng(0)
        leaves_at_most = min(len(family.own) / _ROWS_A_LEAF, _MOST_LEAF_VALUES / width)
        self._depth = min(max(round(math.log2(leaves_at_most)), 2), deepest)
        added = np.zeros((width, len(family.own)))
        first = terms = terms_at(added)
        self._ridge = _RIDGE_ROWS * max(float(np.mean(terms[1])), 0.1)
        trees: list[tuple[NDArray[Any], NDArray[Any]]] = []
        kept, best, best_terms, trial = 0, self.held @ terms[2], terms, added
        margin = _WORTH_TREES / 20 * self.held.sum()
        while len(trees) < pace.most_after(kept) and not self._is_over():
            splits, leaves = self._grow(terms, rng)
            trees.append((splits, leaves))
            added = added + self._step(terms, self.training, leaves)[:, leaves]
            terms = terms_at(added)
            if (fit := self.held @ terms[2]) > best + margin:
                kept, best, best_terms, trial = len(trees), fit, terms, added
        if not is_clearly_positive(best_terms[2] - first[2], self.held, _WORTH_TREES):
            return None
        gain = float((best - self.held @ first[2]) / self.held.sum())
        found, added = _Forest(self._depth, [], [], trial, gain), np.zeros_like(added)
        for splits, leaves in trees[:kept]:
            values = self._step(terms_at(added), family.weights, leaves)
            added += values[:, leaves]
            found.splits.append([self._bins.split(*own) for own in splits.tolist()])
            found.leaves.append(values.T.ravel())
        return found


def _odds_terms(family: FamilyRows, chances: Floats, width: int) -> Terms:
    levels, rows = chances.shape
    steps, start = np.arange(levels, dtype=float), np.log(np.maximum(chances, 1e-40))
    observed = family.own.astype(np.intp) * rows + np.arange(rows)

    def terms_at(added: Floats) -> tuple[Floats, Floats, Floats]:
        now = start + (steps[:, None] * added if width == 1 else added)
        now -= now.max(axis=0)
        now = np.exp(np.maximum(now, -100, out=now), out=now)
        now /= now.sum(axis=0)
        fits = np.log(now.ravel()[observed])
        if width == 1:
            means = steps @ now
            return (family.own - means)[None], (steps**2 @ now - means**2)[None], fits
        misses = -now
        misses.ravel()[observed] += 1
        return misses, now - now**2, fits

    return terms_at


def _mean_terms(latent: Latent, means: Floats, deviations: Floats) -> Terms:
    """The trees add multiples of the usual deviation."""
    ratios = np.median(deviations) / deviations
    unit = deviations * ratios

    def terms_at(added: Floats) -> tuple[Floats, Floats, Floats]:
        now = means + unit * added[0]
        shifts, spreads = latent.moments(now, deviations)
        pulls = np.clip(shifts, -_FARTHEST_PULL, _FARTHEST_PULL)
        fits = pulls * (pulls / 2 - shifts)
        fits[latent.tied] = np.maximum(latent.log_chances(now, deviations), -50)
        return (pulls * ratios)[None], (np.maximum(1 - spreads, 0.05) * ratios**2)[None], fits

    return terms_at


def _spread_terms(sizes: Floats) -> Terms:
    """Those of Laplace's distribution, which a few large residuals move less than a normal."""

    def terms_at(added: Floats) -> tuple[Floats, Floats, Floats]:
        ratios = sizes * np.exp(-added)
        capped = np.minimum(ratios, _FARTHEST_PULL)
        return capped - 1, (1 + capped) / 2, -(added + capped + np.log(ratios / capped) * capped)[0]

    return terms_at


def _with_forests(fitted: Conditional, forests: list[_Forest | None]) -> Conditional:
    used = {u for own in forests if own for tree in own.splits for u, _, _ in tree}
    places, parts = {u: at for at, u in enumerate(sorted(used))}, [fitted.table]
    for own in filter(None, forests):
        for splits, leaves in zip(own.splits, own.leaves, strict=True):
            parts += [np.ravel([(places[u], *ends) for u, *ends in splits]), leaves]
    sizes = [(len(own.splits), own.depth) if own else (0, 1) for own in forests]
    form = fitted.form._replace(splits=list(places), forests=sizes)
    gain = sum(own.gain for own in forests if own)
    return fitted._replace(form=form, table=np.concatenate(parts), gain_by_trees=gain)


def _as_if_held_out(booster: _Booster, residuals: Floats) -> Floats:
    """Trees leave smaller residuals in the rows that they were fitted to."""
    sizes = abs(residuals)
    growth = np.average(sizes, weights=booster.held) / np.average(sizes, weights=booster.training)
    return np.where(booster.training > booster.held, max(growth, 1), 1) * residuals


def _bend_number(
    booster: _Booster, family: FamilyRows, fitted: Conditional, scale: Scale
) -> Conditional | None:
    assert fitted.outputs is not None
    (means, first), latent = fitted.outputs, Latent(family, scale)
    factor = 1.0
    if of_mean := booster.forest(_mean_terms(latent, means, first), 1):
        unit = float(np.median(first))
        of_mean.leaves = [own * unit for own in of_mean.leaves]
        means = means + unit * of_mean.trial[0]

    def settle(logarithms: Floats | float) -> tuple[float, Floats]:
        """The factor for all deviations, and the residuals. Those on a mass take rounds of EM."""
        found, shaped = factor, first * np.exp(logarithms)
        for _ in range(5 if len(latent.tied) else 1):
            rest = _as_if_held_out(booster, (latent.drawn(means, found * shaped) - means) / shaped)
            squares = np.average(rest**2 + scale.rounding / shaped**2, weights=family.weights)
            found = max(math.sqrt(squares), 1e-3)
        return found, rest / found

    factor, residuals = settle(0)
    deviations = factor * first
    if of_mean:
        of_mean.gain = max(of_mean.gain, -math.log(factor))  # the deviation was held fixed
    sizes = np.sqrt(residuals**2 + scale.rounding / deviations**2 + _LEAST_SPREAD**2)
    sizes /= np.average(sizes, weights=family.weights)
    if of_spread := booster.forest(_spread_terms(sizes), 1, _DEEPEST - 2):
        factor, residuals = settle(of_spread.trial[0])
    if not (of_mean or of_spread):
        return None
    table, row_size = fitted.table.copy(), 2 + len(fitted.form.slopes)
    table[: family.cell_count(fitted.form.cells) * row_size : row_size] *= factor**2
    return _with_forests(fitted._replace(table=table, residuals=residuals), [of_mean, of_spread])


def bent(
    family: FamilyRows,
    fitted: Conditional,
    scale: Scale | None,
    pace: Pace,
    is_over: Callable[[], bool],
) -> tuple[FamilyRows, Conditional] | None:
    """A regression with trees, and the rows that its residuals are of. None if they do not help."""
    if fitted.outputs is None or family.held is None:
        return None
    rows = family.sampled(_MOST_ROWS)
    family, outputs = family.only(rows), fitted.outputs[:, rows]
    assert family.held is not None
    is_enough = _FEWEST_HELD <= family.held.sum() <= family.total / 2
    if not (is_enough and (bins := _Bins(family)).parents):
        return None
    booster, fitted = _Booster(family, bins, pace, is_over), fitted._replace(outputs=outputs)
    if scale:
        found = _bend_number(booster, family, fitted, scale)
        return found and (family, found)
    width = fitted.form.width
    forest = booster.forest(_odds_terms(family, outputs, width), width)
    return (family, _with_forests(fitted, [forest])) if forest else None
