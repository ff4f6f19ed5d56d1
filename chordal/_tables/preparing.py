"""From a user's table and options to a Table."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._checks import one_of, whole_number
from chordal._core import MAX_WEIGHT
from chordal._errors import InputError
from chordal._support import brief, counted, option
from chordal._table_files.reading import FILE_OPTIONS
from chordal._tables import binning, kinds
from chordal._tables.column import Column
from chordal._tables.notices import column_notices, search_notices
from chordal._tables.sources import Columns, load_columns
from chordal._tables.table import Table
from chordal._tables.values import Values

MAX_LEVELS = 65_535


def as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _known(name: Any, columns: Iterable[Hashable], role: str) -> Hashable:
    if not isinstance(name, Hashable) or name not in columns:
        raise InputError(f"{role} names {name!r}, but the columns are {brief(columns)}")
    return name


def read_weights(given: Any, columns: Columns, rows: int) -> NDArray[np.float64]:
    if isinstance(given, Hashable) and (given in columns or np.ndim(given) == 0):  # type: ignore[arg-type]
        name, cells = given, columns[_known(given, columns, "weights")]
    else:
        name, cells = "weights", given if isinstance(given, pd.Series) else np.asarray(given)
        if cells.shape != (rows,):
            raise InputError(f"weights must have one number for each of the {rows:,} rows")
    values = Values(name, cells)
    if odd := values.first_non_number():
        raise InputError(f"the weight in row {odd[0]} of {name!r} is {odd[1]!r}, not a number")
    weights = np.array(values.numbers())
    for bad, fault in [(np.isnan(weights), "missing"), (weights < 0, "negative")]:
        if bad.any():
            raise InputError(f"the weight in row {bad.argmax() + 1} of {name!r} is {fault}")
    if not 0 < weights.sum() <= MAX_WEIGHT:
        raise InputError(
            f"the weights in {name!r} add up to {weights.sum():g}, which must be above 0 and at "
            f"most {MAX_WEIGHT:g}"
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


def _default_kind(values: Values, family: str | None, observations: float) -> str:
    """A test of a stated family sets nothing aside, and takes columns as its own if it can."""
    if family == "gaussian":
        return "continuous"
    kind = kinds.guess_kind(values, observations)
    if family is None:
        return kind
    if kind == "continuous" and not values.first_non_number():
        numbers = values.numbers()
        if len(np.unique(numbers)) > kinds.FEW_LEVELS and (numbers > np.floor(numbers)).any():
            return kind
    return "discrete"


def _suits_gaussian(values: dict[Hashable, Values], chosen: dict[Hashable, str]) -> bool:
    """Constant columns go either way. One that is mostly missing is better binned."""
    continuous = [name for name, kind in chosen.items() if kind == "continuous"]
    return (
        bool(continuous)
        and all(len(values[name].levels) <= 1 for name in chosen if chosen[name] == "discrete")
        and all(2 * values[name].gap_count <= len(values[name]) for name in continuous)
    )


def _as_numbers(values: Values, kind: str, out: NDArray[Any]) -> Column:
    if kind == "discrete":
        if len(values.levels) > 1:
            raise InputError(f"the column {values.name!r} is discrete, and the test is Gaussian")
        number = values.level_numbers[0] if values.levels else None
        out[:] = number or 0
        return Column(values.name, kind, values.levels)
    out[:] = values.numbers()
    return Column(values.name, kind, missing=values.gap_count)


def _as_codes(
    values: Values, kind: str, out: NDArray[Any], weights: NDArray[np.float64] | None, bins: int
) -> Column:
    if kind == "continuous":
        numbers = values.numbers()
        cuts = binning.find_cuts(numbers, weights, bins)
        out[:] = binning.bin_codes(numbers, cuts)
        column = Column(values.name, "binned", binning.bin_names(cuts), cuts)
    elif len(values.levels) > MAX_LEVELS:
        raise InputError(
            f"the column {values.name!r} has {len(values.levels):,} levels, and the limit is "
            f"{MAX_LEVELS:,}"
        )
    else:
        out[:] = values.codes
        column = Column(values.name, kind, values.levels)
    missing = int(np.count_nonzero(out == len(column.levels)))
    return replace(column, missing=missing) if missing else column


def _without_incomplete_rows(table: Table) -> Table:
    incomplete = np.zeros(table.cells.shape[1], bool)
    for name, cells in zip(table.nodes, table.cells, strict=True):
        incomplete |= (
            np.isnan(cells) if table.is_gaussian else cells == len(table.columns[name].levels)
        )
    kept = table.rows(~incomplete)
    if not kept.observations:
        names = [name for name, column in table.columns.items() if column.missing]
        raise InputError(f"no rows are left without a missing cell in {brief(names)}")
    notice = f"dropped {counted(int(incomplete.sum()), 'row')} with missing cells"
    return replace(kept, notices=table.notices + [notice] * bool(incomplete.any()))


def prepare(
    table: Any,
    family: str | None = None,
    *,
    weights: Any = None,
    discrete: Any = None,
    continuous: Any = None,
    ignore: Any = None,
    bins: int | None = None,
    missing: str = "keep",
    missing_values: Any = None,
    only: Collection[Hashable] | None = None,
    for_model: bool = False,
    **file_options: Any,
) -> Table:
    """`family` is "discrete", "gaussian", or None to go by the columns. `only` lists nodes."""
    if isinstance(table, Table):
        return table
    if unknown := [name for name in file_options if name not in FILE_OPTIONS]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    dropping = one_of("missing", missing, ["keep", "drop"]) == "drop"
    bins = None if bins is None else whole_number("bins", bins, 2, 1000)
    loaded, notices = load_columns(table, **file_options)
    rows = len(next(iter(loaded.values()), ()))
    if not rows:
        raise InputError(
            f"the table has no rows in {brief(loaded)}"
            if loaded
            else "the table has no columns and no rows"
        )

    chosen = _stated_kinds(loaded, discrete=discrete, continuous=continuous, ignore=ignore)
    counts = None if weights is None else read_weights(weights, loaded, rows)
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
    observations = rows if counts is None else max(rows, counts.sum())
    values = {
        name: Values(name, cells, as_list(missing_values))
        for name, cells in loaded.items()
        if chosen.get(name) not in ("ignored", "weights")
    }
    if counts is None and (name := kinds.count_column(values)) is not None and name not in chosen:
        notices.append(
            f"{name!r} looks like a count of each row, but was read as a variable: to use it as "
            f"one, pass {option('weights', name)}"
        )
    chosen = {
        name: chosen.get(name) or _default_kind(values[name], family, observations)
        for name in loaded
    }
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

    gaussian = family == "gaussian" or (family is None and _suits_gaussian(values, chosen))
    cells = np.empty((len(nodes), rows), float if gaussian else np.uint16)
    columns = {name: Column(name, kind) for name, kind in chosen.items()}
    for name, out in zip(nodes, cells, strict=True):
        if gaussian:
            columns[name] = _as_numbers(values.pop(name), chosen[name], out)
        else:
            cut_into = bins or binning.default_bins(observations)
            columns[name] = _as_codes(values.pop(name), chosen[name], out, counts, cut_into)
    prepared = Table(columns, cells, counts, notices)
    notices += column_notices(prepared, dropping, for_model)
    if family is None and not for_model:
        notices += search_notices(prepared)
    return _without_incomplete_rows(prepared) if dropping else prepared
