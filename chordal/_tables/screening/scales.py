"""Deciding which ordered columns are better tested by their order than as categories."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._support import brief, option
from chordal._tables.ordering import canonical_sample
from chordal._tables.screening.shapes import quantiles
from chordal._tables.table import Table

_MOST_ROWS, _LEAST_ROWS, _MOST_WORK = 20_000, 500, 1e9
"""One row fewer draws another sample, which can tip a close decision, so few tables are sampled."""
_CUTS = [0.1, 0.3, 0.7, 0.9]
_PROBES = 6
"""So many columns of a scale settle whether it is one, which spares counting all the rest."""
_CLEAR_TREND = 15
"""A chi-squared on one degree of freedom that chance seldom gives."""
_MOST_REST = 0.25
"""Of a scale's dependence, as a share of what follows the order."""
_MOST_MISFIT = 0.1
"""Of one column with any partner, as a share of its strongest trend."""


class _Sample:
    """Some rows of a table as codes, with its numbers in a few ordered bins."""

    def __init__(self, table: Table, orders: dict[Hashable, str]) -> None:
        count = int(np.clip(_MOST_WORK / (len(orders) * len(table.nodes)), _LEAST_ROWS, _MOST_ROWS))
        table = canonical_sample(table, count)
        self.weights, self.places = table.weights, {n: at for at, n in enumerate(table.nodes)}
        self.codes, self.levels = np.empty((len(table.nodes), table.length), np.uint16), []
        for out, (column, cells), numeric in zip(
            self.codes, table.cells(), table.numeric, strict=True
        ):
            if numeric and not np.isnan(cells).all():
                bins = np.searchsorted(quantiles(cells, table.weights, _CUTS), cells)
                out[:] = np.where(np.isnan(cells), len(_CUTS) + 1, bins)
            else:
                out[:] = 0 if numeric else cells
            self.levels.append(1 + (len(_CUTS) + 1 if numeric else len(column.levels)))
        self.ordered = np.array(
            [numeric or n in orders for n, numeric in zip(table.nodes, table.numeric, strict=True)],
            np.uint8,
        )

    def fits(self, names: list[Hashable]) -> NDArray[Any]:
        chosen = [self.places[name] for name in names]
        return _core.order_fits(self.codes, self.levels, self.weights, self.ordered, chosen).T

    def _concentration(self, name: Hashable) -> tuple[float, tuple[str, str]]:
        totals = np.sort(np.bincount(self.codes[self.places[name]], self.weights))
        return float(np.square(totals, dtype=float).sum()), _core.name_key(name)

    def is_a_scale(self, names: list[Hashable]) -> bool:
        """Codes may follow an order by chance, but not in all the columns that share them. The
        probes are chosen by their margins, which no order changes, and one row hardly does."""
        by_contents = sorted(names, key=self._concentration)
        along, rest, _ = self.fits(by_contents[:: 1 + (len(names) - 1) // _PROBES])
        return bool(along.max() > _CLEAR_TREND and rest.sum() < _MOST_REST * along.sum())


def _fitting(table: Table, orders: dict[Hashable, str]) -> list[Hashable]:
    scales: dict[Hashable, list[Hashable]] = {}
    for name in (name for name, order in orders.items() if order == "codes"):
        levels = table.columns[name].levels
        # An end of a scale may go unused in some of its columns.
        scales.setdefault(min(len(levels), 4), []).append(name)
    candidates = [name for name, order in orders.items() if order == "declared"]
    if not (scales or candidates) or len(table.nodes) < 2:
        return []
    sample = _Sample(table, orders)
    candidates += [name for names in scales.values() if sample.is_a_scale(names) for name in names]
    if not candidates:
        return []
    along, _, worst = sample.fits(candidates)
    return [
        name
        for name, fits in zip(candidates, worst <= _MOST_MISFIT * np.maximum(along, 0), strict=True)
        if fits
    ]


def use_orders(table: Table, orders: dict[Hashable, str]) -> Table:
    """The columns that are read as ordinal move to the numbers, as the places of their levels."""
    found = set(_fitting(table, orders))
    ordinal = [n for n in table.nodes if n in found or orders.get(n) == "stated"]
    if not ordinal:
        return table
    moving = set(ordinal)
    numeric = [was or n in moving for n, was in zip(table.nodes, table.numeric, strict=True)]
    numbers = np.empty((sum(numeric), table.length))
    moved = (pair for pair, now in zip(table.cells(), numeric, strict=True) if now)
    for out, (column, cells) in zip(numbers, moved, strict=True):
        out[:] = (
            np.where(cells < len(column.levels), cells, np.nan) if column.name in moving else cells
        )
    staying = np.array(
        [not now for was, now in zip(table.numeric, numeric, strict=True) if not was]
    )
    notices = [
        f"read as ordered scales, since their dependences follow the order of their levels: "
        f"{brief(n for n in ordinal if n in found)}; {option('ordinal', False)} keeps them as "
        "categories"
    ] * bool(found)
    table = replace(
        table,
        numeric=numeric,
        codes=table.codes[staying],
        numbers=numbers,
        notices=table.notices + notices,
    )
    return table.with_columns(replace(table.columns[name], kind="ordinal") for name in ordinal)
