"""Telling the user what was assumed about the columns."""

from collections.abc import Iterator

from chordal._support import brief, counted, option
from chordal._tables.cells import look_alikes
from chordal._tables.table import Table


def column_notices(table: Table, dropping: bool, for_model: bool) -> Iterator[str]:
    columns = table.columns.values()
    discrete = [column for column in columns if column.kind == "discrete"]
    if names := [c.name for c in columns if c.kind == "identifier"]:
        yield (
            f"set aside as identifiers: {brief(names)}; to keep one, name it in discrete "
            "(--discrete) or continuous (--continuous)"
        )
    if names := [c.name for c in columns if c.kind == "binned"]:
        yield (
            f"the test is discrete, so continuous columns were binned: {brief(names)}; "
            "bins (--bins) sets how finely"
        )
    if names := [c.name for c in discrete if not c.levels]:
        yield f"every cell is missing, so these are joined to nothing: {brief(names)}"
    if names := [c.name for c in discrete if len(c.levels) == 1 and not c.missing]:
        yield f"constant, and so joined to nothing: {brief(names)}"
    for column in discrete:
        if alike := look_alikes(column.levels):
            yield f"{column.name!r} has levels that look alike, and were kept apart: {brief(alike)}"
    gapped = [c for c in columns if c.missing and (c.levels or c.kind == "continuous")]
    if gapped and not dropping:
        how = "missing counts as a level of its own"
        if table.is_gaussian:
            how = "the covariances are estimated from all that is there (EM)"
        elif for_model:
            how = "the model's tables are estimated from all that is there (EM)"
        remedy = "" if for_model else f"; {option('missing', 'drop')} drops those rows instead"
        yield (
            f"{counted(sum(c.missing for c in gapped), 'missing cell')} in "
            f"{brief(c.name for c in gapped)}: every row is kept, and {how}{remedy}"
        )


def search_notices(table: Table) -> Iterator[str]:
    if table.is_gaussian and len(table.nodes) >= max(2, table.observations):
        yield (
            f"{table.observations:g} rows are too few to relate all of {brief(table.nodes)} at "
            "once, so only small sets of them can be tested"
        )
