"""Making columns of numbers fit for tests that assume normal ones."""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chordal._support import brief, counted, option
from chordal._tables.column import Column
from chordal._tables.ordering import canonical_sample
from chordal._tables.screening import outliers, shapes
from chordal._tables.screening.shapes import Flags
from chordal._tables.table import Table

_LEAST_COLUMNS_FOR_DISTANCE = 3
_LEAST_ROWS_FOR_GROUPS, _ROWS_FOR_GROUPS = 200, 2000


class _Screen:
    """Arrays go by the rows of `table.numbers`."""

    def __init__(self, table: Table, stated: Collection[Hashable]) -> None:
        self.table = table
        self.columns: list[Column] = [
            c for (c, _), numeric in zip(table.cells(), table.numeric, strict=True) if numeric
        ]
        has_categories = any(len(table.columns[n].levels) > 1 for n in table.nodes)
        self.tolerance = shapes.BESIDE_CATEGORIES if has_categories else shapes.ALONE
        # Codes that the user calls continuous are taken at face value, unless they have a tail.
        unstated = np.array([c.name not in stated for c in self.columns])
        counts = table.weights if table.has_counts() else None
        self.tied = shapes.has_many_ties(table.numbers, counts) & unstated
        self.odd = self._is_not_normal(table.numbers)
        if (stated_odd := self.odd & ~unstated).any():
            self.odd[stated_odd] = shapes.is_not_normal(
                table.numbers[stated_odd],
                table.weights,
                replace(self.tolerance, light=np.inf),
                len(self.columns),
            )
        self.dropped = np.zeros(table.length, bool)

    def _is_not_normal(self, numbers: shapes.Floats) -> Flags:
        return shapes.is_not_normal(numbers, self.table.weights, self.tolerance, len(self.columns))

    def _is_normal_without(self, at: int, cells: Flags) -> bool:
        return not self._is_not_normal(np.where(cells, np.nan, self.table.numbers[at])[None])[0]

    def set_outliers_aside(self) -> None:
        """A row that is wild in many columns goes whole, as its other cells are no better."""
        table = self.table
        wild = {
            int(at): outliers.wild_cells(table, table.numbers[at])
            for at in np.flatnonzero(self.odd)
        }
        counts = np.zeros(table.length, int)
        for cells in wild.values():
            counts += cells
        self.dropped = counts >= max(2, len(wild) / 4)
        smooth = np.flatnonzero(~self.tied).tolist()
        unexplained = (
            at
            for at, cells in wild.items()
            if not self.tied[at] and not self._is_normal_without(at, cells | self.dropped)
        )
        if len(smooth) >= _LEAST_COLUMNS_FOR_DISTANCE and next(unexplained, None) is not None:
            self.dropped |= outliers.distant_rows(table, smooth)
        for at, cells in wild.items():
            if self._is_normal_without(at, cells | self.dropped):
                self.odd[at] = False
                table.numbers[at, cells] = np.nan
                self.columns[at] = replace(
                    self.columns[at], outliers=int((cells & ~self.dropped).sum())
                )

    def _spare_mixtures(self) -> None:
        """A column that is normal within groups is linear as it stands, and ranks would bend it."""
        if not (len(self.table.codes) and (self.odd & ~self.tied).any()):
            return
        sample = canonical_sample(self.table, _ROWS_FOR_GROUPS)
        odd = np.flatnonzero(self.odd & ~self.tied & ~np.isnan(sample.numbers).all(axis=1))
        if len(odd):
            within = shapes.within_groups(sample.numbers[odd], sample.codes, sample.weights)
            judged = (
                np.isnan(within).mean(axis=1) <= np.isnan(sample.numbers[odd]).mean(axis=1) + 0.1
            )
            normal = ~shapes.is_not_normal(within, sample.weights, shapes.ALONE, 1)
            enough = np.isfinite(within).sum(axis=1) >= _LEAST_ROWS_FOR_GROUPS
            self.odd[odd[judged & normal & enough]] = False

    def use_ranks(self) -> None:
        self._spare_mixtures()
        for at in np.flatnonzero(self.odd | self.tied):
            self.columns[at] = replace(self.columns[at], ranked=True)


def screen_numbers(
    table: Table,
    stated: Collection[Hashable],
    row_numbers: NDArray[np.intp] | None,
    transform: bool,
    keep_outliers: bool,
) -> Table:
    """It may write into `table.numbers`. `row_numbers` counts from 0 in the user's table, if some
    of its rows have gone already."""
    screen, notices = _Screen(table, stated), []
    if screen.odd.any() and not keep_outliers:
        screen.set_outliers_aside()
    if screen.dropped.any():
        screen.table = table.rows(~screen.dropped)
    if transform:
        screen.use_ranks()
    keeping = f"{option('outliers', 'keep')} keeps them"
    if screen.dropped.any():
        rows = np.flatnonzero(screen.dropped)
        shown = brief((1 + (rows if row_numbers is None else row_numbers[rows])).tolist())
        notices.append(
            f"set aside {counted(len(rows), 'outlying row')}, counted from 1: {shown}; {keeping}"
        )
    if affected := [column for column in screen.columns if column.outliers]:
        cells = counted(sum(column.outliers for column in affected), "outlying cell")
        notices.append(
            f"set aside {cells} in {brief(c.name for c in affected)}, as if missing; {keeping}"
        )
    if names := [column.name for column in screen.columns if column.ranked]:
        notices.append(
            f"far from normal, and so replaced by the normal scores of their ranks: "
            f"{brief(names)}; {option('transform', False)} keeps the values"
        )
    return replace(screen.table.with_columns(screen.columns), notices=table.notices + notices)
