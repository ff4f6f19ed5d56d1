"""The rows that a model is to take in: passes over all of them, and some in hand."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Floats, evenly
from chordal._errors import StopRun
from chordal._learners.progress import counting_blocks
from chordal._models.fitting.watch import Watch
from chordal._models.parameters import Model
from chordal._tables.blocks.long_table import Block, LongTable
from chordal._tables.blocks.sampling import hashes_of, number_bits, place_hashes, sample_of
from chordal._tables.blocks.survey import CodedBlock, Survey, read_block
from chordal._tables.ordering import Hashes
from chordal._tables.parts.stored import Step, Sums
from chordal._tables.schema import Schema
from chordal._tables.source import Source

_ROWS_IN_HAND, _CELLS_IN_HAND = 40_000, 4_000_000
"""They give a curvature to within a few percent."""
_WILD_SHARE = 0.01
"""More cells than this that lie far outside training are a change, and no slips."""

Fences = dict[int, tuple[float, float]]
"""By number: a cell beyond these is set aside."""


class Coded(NamedTuple):
    """Rows as a model takes them."""

    cells: list[NDArray[Any]]
    weights: Floats
    keys: Hashes
    """They decide the draws of the gaps, which so depend on neither the order nor the cuts."""
    wild: NDArray[np.int64]
    """By node, the cells that were set aside."""

    def only(self, chosen: NDArray[np.intp], weights: Floats) -> "Coded":
        cells = [own[chosen] for own in self.cells]
        return Coded(cells, weights[chosen], self.keys[chosen], self.wild)


def _coded(read: CodedBlock, fences: Fences, block: Block) -> Coded:
    cells, wild = list(read.cells), np.zeros(len(read.cells), np.int64)
    for v, (low, high) in fences.items():
        if not low <= read.survey.least[v] <= read.survey.most[v] <= high:
            is_wild = (cells[v] < low) | (cells[v] > high)
            cells[v], wild[v] = np.where(is_wild, np.nan, cells[v]), np.count_nonzero(is_wild)
    keys = np.zeros(len(cells[0]), np.uint64)
    if read.survey.missing.any() or wild.any():
        keys = hashes_of(map(number_bits, cells), len(keys))
        # Equal rows must not get equal draws.
        keys = np.where(pd.Series(keys).duplicated(keep=False), place_hashes(block), keys)
    weights = np.ones(len(keys)) if read.weights is None else read.weights
    coded = Coded(cells, weights, keys, wild)
    return coded if weights.all() else coded.only(np.flatnonzero(weights), weights)


def _on_block(work: Callable[[Coded], Sums], schema: Schema, fences: Fences, block: Block) -> Sums:
    return work(_coded(read_block(block.source, schema), fences, block))


def _survey(schema: Schema, block: Block) -> Survey:
    return read_block(block.source, schema).survey


def _fences(model: Model, schema: Schema, cells: list[NDArray[Any]]) -> Fences:
    """Twice as far out as what counts as far outside training, or where its wild cells began."""
    found = {}
    for v, scale in model.scales.items():
        low, high = schema.nodes[v].reach
        room = (high - low) / 2
        low = scale.values[1] if 0 in scale.wild_pieces else low - room
        high = scale.values[-2] if len(scale.values) - 2 in scale.wild_pieces else high + room
        beyond = np.count_nonzero((cells[v] < low) | (cells[v] > high))
        if beyond <= math.ceil(_WILD_SHARE * len(cells[v])):
            found[v] = float(low), float(high)
    return found


@dataclass
class NewRows:
    """`weights` are for a table that is held, if they are not in a column. The rest is to be asked
    only after `read_by`."""

    table: Source | LongTable
    watch: Watch
    shows_bar: bool
    weights: Any = None

    def __post_init__(self) -> None:
        self.sample = self.table if isinstance(self.table, Source) else self._sample(self.table)

    @property
    def is_long(self) -> bool:
        return isinstance(self.table, LongTable)

    @contextlib.contextmanager
    def steps(self, may_stop: bool) -> Iterator[Step]:
        with counting_blocks(self.shows_bar) as show:

            def step(blocks: int) -> None:
                self.watch.step(blocks)
                show(blocks)
                if may_stop and self.watch.is_over:
                    raise StopRun

            yield step

    def _sample(self, table: LongTable) -> Source:
        with self.steps(False) as step:
            return sample_of(table, step)[0]

    def survey(self, schema: Schema) -> Survey:
        if isinstance(self.table, Source):
            return read_block(self.table, schema, self.weights).survey
        with self.steps(False) as step:
            return self.table.fold(partial(_survey, schema), Survey.merged, step)

    def read_by(self, model: Model, schema: Schema, survey: Survey, is_screened: bool) -> None:
        """The schema knows all levels."""
        self._schema, read = schema, read_block(self.sample, schema, self.weights)
        self.fences = _fences(model, schema, read.cells) if is_screened else {}
        self.drifted = [v for v in model.scales if is_screened and v not in self.fences]
        self._held = held = _coded(read, self.fences, Block(self.sample, (0, 0), ""))
        most = min(_ROWS_IN_HAND, _CELLS_IN_HAND // len(held.cells))
        chosen = evenly(len(held.weights), most)
        self.stands_for = survey.observations / max(held.weights[chosen].sum(), 1e-300)
        self.in_hand = held.only(chosen, held.weights * self.stands_for)

    def fold(
        self, work: Callable[[Coded], Sums], merge: Callable[[Sums, Sums], Sums], may_stop: bool
    ) -> Sums:
        """With `may_stop`, a pass over blocks raises StopRun once the time is up."""
        if isinstance(self.table, Source):
            self.watch.step()
            return work(self._held)
        with self.steps(may_stop) as step:
            return self.table.fold(partial(_on_block, work, self._schema, self.fences), merge, step)
