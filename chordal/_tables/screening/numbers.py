"""Making columns of numbers fit for tests that assume normal ones."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Flags
from chordal._support import brief, counted, option
from chordal._tables.column import Column
from chordal._tables.screening import groups, outliers, shapes
from chordal._tables.screening.gap_codes import gap_code_notices
from chordal._tables.screening.wild_rule import WildRule
from chordal._tables.table import Table


def aside_notices(rows: int, which: str, columns: Collection[Column]) -> Iterator[str]:
    keep = f"{option('outliers', 'keep')} keeps them"
    if rows:
        yield f"set aside {counted(rows, 'outlying row')}{which}; {keep}"
    if names := [column.name for column in columns if column.outliers]:
        cells = counted(sum(column.outliers for column in columns), "outlying cell")
        yield f"set aside {cells} in {brief(names)}, as if missing; {keep}"


class _Screen:
    """Its arrays and lists go by the rows of `table.numbers`, but `dropped` by the table's."""

    def __init__(self, table: Table, stated: Collection[Hashable]) -> None:
        self.table, self.dropped = table, np.zeros(table.length, bool)
        nodes = zip(table.nodes, table.numeric, strict=True)
        self.columns = [table.columns[node] for node, numeric in nodes if numeric]
        # Codes that the user calls continuous are taken at face value, unless they have a tail.
        is_stated = np.array([column.name in stated for column in self.columns])
        self.limits = np.where(is_stated[:, None], shapes.STATED, shapes.STRICT)
        self.tied = shapes.has_many_ties(table) & ~is_stated
        self.odd = shapes.is_not_normal(table.numbers, table.weights, len(is_stated), self.limits)
        suspects = {column.name for column in compress(self.columns, self.odd | self.tied)}
        self.gap_codes = list(gap_code_notices(table, suspects))
        self.shifted = groups.shifting_categories(table, np.flatnonzero(self.odd).tolist())
        for at in self.shifted:
            self.limits[at] = shapes.SHIFTED
            self.odd[at] = not self._is_normal_without(at, self.dropped)

    def _is_normal_without(self, at: int, cells: Flags) -> bool:
        rest, weights = np.where(cells, np.nan, self.table.numbers[at]), self.table.weights
        return not shapes.is_not_normal(rest[None], weights, len(self.columns), self.limits[at])[0]

    def set_outliers_aside(self, rule: WildRule | None = None) -> None:
        """Fills in the `rule`, if there is one."""
        table, odd = self.table, np.flatnonzero(self.odd).tolist()
        fences = {at: outliers.fence_of(table, table.numbers[at]) for at in odd}
        wild = {at: outliers.wild_cells(table, table.numbers[at], fences[at]) for at in odd}
        # Short tails make wild cells only plainer, so they are not held against the rest.
        self.limits[[at for at in odd if wild[at].any()], -1] = np.inf
        rows, least = outliers.wild_rows(table, list(wild.values()))
        scored, distance = np.flatnonzero(~self.tied).tolist(), None
        # A skewed column shows no wild cells, so its wild rows have to be found by their distance.
        if not all(self.tied[at] or self._is_normal_without(at, wild[at] | rows) for at in odd):
            distant, distance = outliers.distant_rows(table, scored)
            rows |= distant
        self.dropped = outliers.rows_to_drop(table, rows, list(wild.values()))
        if rule and self.dropped.any():
            rule.counted = {self.columns[at].name: fence for at, fence in fences.items()}
            rule.least, rule.distance = least, distance
            rule.learn_rows(table, [self.columns[at].name for at in scored if distance])
        for at, cells in wild.items():
            if self._is_normal_without(at, cells | self.dropped):
                self.odd[at] = False
                table.numbers[at, cells] = np.nan
                count = int((cells & ~self.dropped).sum())
                self.columns[at] = replace(self.columns[at], outliers=count)
                if rule:
                    rule.cells[self.columns[at].name] = fences[at]

    def use_ranks(self) -> None:
        for at in np.flatnonzero(self.odd | self.tied).tolist():
            if at in self.shifted and not self.tied[at]:
                rest = np.where(self.dropped, np.nan, self.table.numbers[at])
                if groups.is_normal_within(rest, self.shifted[at], self.table.weights):
                    continue
            self.columns[at] = replace(self.columns[at], ranked=True)

    def notices(self, row_numbers: NDArray[np.intp] | None, is_sample: bool) -> Iterator[str]:
        yield from self.gap_codes
        if not is_sample:
            rows = np.flatnonzero(self.dropped)
            shown = brief((1 + (rows if row_numbers is None else row_numbers[rows])).tolist())
            yield from aside_notices(len(rows), f", counted from 1: {shown}", self.columns)
        if names := [column.name for column in self.columns if column.ranked]:
            yield (
                f"far from normal, and so replaced by the normal scores of their ranks: "
                f"{brief(names)}; {option('transform', False)} keeps the values"
            )


def wild_cells_of(table: Table) -> Flags:
    """The numbers that `screen_numbers` sets aside, in columns that are normal without them."""
    screen = _Screen(replace(table, numbers=table.numbers.copy()), ())
    if screen.odd.any():
        screen.set_outliers_aside()
    return np.isnan(screen.table.numbers) & ~np.isnan(table.numbers)


def screen_numbers(
    table: Table,
    stated: Collection[Hashable],
    row_numbers: NDArray[np.intp] | None,
    transform: bool,
    keep_outliers: bool,
    rule: WildRule | None = None,
) -> Table:
    """It may write into `table.numbers`. `row_numbers` counts from 0 in the user's table, if some
    of its rows have gone already. A sample fills in a `rule`, and leaves the counting to its
    whole."""
    screen = _Screen(table, stated)
    if screen.odd.any() and not keep_outliers:
        screen.set_outliers_aside(rule)
    if transform:
        screen.use_ranks()
    kept = table.rows(~screen.dropped) if screen.dropped.any() else table
    notices = [*table.notices, *screen.notices(row_numbers, rule is not None)]
    return replace(kept.with_columns(screen.columns), notices=notices)
