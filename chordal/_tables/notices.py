"""Telling the user what was assumed about the columns."""

from collections.abc import Iterable, Iterator

from chordal._support import brief, counted, option
from chordal._tables.cells import folded
from chordal._tables.table import Table


def _look_alikes(levels: Iterable[object]) -> list[str]:
    seen: dict[str, str] = {}
    for level in (level for level in levels if isinstance(level, str)):
        if (twin := seen.setdefault(folded(level), level)) != level:
            return [twin, level]
    return []


def column_notices(table: Table, for_model: bool) -> Iterator[str]:
    columns = table.columns.values()
    discrete = [column for column in columns if column.kind == "discrete"]
    if names := [c.name for c in columns if c.kind == "identifier"]:
        yield (
            f"set aside as identifiers: {brief(names)}; to keep one, name it in discrete "
            "(--discrete) or continuous (--continuous)"
        )
    if names := [c.name for c in columns if c.kind == "binned"]:
        yield (
            f"the {'model' if for_model else 'test'} is discrete, so continuous columns were "
            f"binned: {brief(names)}; bins (--bins) sets how finely"
            + (", and chordal.fit (`chordal fit`) keeps them as numbers" if for_model else "")
        )
    if names := [c.name for c in discrete if not c.levels]:
        yield f"every cell is missing, so these are joined to nothing: {brief(names)}"
    if names := [
        c.name for c in discrete if len(c.levels) == 1 and not (c.missing and table.gaps == "level")
    ]:
        yield f"constant, and so joined to nothing: {brief(names)}"
    for column in discrete:
        if alike := _look_alikes(column.levels):
            yield f"{column.name!r} has levels that look alike, and were kept apart: {brief(alike)}"


def gap_notices(table: Table, for_model: bool) -> Iterator[str]:
    columns = table.columns.values()
    if gapped := [c for c in columns if c.missing and (c.levels or c.kind == "continuous")]:
        treatment = "each test uses the rows that have its columns"
        if for_model:
            treatment = "the model is estimated from all that is there (EM)"
        elif table.gaps == "level" and any(c.levels for c in gapped):
            treatment = "among categories missing counts as a level of its own"
        elif any(c.levels for c in gapped):
            treatment += f"; {option('missing', 'level')} makes missing a level instead"
        yield (
            f"{counted(sum(c.missing for c in gapped), 'missing cell')} in "
            f"{brief(c.name for c in gapped)}: every row is kept, and {treatment}"
        )
