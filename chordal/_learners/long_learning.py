"""Learning from a long table: a sample is searched, and all rows decide the direct edges."""

import copy
import time
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from chordal._checks import seconds_allowed
from chordal._errors import StopRun, warn
from chordal._families.choice import FAMILIES, search_test
from chordal._families.preparing import Whole, for_a_test, prepare
from chordal._learners.all_rows import AllRows
from chordal._learners.block_cells import Census, block_reader
from chordal._learners.direct import DirectEdges, PairTest
from chordal._learners.progress import ProgressOption, counting_blocks
from chordal._learners.result import Result
from chordal._learners.stepwise import Stepwise
from chordal._support import brief, counted
from chordal._tables.blocks.bad_cells import finding_bad_cells
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.blocks.sampling import sample_of
from chordal._tables.blocks.survey import with_new_levels
from chordal._tables.column import Column
from chordal._tables.encoding import dropped_notices
from chordal._tables.notices import column_notices, gap_notices
from chordal._tables.roles import read_weights
from chordal._tables.screening.numbers import aside_notices
from chordal._tables.screening.wild_rule import WildRule
from chordal._tables.source import Source
from chordal._tables.table import Table
from chordal._tables.threads import reading_on


def _drawn_sample(table: LongTable, progress: ProgressOption) -> tuple[Source, int, bool]:
    """Also the number of all rows, and whether a stop was asked for. That has to wait, since no
    result can be made from the first blocks alone."""
    stops = []
    with counting_blocks(progress) as step:

        def patient_step(blocks: int) -> None:
            try:
                step(blocks)
            except StopRun:
                stops.append(blocks)

        return *sample_of(table, patient_step), bool(stops)


def _worth(drawn: Source, weights: Any) -> tuple[float, float]:
    """The sample's weight, and as how many equal rows it is as precise (Kish)."""
    if weights is None:
        return drawn.rows, drawn.rows
    counts = read_weights(weights, drawn)
    shares = counts / counts.sum()
    return float(counts.sum()), float(1 / (shares @ shares))


def _all_columns(sample: Table, census: Census) -> dict[Hashable, Column]:
    assert sample.schema is not None
    columns = dict(sample.columns)
    for v, field in enumerate(with_new_levels(sample.schema, census.survey).nodes):
        columns[field.name] = replace(
            columns[field.name],
            levels=field.column.levels,
            missing=int(census.survey.missing[v]),
            outliers=int(census.wild_cells[v]),
        )
    return columns


def _count_notices(table: Table, census: Census | None, is_dropping: bool) -> Iterator[str]:
    """Those that the sample left to its whole. The table has the columns of all rows."""
    yield from column_notices(table, False)
    if not is_dropping:
        yield from gap_notices(table, False)
    elif census:
        yield from dropped_notices(census.incomplete_rows)
    yield from aside_notices(census.wild_rows if census else 0, "", table.columns.values())


def _sampling_notice(sampled: int, rows: int, decided: AllRows, undecided: int) -> str:
    said = f"a sample of {sampled:,} of the {rows:,} rows gave the columns' kinds, the model, "
    if decided.census is None:
        return (
            f"{said}the levels, the counts of missing cells and the direct edges, as a limit ended "
            "the run before all rows were read again"
        )
    said += (
        f"and the pairs to test; all {rows:,} gave the levels, the counts of missing cells, and "
        f"the tests of {counted(len(decided.verdicts), 'pair')}, which decided the direct edges"
    )
    if undecided:
        said += f", but for {counted(undecided, 'pair')} left to the sample"
    return said


def _close_calls(result: Result, found: DirectEdges, rows: float) -> list[tuple[int, int]]:
    calls = found._handle.close_calls(found._settings.min_strength, rows)
    wanted, barred = (
        {found._positions(*pair) for pair in own}
        for own in (calls + found.graph.edges, result._constrained("forbidden"))
    )
    return sorted(wanted - barred)


def _unsign_new_categories(
    decided: AllRows, sample: Table, columns: dict[Hashable, Column]
) -> None:
    """A category that had two levels in the sample has no direction if it has a third."""
    grown = {
        v
        for v, name in enumerate(sample.nodes)
        if columns[name].kind == "discrete" and columns[name].levels != sample.columns[name].levels
    }
    for pair, (is_significant, figures) in decided.verdicts.items():
        if grown.intersection(pair):
            decided.verdicts[pair] = is_significant, tuple(PairTest(*figures)._replace(sign=0))


def learn_long(
    learner: Stepwise, table: LongTable, reading: dict[str, Any], min_strength: float | None
) -> Result:
    """`reading` has the options of a table, with any weights by the name of their column."""
    progress = learner.progress
    with reading_on(learner.workers):
        drawn, rows, is_stopped = _drawn_sample(table, progress)
        if is_stopped:
            learner = copy.copy(learner)
            learner.timeout = 0
        whole = Whole(rows, WildRule())
        read = partial(prepare, families=FAMILIES, **reading)
        with finding_bad_cells(table, read, counting_blocks(progress)):
            sample = for_a_test(drawn, FAMILIES, whole=whole, **reading)
        result = learner.run(search_test(sample))._with_min_strength(min_strength)
        deadline = time.monotonic() + seconds_allowed(learner.timeout)
        found, pairs = result._search_direct(), []
        weight, worth = _worth(drawn, reading.get("weights"))
        with counting_blocks(progress, deadline) as step:
            decided = AllRows(weight * rows / drawn.rows, step)
            if found.finished:
                pairs = _close_calls(result, found, worth)
                reader = block_reader(sample, found._handle, whole.wild_rule, reading)
                decided.decide(found._handle, table, reader, pairs)
    census = decided.census
    notices = [_sampling_notice(drawn.rows, rows, decided, len(pairs) - len(decided.verdicts))]
    if census:
        result.columns = _all_columns(sample, census)
        _unsign_new_categories(decided, sample, result.columns)
        notices += census.survey.notices
        if new := [name for name in sample.nodes if name in census.survey.new_levels]:
            notices.append(
                f"the sample lacks some levels of {brief(new)}, so an edge that only their rows "
                "show is not found"
            )
    counting = _count_notices(
        replace(sample, columns=result.columns), census, reading.get("missing") == "drop"
    )
    notices += (notice if census else f"in the sample, {notice}" for notice in counting)
    notices = [notice for notice in notices if notice not in result.notices]
    result.notices += notices
    warn(notices)
    found.overrule(decided.verdicts, result._constrained("required"))
    found.finished = decided.finished
    result._adopt_direct(found)
    return result
