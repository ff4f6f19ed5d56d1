"""Reading the blocks of a long table as the search for direct edges read their sample."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._errors import InputError
from chordal._support import brief
from chordal._tables.blocks.long_table import rows_of
from chordal._tables.blocks.survey import CodedBlock, Survey, read_block
from chordal._tables.schema import Schema
from chordal._tables.screening.outliers import Fence
from chordal._tables.screening.wild_rule import WildRule
from chordal._tables.source import Source
from chordal._tables.steps import cuts_for
from chordal._tables.table import Table

_GAP = _core.MISSING_CODE


class Census(NamedTuple):
    """What blocks hold, and what was set aside of them."""

    survey: Survey
    incomplete_rows: int
    wild_rows: int
    wild_cells: NDArray[np.int64]
    """By node."""

    def merged(self, other: "Census") -> "Census":
        return Census(
            self.survey.merged(other.survey),
            self.incomplete_rows + other.incomplete_rows,
            self.wild_rows + other.wild_rows,
            self.wild_cells + other.wild_cells,
        )


def _cell_map(sample: Table, v: int, own: NDArray[Any], cells: NDArray[np.uint16]) -> NDArray[Any]:
    """The cuts of a number, or the cell of each code, with one more for all new levels. `own` is
    the node in the sample, and `cells` is what the search made of it."""
    column = sample.columns[sample.nodes[v]]
    if sample.numeric[v]:
        cuts = cuts_for(own, cells[: len(own)])
        if column.kind == "continuous":
            return cuts
        places = np.array([*range(len(column.levels)), np.nan, np.nan], float)
        return _core.cut_numbers(places, cuts)
    by_code = np.append(cells[: len(column.levels) + 1], np.uint16(_GAP))
    unseen = by_code == _GAP
    by_code[unseen] = np.count_nonzero(~unseen)
    if sample.gaps != "level":
        by_code[len(column.levels)] = _GAP
    return by_code


@dataclass(frozen=True)
class BlockReader:
    """Plain data, with which any process can read a block."""

    schema: Schema
    outline: bytes
    maps: list[NDArray[Any]]
    """By node, as `_cell_map` gives them."""
    wild_rule: WildRule
    needed: list[int]
    """The nodes whose gaps drop their rows."""
    listed: Collection[Hashable]
    """The scales whose levels the user has listed."""

    def _coded(self, source: Source) -> CodedBlock:
        """Rows of no weight are checked, but their levels and gaps do not count."""
        coded = read_block(source, self.schema)
        if coded.weights is not None and not coded.weights.all():
            counted = np.flatnonzero(coded.weights)
            columns = {name: rows_of(own, counted) for name, own in source.columns.items()}
            coded = read_block(replace(source, columns=columns, index=None), self.schema)
        for name in (name for name in self.listed if name in coded.survey.new_levels):
            lacking = brief(sorted(coded.survey.new_levels[name], key=str))
            raise InputError(f"the order of {name!r} lacks its level {lacking}")
        return coded

    def read(self, source: Source) -> tuple[_core.BlockCells, Census]:
        coded, nodes = self._coded(source), self.schema.nodes
        length = coded.survey.rows
        incomplete = np.zeros(length, bool)
        for v in (v for v in self.needed if coded.survey.missing[v]):
            own, levels = coded.cells[v], len(nodes[v].column.levels)
            incomplete |= own == levels if levels else np.isnan(own)
        named = {field.name: own for field, own in zip(nodes, coded.cells, strict=True)}
        wild = self.wild_rule.rows(named, length) & ~incomplete
        kept = ~(wild | incomplete)
        cells, aside = np.empty((len(nodes), length), np.uint16), np.zeros(len(nodes), np.int64)
        for v, (field, own) in enumerate(zip(nodes, coded.cells, strict=True)):
            if field.column.kind == "continuous":
                cells[v] = _core.cut_numbers(np.ascontiguousarray(own, float), self.maps[v])
            elif field.column.levels:
                self.maps[v].take(own, out=cells[v], mode="clip")
            else:
                cells[v] = _GAP
            if fence := self.wild_rule.cells.get(field.name):
                beyond = np.flatnonzero(fence.keeps_out(own))
                cells[v, beyond], aside[v] = _GAP, np.count_nonzero(kept[beyond])
        weights = coded.weights
        if not kept.all():
            cells = cells.compress(kept, axis=1)
            weights = None if weights is None else weights[kept]
        census = Census(coded.survey, int(incomplete.sum()), int(wild.sum()), aside)
        return _core.BlockCells(self.outline, cells, weights), census


def _fences_of_plain_numbers(sample: Table, schema: Schema) -> dict[Hashable, Fence]:
    """The wild cells of a column may be too few for a sample to show."""
    return {
        field.name: Fence(low / 2 + high / 2, high / 2 - low / 2)
        for field in schema.nodes
        for low, high in [field.reach]
        if -np.inf < low < high < np.inf and not sample.columns[field.name].ranked
    }


def block_reader(
    sample: Table, searched: _core.DirectHandle, rule: WildRule, reading: dict[str, Any]
) -> BlockReader:
    """`reading` has the options by which the sample was read."""
    schema, ordinal = sample.schema, reading.get("ordinal")
    assert schema is not None
    maps = [
        _cell_map(sample, v, own, searched.cells(v, sample.length))
        for v, (_, own) in enumerate(sample.cells())
    ]
    if reading.get("outliers") != "keep" and "bins" not in reading:
        rule = replace(rule, cells=_fences_of_plain_numbers(sample, schema) | rule.cells)
    orders = ordinal if isinstance(ordinal, Mapping) else {}
    listed = [name for name, order in orders.items() if order is not None]
    # A constant among numbers is held without its gaps.
    needed = [
        v
        for v, (column, _) in enumerate(sample.cells())
        if reading.get("missing") == "drop"
        and not (sample.numeric[v] and column.kind == "discrete")
    ]
    return BlockReader(schema, searched.outline(), maps, rule, needed, listed)
