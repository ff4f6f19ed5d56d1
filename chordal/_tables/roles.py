"""Deciding what each column of a user's table is: a node of some kind, the weights, or neither."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._checks import as_list, read_once, whole_number
from chordal._core import MAX_WEIGHT
from chordal._errors import InputError, warn
from chordal._support import brief, option
from chordal._tables import kinds
from chordal._tables.cells import Gaps, gaps_in, listed_gaps
from chordal._tables.column import Column
from chordal._tables.formats.options import as_codes
from chordal._tables.loading import load
from chordal._tables.numerals import unit_notice
from chordal._tables.source import Columns, Source
from chordal._tables.threads import for_each
from chordal._tables.units import DATE
from chordal._tables.values import Values


@dataclass(frozen=True)
class ReadColumns:
    kinds: dict[Hashable, str]
    """Of every column."""
    values: dict[Hashable, Values]
    """Of the nodes, which are "discrete" or "continuous"."""
    rows: int
    weights: Floats | None
    observations: float
    notices: list[str]
    bins: int | None
    stated: dict[Hashable, str]
    """The kinds that the user gave, among them "ordinal"."""
    orders: dict[Hashable, str]
    """Discrete nodes whose levels are in an order: "stated", "declared" by an ordered categorical,
    or that of their numeric "codes"."""
    row_numbers: NDArray[np.intp] | None
    """Where the rows are in the user's table, if those of no weight were not read."""
    others: dict[Hashable, Values]
    """Of the identifiers and the ignored columns."""
    source: Source
    """Without its columns."""
    missing_values: list[Any]


def _known(name: Any, columns: Iterable[Hashable], role: str) -> Hashable:
    if not isinstance(name, Hashable) or name not in columns:
        raise InputError(f"{role} names {name!r}, but the columns are {brief(columns)}")
    return name


def _by_index(weights: "pd.Series[Any]", index: Any) -> Any:
    """Lined up with the table's rows, as pandas would."""
    if index is None or weights.index.equals(index):
        return weights
    if weights.index.is_unique and index.isin(weights.index).all():
        return weights.loc[index]
    if len(weights) == len(index):
        warn(["the index of the weights is not that of the table, so they go by position"])
    return weights


def is_label(weights: Any, names: Collection[Hashable]) -> bool:
    """Whether they name a column, be it misspelt, and are not themselves a count for each row."""
    return isinstance(weights, Hashable) and (weights in names or not np.asarray(weights).ndim)


def read_weights(given: Any, source: Source, may_be_zero: bool = False) -> Floats:
    given, columns = read_once(given), source.columns
    if is_label(given, columns):
        name, cells = given, columns[_known(given, columns, "weights")]
    else:
        is_series = isinstance(given, pd.Series)
        name, cells = (
            "weights",
            _by_index(given, source.index) if is_series else np.asanyarray(given),
        )
        if cells.shape != (source.rows,):
            raise InputError(f"weights must have one number for each of the {source.rows:,} rows")
    values = Values(name, cells, Gaps(), decimal=source.decimal)
    if odd := values.first_non_number():
        raise InputError(f"the weight in row {odd[0]} of {name!r} is {odd[1]!r}, not a number")
    weights = np.array(values.numbers())
    for bad, fault in [(np.isnan(weights), "missing"), (weights < 0, "negative")]:
        if bad.any():
            raise InputError(f"the weight in row {bad.argmax() + 1} of {name!r} is {fault}")
    if not (weights.any() or may_be_zero):
        raise InputError(f"the weights in {name!r} add up to 0, being all zero")
    if not weights.sum() <= MAX_WEIGHT:
        raise InputError(
            f"the weights in {name!r} add up to {weights.sum():g}, which must be at most "
            f"{MAX_WEIGHT:g}"
        )
    return weights


def _stated_kinds(columns: Columns, **lists: Any) -> dict[Hashable, str]:
    stated: dict[Hashable, str] = {}
    for role, names in lists.items():
        for name in [] if names is True else as_list(names):
            if stated.setdefault(_known(name, columns, role), role) != role:
                raise InputError(f"the column {name!r} is in both {stated[name]} and {role}")
    for role in (role for role, names in lists.items() if names is True):
        stated = dict.fromkeys(columns, role) | stated
    return {name: "ignored" if role == "ignore" else role for name, role in stated.items()}


def _order_of(values: Values, stated: str | None, ordinal: Any) -> str | None:
    """Also puts the levels in that order."""
    if isinstance(ordinal, Mapping) and ordinal.get(values.name) is not None:
        values.put_in_order(as_list(ordinal[values.name]))
        return "stated"
    if stated != "ordinal" and (stated or ordinal is False or len(values.levels) < 3):
        return None
    if values.is_ordered or (stated and values.is_categorical):
        return "stated" if stated else "declared"
    if not values.is_categorical and None not in values.level_numbers:
        if any(isinstance(level, str) for level in values.levels):
            return _order_of_numerals(values) if stated else None
        return "stated" if stated else "codes"
    if stated and len(values.levels) > 2:
        raise InputError(
            f"the levels of {values.name!r} have no order of their own: list them from low to "
            f"high, as in ordinal={{{values.name!r}: [...]}} (--ordinal {values.name}=LOW,...,HIGH)"
        )
    return "stated" if stated else None


def _order_of_numerals(values: Values) -> str:
    numbers = dict(zip(values.levels, values.level_numbers, strict=True))
    values.put_in_order(sorted(numbers, key=lambda level: numbers[level] or 0))
    return "stated"


