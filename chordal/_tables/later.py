"""A whole table that comes after training: finding the schema's columns in it, and reading them."""

import contextlib
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Flags
from chordal._errors import InputError, warn
from chordal._support import brief, counted
from chordal._tables.binning import bin_codes
from chordal._tables.cells import MISSING_TEXTS, folded
from chordal._tables.column import Column
from chordal._tables.reader import Reader, UnreadableError, is_far
from chordal._tables.schema import Field, Schema
from chordal._tables.source import Source
from chordal._tables.values import Values

Labels = dict[Hashable, Hashable]
"""For each of the schema's columns that a table has, its label there."""
Say = Callable[[Iterable[str]], object]


def by_name(labels: Collection[Hashable], names: Collection[Hashable]) -> Labels:
    """Exactly, or else where just one label differs from just one name in case or spacing."""
    found: Labels = {name: name for name in names if name in labels}
    twins: dict[str, tuple[list[Hashable], list[Hashable]]] = {}
    for side, each in enumerate([names, labels] if len(found) < len(names) else []):
        for name in (name for name in each if name not in found):
            twins.setdefault(folded(name), ([], []))[side].append(name)
    return found | {
        own[0]: other[0] for own, other in twins.values() if len(own) == len(other) == 1
    }


def _by_position(source: Source, schema: Schema, targets: Collection[Hashable]) -> Labels | None:
    """The table may lack what is no node, the weights, or the targets."""
    columns = schema.columns
    unweighted = [name for name in columns if columns[name].kind != "weights"]
    whole = [list(columns), [field.name for field in schema.nodes], unweighted]
    choices = whole + [[name for name in each if name not in targets] for each in whole]
    fitting = [names for names in choices if len(names) == len(source.columns)]
    if targets and fitting and fitting[0] != fitting[-1]:
        raise InputError(
            f"the table's columns have no names, and could be {brief(fitting[0])} or "
            f"{brief(fitting[-1])}: name them, or give all {len(columns)}"
        )
    return dict(zip(fitting[0], source.columns, strict=True)) if fitting else None


def _is_numbered(names: Collection[Hashable]) -> bool:
    return list(names) == list(range(len(names)))


def find_columns(
    source: Source, schema: Schema, targets: Collection[Hashable] | None, say: Say = warn
) -> Labels:
    labels, fields = by_name(source.columns, schema.fields), schema.fields
    wanted = [field.name for field in schema.nodes if field.name not in (targets or ())]
    lacking = [name for name in wanted if name not in labels]
    is_found = (
        not lacking if source.has_names else len(labels) == len(fields) == len(source.columns)
    )
    either_is_numbered = _is_numbered(source.columns) or (_is_numbered(fields) and not labels)
    if not is_found and either_is_numbered:
        if placed := _by_position(source, schema, targets or ()):
            if not _is_numbered(source.columns):
                say([f"the model has no names, so {brief(source.columns)} go by position"])
            return placed
        if not source.has_names:
            raise InputError(
                f"X has {len(source.columns)} features, but DecomposableModel is expecting "
                f"{len(fields)} features as input: its columns have no names, and it was fitted on "
                f"{len(fields)}: {brief(fields)}"
            )
    if lacking and (targets is None or not any(field.name in labels for field in schema.nodes)):
        raise InputError(
            f"the table lacks the columns {brief(lacking)}; it has {brief(source.columns)}"
        )
    if twins := [
        f"{label!r} for {name!r}" for name, label in labels.items() if str(name) != str(label)
    ]:
        say([f"columns were taken for the model's by their names: {', '.join(twins)}"])
    return labels


