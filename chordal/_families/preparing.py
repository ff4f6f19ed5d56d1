"""From a user's table and options to a Table of some family."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from chordal._checks import one_of
from chordal._errors import InputError, warn
from chordal._families.interface import Family
from chordal._tables.notices import column_notices, gap_notices, weight_notices
from chordal._tables.table import Table


def prepare(
    table: Any,
    families: Family | Sequence[Family],
    *,
    missing: str = "keep",
    for_model: bool = False,
    **options: Any,
) -> Table:
    """Of several families it takes the first that suits the columns."""
    # These load pandas.
    from chordal._tables import encoding, kinds, roles

    if isinstance(table, Table):
        return table
    missing = one_of("missing", missing, ["keep", "drop", "level"])
    offered = [families] if isinstance(families, Family) else families
    screening = {
        name: options.pop(name) for name in offered[0].screening_options if name in options
    }
    default_kind = families.default_kind if isinstance(families, Family) else kinds.guess_kind
    read = roles.read_columns(table, default_kind, ordinal=screening.get("ordinal"), **options)
    family = next(family for family in offered if family is offered[-1] or family.suits(read))
    if "ordinal" in read.stated.values() and not family.screening_options:
        raise InputError("bins makes every column a category, so it cannot go with ordinal")
    gaps = family.gaps_for_model if for_model else "level" if missing == "level" else "skip"
    ready = encoding.encode(read, family.name, family.numeric_kinds(read), gaps)
    ready.notices.extend(column_notices(ready, for_model))
    if not isinstance(families, Family) and options.get("only") is None:  # a search follows
        ready.notices.extend(weight_notices(ready))
    if missing != "drop":
        ready.notices.extend(gap_notices(ready, for_model))
        return family.screen(ready, read, None, **screening)
    row_numbers = np.flatnonzero(~ready.incomplete_rows())
    return family.screen(encoding.without_incomplete_rows(ready), read, row_numbers, **screening)


def prepared(table: Any, families: Family | Sequence[Family], **options: Any) -> Table:
    """The same, and warns of what was assumed unless that has been done."""
    ready = prepare(table, families, **options)
    if ready is not table:
        warn(ready.notices)
    return ready
