"""Any other network. Its tables take in counts, and its regressions take Newton's steps.

It keeps no sums of the rows that it has seen, so rows that it draws itself stand for those. They
count with all that it expects of each node, so they only say how firmly to hold each parameter.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._models.fitting.conditionals.table import NO_PARENTS
from chordal._models.fitting.rows import DRAWS
from chordal._models.layout import Cells, Layout
from chordal._models.parameters import Model
from chordal._models.updating.newton import Climb
from chordal._models.updating.regressions import Regression, Seen
from chordal._tables.ordering import Hashes

_FEWEST_DRAWN, _MOST_DRAWN, _CELLS_DRAWN = 1000, 10_000, 1_000_000
_LEAST_STRENGTH = 1e-9
"""In rows. A cell that no row has keeps its probabilities."""


def drawn_rows(model: Model, rng: np.random.Generator) -> Floats:
    """In scores, with the nodes by rank."""
    count = min(max(_CELLS_DRAWN // len(model.columns), _FEWEST_DRAWN), _MOST_DRAWN)
    nothing = np.full((1, len(model.columns)), np.nan)
    job = _core.QueryJob(model.layout.network, model.tables, nothing)
    found: Floats = job.draw(count, model.layout.noise(count, rng))
    return found


class _Network:
    def __init__(self, model: Model) -> None:
        self._model, layout = model, model.layout
        nodes = list(zip(model.structure.order, layout.forms, strict=True))
        is_table = [bool(layout.levels[v]) and not form.width for v, form in nodes]
        self.regressions = [
            Regression(model, v) for (v, _), own in zip(nodes, is_table, strict=True) if not own
        ]
        forms = [
            form if own else NO_PARENTS for (_, form), own in zip(nodes, is_table, strict=True)
        ]
        self._counted = Layout(model.structure, layout.levels, forms).network
        self.in_tables = np.repeat(is_table, np.diff(layout.network.table_start))
        self._in_counts = np.repeat(is_table, np.diff(self._counted.moment_start))
        levels = np.array([layout.levels[v] for v, _ in nodes])[is_table]
        self.row_sizes = np.repeat(levels, np.diff(layout.network.table_start)[is_table] // levels)
        self.width = sum(layout.levels[own.node] or 2 for own in self.regressions)

    def completed(self, rows: Floats, keys: Hashes) -> Floats:
        """A gap that its row says nothing of stays: a draw could only repeat the model."""
        model, incomplete = self._model, np.isnan(rows).any(axis=1)
        if incomplete.any():
            job = model.network_job(rows[incomplete], DRAWS)
            rows[incomplete] = job.draw_informed(keys[incomplete])
        return rows

    def counts(self, rows: Floats, weights: Floats) -> Floats:
        if not len(self.row_sizes):
            return np.empty(0)
        found: Floats = _core.QueryJob(self._counted, None, rows).moments(weights)[self._in_counts]
        return found

    def seen(self, rows: Floats, weights: Floats) -> Iterator[Seen]:
        """By each regression."""
        model, rank = self._model, self._model.structure.rank
        if not (asked := [rank[own.node] for own in self.regressions]):
            return
        found = _core.QueryJob(
            model.layout.network, model.tables, rows, asked
        ).conditional_outputs()
        end = len(rank)
        for own in self.regressions:
            start, end = end, end + (model.layout.levels[own.node] or 2)
            has_gap = np.isnan(found[start])
            kept = np.flatnonzero(~has_gap) if has_gap.any() else slice(None)
            inputs = {u: found[rank[u]][kept] for part in own.form.parts[:3] for u in part}
            yield Seen(
                inputs, found[start:end, kept], rows[kept, rank[own.node]].copy(), weights[kept]
            )


def sums_of(model: Model, cells: Cells, weights: Floats, keys: Hashes) -> Floats:
    """The counts of the tables, and then the sums of each regression."""
    network, total = _Network(model), np.zeros(1)
    for part, rows in model.layout.rows(model.in_scores(cells), network.width):
        rows, own = network.completed(rows, keys[part]), weights[part]
        each = map(Regression.sums, network.regressions, network.seen(rows, own))
        total = total + np.concatenate([network.counts(rows, own), *each])
    return total


class StepUpdate:
    """Of a model that has seen `old_rows`."""

    def __init__(self, model: Model, smoothing: float, old_rows: float, seed: int) -> None:
        self.model = self._first = model
        self._smoothing, self._old_rows, self._seed = smoothing, old_rows, seed
        self._climbs: dict[int, Climb] = {}

    def _drawn(self) -> tuple[Floats, Floats]:
        """The same rows and weights each time. Those of all classes would be too many to hold."""
        if not self._old_rows:
            return np.empty((0, len(self.model.columns))), np.empty(0)
        rows = drawn_rows(self._first, np.random.default_rng(self._seed))
        return rows, np.full(len(rows), self._old_rows / len(rows))

    def _next_tables(
        self, network: _Network, counts: Floats, drawn: Floats, weights: Floats
    ) -> tuple[Floats, float]:
        """Each row of the first table counts as the old rows in its cell, and as the smoothing."""
        if not len(sizes := network.row_sizes):
            return counts, 0.0
        starts = np.cumsum(sizes) - sizes
        # A cell that no draw has may still have had rows.
        old = np.add.reduceat(network.counts(drawn, weights), starts) + weights[:1].sum() / 2
        strengths = np.repeat(old + max(self._smoothing, _LEAST_STRENGTH), sizes)
        counts = counts + strengths * self._first.flat_tables[network.in_tables]
        found = counts / np.repeat(np.add.reduceat(counts, starts), sizes)
        before = self.model.flat_tables[network.in_tables]
        return found, float(counts @ np.log(np.maximum(found, 1e-300) / np.maximum(before, 1e-300)))

    def step(
        self, sums: Floats, cells: Cells, weights: Floats, keys: Hashes, stands_for: float
    ) -> tuple[Model, float]:
        """The next model, and about how much likelier all rows are under it. The `cells` are some
        of the rows that gave the sums, with weights by which each `stands_for` so many."""
        model, network, tables = self.model, _Network(self.model), self.model.flat_tables.copy()
        (drawn, drawn_weights), end = self._drawn(), int(network.row_sizes.sum())
        tables[network.in_tables], gain = self._next_tables(
            network, sums[:end], drawn, drawn_weights
        )
        parts = model.layout.rows(model.in_scores(cells)) if network.regressions else ()
        rows = np.vstack([drawn, *(network.completed(own, keys[part]) for part, own in parts)])
        views, count = model.layout.split(tables), len(drawn)
        for regression, seen, old in zip(
            network.regressions,
            network.seen(rows, np.concatenate([drawn_weights, weights])),
            _Network(self._first).seen(drawn, drawn_weights),
            strict=True,
        ):
            v = regression.node
            of_old = regression.sums(old._replace(outputs=seen.outputs[:, :count]), old.outputs)
            own, end = of_old + sums[end : end + len(of_old)], end + len(of_old)
            climb = self._climbs.setdefault(v, Climb(regression.table, self._smoothing > 0))
            views[model.structure.rank[v]][:], gained = climb.step(
                regression, own, seen, stands_for
            )
            gain += gained
        self.model = replace(model, flat_tables=tables)
        return self.model, gain