class LaterTable:
    """All nodes must be there, unless there are `targets`: nodes that are not read, and whose
    absence needs no notice. A node that is not read is all gaps. A table that `is_partial` is
    expected to lack nodes, but not to have other columns. Its notices go to `say`."""

    def __init__(
        self,
        source: Source,
        schema: Schema,
        unseen: float,
        targets: Collection[Hashable] | None,
        is_partial: bool = False,
        say: Say = warn,
    ) -> None:
        say(source.notices)
        self.source, self.schema, self.reader = source, schema, Reader(schema, unseen, source)
        self.labels = find_columns(source, schema, targets, say)
        absent = (field.name for field in schema.nodes if field.name not in self.labels)
        if is_partial:
            nodes = {self.labels.get(field.name) for field in schema.nodes}
            if others := [label for label in source.columns if label not in nodes]:
                say([f"left out, as they are no nodes of the model: {brief(others)}"])
        elif lacking := [name for name in absent if name not in (targets or ())]:
            columns = counted(len(lacking), "column")
            say([f"the table lacks {columns}, taken as missing: {brief(lacking)}"])
        self.cells = [
            self.read(field, source.columns[self.labels[field.name]])
            if field.name in self.labels and field.name not in (targets or ())
            else np.full(source.rows, len(field.column.levels) or np.nan)
            for field in schema.nodes
        ]
        say(self.reader.notices())

    @cached_property
    def gaps(self) -> dict[int, Flags]:
        """Of the nodes that the table has, and that have any. An unseen level is no gap."""
        found = {}
        for v, (field, cells) in enumerate(zip(self.schema.nodes, self.cells, strict=True)):
            levels = len(field.column.levels)
            own = cells == levels if levels else np.isnan(cells)
            if field.name in self.labels and own.any():
                found[v] = own
        return found

    def gaps_of_constants(self) -> Iterator[tuple[Field, Any, Any, Any]]:
        """Of those that are no nodes: each as a category, its codes, gaps and answers."""
        for name, value in self.schema.constants.items():
            field = replace(self.schema.fields[name], column=Column(name, "discrete", (value,)))
            if name in self.labels:
                values = self.values(field, self.source.columns[self.labels[name]])
                codes = np.array([field.place(own) is None for own in values.levels] + [True], int)
                if (gaps := values.codes == len(values.levels)).any():
                    yield field, codes[values.codes], gaps, np.zeros(gaps.sum(), int)

    def values(self, field: Field, column: Any) -> Values:
        return Values(field.name, column, self.reader.gaps(field), field.declared)

    def _plain_numbers(self, field: Field, column: Any) -> NDArray[Any] | None:
        """All at once, where nothing about them is in doubt."""
        if not field.takes_bare_numbers:
            return None
        has_commas = self.reader.notation_of(field)[0].decimal == ","
        if self.source.is_text and column.dtype.kind == "O" and not has_commas:
            with contextlib.suppress(ValueError):
                texts = pd.Series(column)
                parsed: Any = texts.mask(texts.isin(MISSING_TEXTS)).to_numpy(
                    object, na_value=np.nan
                )
                parsed = parsed.astype(float)
                column = column if is_far(field, parsed).any() else parsed
        values = self.values(field, column)
        if not values.is_numeric or values.notation.unit:
            return None
        self.reader.note_far(field, numbers := values.numbers())
        return numbers

    def read(self, field: Field, column: Any) -> NDArray[Any]:
        kind, gap = field.column.kind, len(field.column.levels)
        if kind != "discrete" and (numbers := self._plain_numbers(field, column)) is not None:
            return numbers if kind == "continuous" else bin_codes(numbers, field.column.cuts)
        values = self.values(field, column)
        places = np.full(
            len(values.levels) + 1, gap or np.nan, np.min_scalar_type(2 * gap + 1) if gap else float
        )
        # A categorical may declare levels that no row has.
        used = np.flatnonzero(np.bincount(values.codes)[: len(values.levels)]).tolist()
        try:
            places[used] = self.reader.cells(field, [values.levels[at] for at in used])
        except UnreadableError as error:
            row = 1 + (values.codes == values.levels.index(error.value)).argmax()
            raise InputError(f"row {row}: {error}") from None
        return places.take(values.codes)
