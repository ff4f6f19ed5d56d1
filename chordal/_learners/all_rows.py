"""Testing pairs on all the rows of a long table, as csrc/direct/all_rows.h describes it."""

import contextlib
from collections.abc import Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from chordal import _core
from chordal._arrays import Floats
from chordal._errors import StopRun
from chordal._learners.block_cells import BlockReader, Census
from chordal._learners.direct import Verdict
from chordal._tables.blocks.long_table import Block, LongTable
from chordal._tables.parts.stored import Step
from chordal._tables.threads import for_each

_MOST_PASSES = 2
"""One for the regressions, and one for the tests that go on to their residuals."""

_Sums = tuple[Census, Floats]


def _by_request(sums: Floats, wanted: dict[bytes, int]) -> dict[bytes, Floats]:
    ends = pairwise(np.cumsum([0, *wanted.values()]))
    return {request: sums[slice(*own)] for request, own in zip(wanted, ends, strict=True)}


def _sum_block(reader: BlockReader, wanted: dict[bytes, int], block: Block) -> _Sums:
    cells, census = reader.read(block.source)
    sums = np.zeros(sum(wanted.values()))
    for_each(lambda own: cells.add(*own), _by_request(sums, wanted).items(), block.source.rows)
    return census, sums


def _merged(left: _Sums, right: _Sums) -> _Sums:
    return left[0].merged(right[0]), left[1] + right[1]


class AllRows:
    """What all rows have said so far. `weight` is about their total."""

    def __init__(self, weight: float, step: Step) -> None:
        self._weight, self._step = weight, step
        self._sums: dict[bytes, Floats] = {}
        self.verdicts: dict[tuple[int, int], Verdict] = {}
        self.census: Census | None = None
        self.finished = False

    def _ask(
        self, searched: _core.DirectHandle, pairs: Iterable[tuple[int, int]]
    ) -> dict[bytes, int]:
        """Decides the pairs whose sums are in hand. Returns the other requests and their sizes."""
        wanted: dict[bytes, int] = {}
        asked: dict[bytes, int] = {}

        def fetch(request: bytes, count: int) -> Floats | None:
            asked[request] = count
            return self._sums.get(request)

        for pair in (pair for pair in pairs if pair not in self.verdicts):
            verdict = searched.retest(*pair, self._weight, fetch)
            lacking = {request: asked[request] for request in asked if request not in self._sums}
            # A pair that no row of the sample has asks for nothing.
            if asked and not lacking:
                self.verdicts[pair] = verdict
            wanted |= lacking
            asked.clear()
            self._step(0)
        return wanted

    def decide(
        self,
        searched: _core.DirectHandle,
        table: LongTable,
        reader: BlockReader,
        pairs: list[tuple[int, int]],
    ) -> None:
        """A stop leaves the pairs that were decided before it."""
        with contextlib.suppress(StopRun):
            wanted = self._ask(searched, pairs)
            for _ in range(_MOST_PASSES):
                work = partial(_sum_block, reader, wanted)
                self.census, sums = table.fold(work, _merged, self._step)
                self._sums |= _by_request(sums, wanted)
                if not (wanted := self._ask(searched, pairs)):
                    break
            self.finished = True