def _reading_notices(values: Values, kind: str, is_stated: bool) -> Iterator[str]:
    yield from values.gap_notices()
    name = values.name
    if kind == "continuous":
        notation = values.notation
        if notation.date_format:
            yield f"{name!r} was read as dates, in the format {notation.date_format}"
        elif isinstance(values.example, str) and notation.unit not in ("", DATE):
            yield unit_notice(name, notation.unit)
        elif notation.decimal == "," and "," in str(values.example):
            yield f"{name!r} was read as numbers with a decimal comma, such as {values.example!r}"
    elif not (is_stated or values.is_numeric or values.is_categorical):
        pairs = zip(values.levels, values.level_numbers, strict=True)
        others = [level for level, number in pairs if number is None]
        is_a_scale = 3 * len(others) < len(values.levels)
        # A level with a digit, such as "5+", is part of the scale.
        if words := [v for v in others if is_a_scale and not any(map(str.isdigit, str(v)))]:
            yield (
                f"{brief(words)} among the numbers of {name!r} is a level like them; to make it "
                f"missing, pass {option('missing_values', words)}"
            )


def _decimal(source: Source, name: Hashable) -> str | None:
    """A column of whole numbers shows no mark of its own."""
    own = source.decimals.get(name)
    return own if own == "," else source.decimal or own


def read_columns(
    table: Any,
    default_kind: Callable[[Values, float], str],
    *,
    weights: Any = None,
    discrete: Any = None,
    continuous: Any = None,
    ordinal: Any = None,
    ignore: Any = None,
    bins: int | None = None,
    missing_values: Any = None,
    only: Collection[Hashable] | None = None,
    skip_weightless: bool = False,
    **file_options: Any,
) -> ReadColumns:
    """`default_kind` is for columns that the options do not name. `only` lists the nodes.

    A model learns of levels even from rows of no weight. With `skip_weightless` those have no say.
    """
    bins = None if bins is None else whole_number("bins", bins, 2, 1000)
    discrete, weights = read_once(discrete), read_once(weights)
    named_gaps = listed_gaps(missing_values)
    source = load(table, as_codes(discrete), **file_options)
    loaded, rows, notices = source.columns, source.rows, list(source.notices)
    if not rows:
        raise InputError(
            f"the table has no rows in {brief(loaded)}"
            if loaded
            else "the table has no columns and no rows"
        )

    scales = None if ordinal is False else ordinal
    stated = _stated_kinds(
        loaded, discrete=discrete, continuous=continuous, ordinal=scales, ignore=ignore
    )
    chosen = {name: "discrete" if kind == "ordinal" else kind for name, kind in stated.items()}
    counts = None if weights is None else read_weights(weights, source)
    if isinstance(weights, Hashable) and weights is not None and weights in loaded:
        chosen[weights] = "weights"
    if only is not None:
        wanted = {_known(node, loaded, "the graph") for node in only}
        if others := [name for name in loaded if name not in wanted and name not in chosen]:
            notices.append(f"left out, as they are not nodes of the graph: {brief(others)}")
        chosen |= {
            name: "ignored"
            for name in loaded
            if name not in wanted and chosen.get(name) != "weights"
        }
    row_numbers = None
    if skip_weightless and counts is not None and not counts.all():
        row_numbers = np.flatnonzero(counts)
        rows, counts = len(row_numbers), counts[row_numbers]
    observations = rows if counts is None else max(rows, counts.sum())
    for name in (name for item in named_gaps if isinstance(item, Mapping) for name in item):
        _known(name, loaded, "missing_values")
    gaps = dict.fromkeys(loaded, Gaps((), source))
    if named_gaps:
        gaps = {name: Gaps(gaps_in(name, named_gaps), source) for name in loaded}
    every = {
        name: Values(name, cells, gaps[name], rows=row_numbers, decimal=_decimal(source, name))
        for name, cells in loaded.items()
    }
    values = {n: v for n, v in every.items() if chosen.get(n) not in ("ignored", "weights")}
    if counts is None and (name := kinds.count_column(values)) is not None and name not in chosen:
        notices.append(
            f"{name!r} looks like a count of each row, but was read as a variable: to use it as "
            f"one, pass {option('weights', name)}"
        )
    if default_kind is kinds.guess_kind:
        for name in [name for name in values if name not in chosen]:
            if kinds.labels_repeated_rows(values[name], values.values()):
                chosen[name] = "identifier"
    judged_kinds = for_each(
        lambda name: chosen.get(name) or default_kind(values[name], observations), loaded, rows
    )
    chosen = dict(zip(loaded, judged_kinds, strict=True))
    for name in (node for node in only or () if chosen[node] not in ("discrete", "continuous")):
        raise InputError(
            f"the graph's node {name!r} is {Column(name, chosen[name])}; to use it, name it in "
            "discrete or continuous alone"
        )
    nodes = [name for name, kind in chosen.items() if kind in ("discrete", "continuous")]
    if not nodes:
        raise InputError(
            f"no column is left to learn from, as {brief(chosen)} are identifiers, weights or "
            "ignored; to keep one, name it in discrete (--discrete) or continuous (--continuous)"
        )
    discrete_nodes = (name for name in nodes if chosen[name] == "discrete")
    orders = {
        name: order
        for name in discrete_nodes
        if (order := _order_of(values[name], stated.get(name), ordinal))
    }
    read = {name: values[name] for name in nodes}
    for name in nodes:
        notices.extend(_reading_notices(values[name], chosen[name], name in stated))
    aside = {name: every[name] for name in loaded if chosen[name] in ("identifier", "ignored")}
    judged = chosen, read, rows, counts, observations, notices, bins, stated, orders
    return ReadColumns(*judged, row_numbers, aside, replace(source, columns={}), named_gaps)
