"""A model of a long table: every choice is made on a sample, and all rows give the parameters."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chordal._errors import warn
from chordal._models.fitting.pipeline import Request, estimate
from chordal._models.outcome import Fit
from chordal._models.updating.new_rows import NewRows
from chordal._models.updating.update import updated
from chordal._tables.blocks.bad_cells import finding_bad_cells
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.blocks.survey import Survey, with_new_levels
from chordal._tables.notices import gap_notices
from chordal._tables.source import Source
from chordal._tables.table import Table


def _with_all_levels(table: Table, survey: Survey) -> Table:
    """And with the numbers of missing cells in all rows."""
    assert table.schema is not None
    schema = with_new_levels(table.schema.with_columns(table.columns), survey)
    coded = (column for column, _ in table.cells() if column.kind != "continuous")
    codes = table.codes.copy()
    for cells, column in zip(codes, coded, strict=True):
        places = schema.fields[column.name].codes
        cells[:] = np.array([*(places[level] for level in column.levels), len(places)])[cells]
    counted = zip(schema.nodes, survey.missing.tolist(), strict=True)
    table = replace(table, codes=codes, schema=schema)
    return table.with_columns(replace(own.column, missing=missing) for own, missing in counted)


def estimate_long(rows: NewRows, read: Callable[[Source], Table], request: Request) -> Fit:
    """`read` can be pickled."""
    assert isinstance(rows.table, LongTable)
    with finding_bad_cells(rows.table, read, rows.steps(False)):
        table = read(rows.sample)
    assert table.schema is not None
    survey = rows.survey(table.schema.with_columns(table.columns))
    of_sample, table = set(gap_notices(table, True)), _with_all_levels(table, survey)
    notices = [notice for notice in table.notices if notice not in of_sample]
    warn([*notices, *survey.notices, *gap_notices(table, True)])
    first = estimate(table, request)
    fit = updated(first, rows, replace(survey, new_levels={}), False, request.seed)
    chosen = "the kinds and scales of the columns, " + ("" if request.graph else "the graph, ")
    chosen += "the forms of the conditionals, and any trees and classes"
    sample = f"a uniform sample of {table.length:,} of its {survey.rows:,} rows"
    notice = f"{sample} gave {chosen}; all rows gave the levels and the parameters"
    if fit is None:
        notice = f"the time was up, so {sample} gave the model, and all rows only its levels"
    elif np.array_equal(fit.model.flat_tables, first.model.flat_tables):
        notice = f"{sample} gave the model, and no step on all rows bettered its parameters"
    warn([f"the table was read in blocks: {notice}"])
    return fit or first
