"""Deciding which ordered columns are better tested by their order than as categories."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._arrays import quantiles
from chordal._support import brief, option
from chordal._tables.ordering import canonical_sample
from chordal._tables.screening.gap_codes import gap_code_notices
from chordal._tables.table import Table

_MOST_SAMPLED, _LEAST_SAMPLED, _MOST_WORK = 20_000, 500, 1e9
"""One row fewer draws another sample, which can tip a close decision, so few tables are sampled."""
_CUTS = [0.1, 0.3, 0.7, 0.9]
_WITHOUT_ENDS = slice(1, None), slice(-1), slice(1, -1)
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
        affordable = _MOST_WORK / (len(orders) * len(table.nodes))
        table = canonical_sample(table, int(np.clip(affordable, _LEAST_SAMPLED, _MOST_SAMPLED)))
        self.weights, self.places = table.weights, {n: at for at, n in enumerate(table.nodes)}
        self.ordered = (np.array(table.numeric) | [n in orders for n in table.nodes]).view(np.uint8)
        self.codes, self.levels = np.zeros((len(table.nodes), table.length), np.uint16), []
        for at, (column, cells) in enumerate(table.cells()):
            self.levels.append(1 + (len(_CUTS) + 1 if table.numeric[at] else len(column.levels)))
            if not table.numeric[at]:
                self.codes[at] = cells
            elif not np.isnan(cells).all():
                bins = np.searchsorted(quantiles(cells, table.weights, _CUTS), cells)
                self.codes[at] = np.where(np.isnan(cells), len(_CUTS) + 1, bins)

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
    levels = {name: table.columns[name].levels for name in orders if orders[name] == "codes"}
    found = [name for name in orders if orders[name] == "declared"]
    if not (levels or found) or len(table.nodes) < 2:
        return []
    sample, scaled = _Sample(table, orders), set[Hashable]()
    for count in set(map(len, levels.values())):
        alike = [name for name in levels if len(levels[name]) == count]
        if sample.is_a_scale(alike):
            scaled.update(alike)
    # An item that leaves an end of its scale unused is not held to the codes of its own length.
    cut_short = {levels[name][ends] for name in scaled for ends in _WITHOUT_ENDS}
    for name, own in levels.items():
        if name in scaled or (own in cut_short and sample.is_a_scale([name])):
            found.append(name)
    if not found:
        return []
    along, _, worst = sample.fits(found)
    return list(compress(found, worst <= _MOST_MISFIT * np.maximum(along, 0)))


def _may_hide_gaps(levels: tuple[Hashable, ...]) -> bool:
    """Dates do not, and codes that count up from 0 or 1 leave no room for a value apart."""
    are_numbers = all(isinstance(level, Real) for level in levels)
    return are_numbers and not set(levels) <= set(range(len(levels) + 1))


def use_orders(table: Table, orders: dict[Hashable, str]) -> Table:
    """The columns that are read as ordinal move to the numbers, as the places of their levels."""
    coded = (name for name in orders if orders[name] == "codes")
    suspects = {name for name in coded if _may_hide_gaps(table.columns[name].levels)}
    notices = [*table.notices, *gap_code_notices(table, suspects)]
    if found := set(_fitting(table, orders)):
        notices.append(
            f"read as ordered scales, since their dependences follow the order of their levels: "
            f"{brief(n for n in table.nodes if n in found)}; {option('ordinal', False)} keeps them "
            "as categories"
        )
    ordinal = found | {name for name in orders if orders[name] == "stated"}
    if not ordinal:
        return replace(table, notices=notices)
    was_numeric = np.array(table.numeric)
    numeric = was_numeric | [node in ordinal for node in table.nodes]
    numbers = np.empty((numeric.sum(), table.length))
    for out, (column, cells) in zip(numbers, compress(table.cells(), numeric), strict=True):
        out[:] = cells
        if column.name in ordinal:
            out[cells == len(column.levels)] = np.nan
    codes = table.codes[~numeric[~was_numeric]]
    table = replace(table, numeric=numeric.tolist(), codes=codes, numbers=numbers, notices=notices)
    return table.with_columns(replace(table.columns[name], kind="ordinal") for name in ordinal)
