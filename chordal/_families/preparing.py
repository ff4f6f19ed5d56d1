"""From a user's table and options to a Table of some family."""

from collections.abc import Sequence
from typing import Any

from chordal._checks import one_of, whole_number
from chordal._errors import warn
from chordal._families.interface import Family
from chordal._tables.notices import column_notices, gap_notices
from chordal._tables.table import Table


def prepare(
    table: Any,
    families: Family | Sequence[Family],
    *,
    bins: int | None = None,
    missing: str = "keep",
    for_model: bool = False,
    **column_options: Any,
) -> Table:
    """Of several families it takes the first that suits the columns."""
    # These load pandas.
    from chordal._tables import encoding, kinds, roles

    if isinstance(table, Table):
        return table
    dropping = one_of("missing", missing, ["keep", "drop"]) == "drop"
    bins = None if bins is None else whole_number("bins", bins, 2, 1000)
    if isinstance(families, Family):
        read, family = roles.read_columns(table, families.default_kind, **column_options), families
    else:
        read = roles.read_columns(table, kinds.guess_kind, **column_options)
        family = next(family for family in families if family.suits(read))
    ready = encoding.encode(read, family.name, family.is_numeric, bins)
    ready.notices.extend(column_notices(ready))
    if for_model:
        treatment = "the model is estimated from all that is there (EM)"
        ready.notices.extend(gap_notices(ready, treatment, advise_dropping=False))
    elif not dropping:
        ready.notices.extend(gap_notices(ready, family.gap_treatment, advise_dropping=True))
    if family is not families and not for_model:
        ready.notices.extend(family.search_notices(ready))
    return encoding.without_incomplete_rows(ready) if dropping else ready


def prepared(table: Any, families: Family | Sequence[Family], **options: Any) -> Table:
    """The same, and warns of what was assumed unless that has been done."""
    ready = prepare(table, families, **options)
    if ready is not table:
        warn(ready.notices)
    return ready
