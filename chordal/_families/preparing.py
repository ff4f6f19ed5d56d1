"""From a user's table and options to a Table of some family."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chordal._checks import one_of
from chordal._errors import InputError, warn
from chordal._families.interface import DataFamily
from chordal._tables.notices import column_notices, gap_notices
from chordal._tables.ordering import in_canonical_order, in_unitless_order
from chordal._tables.screening.wild_rule import WildRule
from chordal._tables.table import Table

_MANY_CELLS = 2**18
"""Sorting fewer takes about a millisecond."""


class Whole(NamedTuple):
    """The table that a sample is from. The notices that count cells or levels are left to it."""

    rows: int
    wild_rule: WildRule
    """Which the screening fills in."""


def _is_only_summed(table: Table) -> bool:
    """A complete table of one kind is searched by its counts, which are exact in any order, or by
    its correlations, which differ only in their last bits. Sorting a large one would add half to
    the time."""
    large = table.length * len(table.numeric) > _MANY_CELLS
    return large and table.family != "mixed" and table.has_counts() and not table.skips_cells()


def prepare(
    table: Any,
    families: DataFamily | Sequence[DataFamily],
    *,
    missing: str = "keep",
    for_model: bool = False,
    seek_scales: bool = True,
    whole: Whole | None = None,
    **options: Any,
) -> Table:
    """Of several families it takes the first that suits the columns. Without `seek_scales`, the
    columns that might be scales stay categories, and are listed in the table's `orders`."""
    # These load pandas.
    from chordal._families.assumptions import matrices, neighbours, overlap, relations, weights
    from chordal._tables import encoding, kinds, roles

    if isinstance(table, Table):
        return table
    missing = one_of("missing", missing, ["keep", "drop", "level"])
    offered = [families] if isinstance(families, DataFamily) else families
    screening = {
        name: options.pop(name) for name in offered[0].screening_options if name in options
    }
    default_kind = families.default_kind if isinstance(families, DataFamily) else kinds.guess_kind
    options |= {"ordinal": screening.get("ordinal"), "skip_weightless": not for_model}
    read = roles.read_columns(table, default_kind, **options)
    family = next(family for family in offered if family is offered[-1] or family.suits(read))
    if "ordinal" in read.stated.values() and not family.screening_options:
        raise InputError("bins makes every column a category, so it cannot go with ordinal")
    gaps = family.gaps_for_model if for_model else "level" if missing == "level" else "skip"
    matrix = [] if for_model else list(matrices.matrix_notices(read))
    with_forms = for_model or whole is not None
    ready = encoding.encode(read, family.name, family.numeric_kinds(read), gaps, with_forms)
    if not seek_scales:
        ready, read = replace(ready, orders=read.orders), replace(read, orders={})
    if whole:
        screening["wild_rule"] = whole.wild_rule
    else:
        ready.notices.extend(column_notices(ready, for_model))
    is_searched = not isinstance(families, DataFamily) and options.get("only") is None
    if is_searched or (for_model and ready.observations < ready.length / 2):
        ready.notices.extend(weights.weight_notices(ready, whole.rows / table.rows if whole else 1))
    if not for_model:
        ready.notices.extend(matrix or neighbours.dependent_row_notices(ready, read.others))
    row_numbers = read.row_numbers
    if missing == "drop":
        complete = np.flatnonzero(~ready.incomplete_rows())
        row_numbers = complete if row_numbers is None else row_numbers[complete]
        kept = encoding.without_incomplete_rows(ready)
        ready = replace(kept, notices=ready.notices) if whole else kept
    elif not whole:
        ready.notices.extend(gap_notices(ready, for_model))
    as_given = for_model or isinstance(families, DataFamily)
    determined = [] if as_given or matrix else relations.propose_relations(ready)
    ready = family.screen(ready, read, row_numbers, **screening)
    if not for_model:
        # The Gaussian test names an exact relation itself, in refusing it.
        unsaid = [r for r in determined if not (r.is_exact and ready.family == "gaussian")]
        ready.notices.extend(relations.relation_notices(unsaid))
        ready.notices.extend(overlap.disjoint_pair_notices(ready))
    # A model's folds go by the order of the rows. On a given graph its parameters may not.
    is_ordered = for_model and (options.get("only") is not None or not len(ready.numbers))
    return in_unitless_order(ready) if is_ordered else ready


def prepared(table: Any, families: DataFamily | Sequence[DataFamily], **options: Any) -> Table:
    """The same, and warns of what was assumed unless that has been done."""
    ready = prepare(table, families, **options)
    if ready is not table:
        warn(ready.notices)
    return ready


def for_a_test(table: Any, families: DataFamily | Sequence[DataFamily], **options: Any) -> Table:
    """The same, with rows that do not depend on the order or the form in which they were given.
    Every table reaches a test in C through here."""
    ready = prepared(table, families, **options)
    return ready if _is_only_summed(ready) else in_canonical_order(ready, ready is not table)
