"""Reading later values by a schema, be they cells of a table or evidence."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal._arrays import Flags, Floats
from chordal._errors import InputError
from chordal._support import brief, first_few
from chordal._tables.binning import bin_codes
from chordal._tables.cells import Gaps, gaps_in
from chordal._tables.notation import Notation, date_formats, zone_of
from chordal._tables.numerals import NAME_THE_MARK, Quantity, commonest_unit, unit_notice
from chordal._tables.schema import Field, Schema
from chordal._tables.source import IN_MEMORY, Source
from chordal._tables.units import DATE, DATE_UNITS, SHARE, convert

UNSEEN = 1e-6
"""The probability that `fit` leaves, in each category, for levels that it has not seen."""
_MANY_PERCENT = 10
"""In a column that reaches so far, values of 1% at most may have been meant as shares."""


class UnreadableError(InputError):
    """It keeps the value, so that a table's reader can name its row."""

    value: Any = None

    @staticmethod
    def of(value: Any, message: str) -> "UnreadableError":
        error = UnreadableError(message)
        error.value = value
        return error


def _listed(found: dict[Hashable, list[Any]]) -> str:
    phrases = (f"{brief(values, most=3)} in {name!r}" for name, values in found.items())
    return first_few(phrases, 8, "and in {:,} more columns")


def is_far(field: Field, numbers: Floats) -> Flags:
    return (numbers < field.reach[0]) | (numbers > field.reach[1])


def _in_unit_of(field: Field, quantity: Quantity | None, notation: Notation) -> float:
    """NaN if it cannot be. A bare number is in the notation's unit."""
    if quantity is None or (quantity.unit == DATE != field.notation.unit and field.dtype):
        return math.nan
    if not (wanted := field.notation.unit or notation.unit):
        return float(quantity.number)
    number = convert(quantity.number, quantity.unit or notation.unit, wanted)
    return math.nan if number is None else float(number)


class Reader:
    """Whatever it converts or doubts goes into `notices`.

    A gap gets NaN, or the code after the levels. A level that is not known gets the code after
    that, if `unseen` gives it a probability, and is otherwise refused. A new rating or count gets
    one of the codes that follow, by the level that is nearest to it.
    """

    def __init__(self, schema: Schema, unseen: float, source: Source = IN_MEMORY) -> None:
        self._source, self._unseen_chance = source, unseen
        self._missing_values = schema.missing_values
        self._notations: dict[Hashable, tuple[Notation, str]] = {}
        self.unseen: dict[Hashable, list[Any]] = defaultdict(list)
        self.between: dict[Hashable, list[Any]] = defaultdict(list)
        self._far: dict[Hashable, list[Any]] = {}
        self._said: list[str] = []

    def gaps(self, field: Field) -> Gaps:
        return Gaps(gaps_in(field.name, self._missing_values), self._source)

    def notation_of(self, field: Field) -> tuple[Notation, str]:
        """How a column's numbers were written, and the unit that they were converted to."""
        usual = replace(field.notation, decimal=self._source.decimal or field.notation.decimal)
        return self._notations.get(field.name, (usual, usual.unit))

    def _code(self, field: Field, value: Any) -> int | None:
        marks = dict.fromkeys([self._source.decimal or field.notation.decimal or ".", ".", ","])
        places = (field.place(value, mark) for mark in marks)
        place = next((place for place in places if place is not None), None)
        if place is None and (place := field.place_of_twin(value)) is not None:
            twin = field.column.levels[place]
            self._said.append(f"{value!r} in {field.name!r} was taken for its level {twin!r}")
        return place

    def codes(self, field: Field, values: Sequence[Any]) -> list[int]:
        """Of a category's plain values, none of which is a gap."""
        column, found = field.column, [self._code(field, value) for value in values]
        for at, value in ((at, values[at]) for at, code in enumerate(found) if code is None):
            if not self._unseen_chance:
                raise UnreadableError.of(
                    value,
                    f"the column {column.name!r} has the unseen level {value!r}; the model knows "
                    f"{brief(column.levels)}. Fit it with unseen={UNSEEN:g} to allow for new "
                    "levels",
                )
            if (nearest := field.nearest_place(value)) is None:
                self.unseen[column.name].append(value)
            else:
                self.between[column.name].append(value)
                found[at] = len(column.levels) + 2 + nearest
        return [len(column.levels) + 1 if code is None else code for code in found]

    def _candidates(self, field: Field, values: Sequence[Any]) -> tuple[list[Notation], int]:
        """The ways to read some values, and how many of the first are to be expected."""
        own = field.notation
        if own.unit == DATE:
            formats = [replace(own, date_format=each) for each in date_formats(values[0])]
            return [own, *formats, *(replace(own, unit=unit) for unit in DATE_UNITS[1:])], 1
        texts = [value for value in values if isinstance(value, str)]
        is_doubtful = self._source.is_text and any("," in text for text in texts)
        marks = self._source.decimal or own.decimal or ("" if is_doubtful else ".")
        others = ".," if texts and not self._source.is_decimal_given else ""
        found = [replace(own, decimal=mark) for mark in dict.fromkeys(marks + others)]
        if own.unit == "%" or (not own.unit and any("%" in text for text in texts)):
            found += [replace(notation, unit=SHARE) for notation in found]
        return found, len(marks)

    def _best_reading(self, field: Field, values: Sequence[Any]) -> tuple[Notation, Floats]:
        """That which reads the most values, and then leaves the fewest far outside training."""
        candidates, expected = self._candidates(field, values)
        readings, faults = [], []
        for notation in candidates:
            numbers = np.array([_in_unit_of(field, notation.quantity(v), notation) for v in values])
            readings.append(numbers)
            faults.append((int((~np.isfinite(numbers)).sum()), int(is_far(field, numbers).sum())))
            if faults[-1] == (0, 0) and len(readings) <= expected:
                return notation, numbers
        best = faults.index(min(faults))
        notation, numbers = candidates[best], readings[best]
        unit = field.notation.unit
        if faults[best][0]:
            odd = values[int(np.isfinite(numbers).argmin())]
            wanted = "dates" if unit == DATE else f"numbers in {unit}" if unit else "finite numbers"
            raise UnreadableError.of(odd, f"the column {field.name!r} takes {wanted}, not {odd!r}")
        rivals = [
            at for at, own in enumerate(readings) if not faults[at][0] and any(own != numbers)
        ]
        if best < expected or not rivals:
            return notation, numbers
        rival = min(rivals, key=faults.__getitem__)
        cell = f"{values[int((readings[rival] != numbers).argmax())]!r} in {field.name!r}"
        if faults[rival] == (0, 0):
            remedy = "write it as in ISO 8601" if unit == DATE else NAME_THE_MARK
            raise InputError(f"{cell} can be read in two ways: {remedy}")
        if notation.unit == unit:
            how = notation.date_format or f"the decimal mark {notation.decimal!r}"
            self._said.append(f"{cell} was read by {how}, as fits training")
        return notation, numbers

    def _doubts(self, field: Field, notation: Notation, values: Sequence[Any]) -> Iterator[str]:
        name, wanted = field.name, field.notation.unit or notation.unit
        quantities = [quantity for quantity in map(notation.quantity, values) if quantity]
        written = replace(notation, unit=commonest_unit(quantities) or notation.unit)
        self._notations[name] = written, wanted
        for unit in sorted({q.unit or notation.unit for q in quantities} - {wanted, "", DATE}):
            if wanted:
                yield f"{name!r} was converted from {unit} to {wanted.replace(DATE, 'dates')}"
            elif field.dtype or isinstance(values[0], str):
                yield unit_notice(name, unit)
        are_shares = all(0 <= number <= 1 and not unit for number, unit in quantities)
        if notation.unit == "%" and are_shares and any(values) and field.reach[1] > _MANY_PERCENT:
            yield (
                f"{name!r} is in %, and so {brief(values, most=3)} was taken as a percentage; if "
                "it is a share of 1, multiply it by 100"
            )
        if wanted == DATE and not notation.zone and zone_of(notation.date(values[0])):
            yield f"{name!r} had no time zone in training, and was read in UTC"

    def numbers(self, field: Field, values: Sequence[Any]) -> Floats:
        """Of plain values, none of which is a gap. They come in the unit of training."""
        if not values:
            return np.empty(0)
        notation, numbers = self._best_reading(field, values)
        self._said.extend(self._doubts(field, notation, values))
        self.note_far(field, numbers, values)
        return numbers

    def note_far(self, field: Field, numbers: Floats, values: Sequence[Any] | None = None) -> None:
        if (far := is_far(field, numbers)).any():
            shown = np.unique(numbers[far]).tolist() if values is None else compress(values, far)
            self._far[field.name] = list(shown)

    def cells(self, field: Field, values: Sequence[Any]) -> NDArray[Any]:
        """Codes or numbers, as the model takes them, for plain values that are no gaps."""
        if field.column.kind == "discrete":
            return np.array(self.codes(field, values), int)
        if field.column.kind == "continuous":
            return self.numbers(field, values)
        # A bin may be given by its name.
        codes = np.array([field.codes.get(value, -1) for value in values], int)
        unnamed = [value for value in values if value not in field.codes]
        codes[codes < 0] = bin_codes(self.numbers(field, unnamed), field.column.cuts)
        return codes

    def notices(self) -> Iterator[str]:
        yield from dict.fromkeys(self._said)
        yield from self.surprises()

    def surprises(self) -> Iterator[str]:
        """The notices of values that training did not have."""
        if self.unseen:
            yield (
                f"unseen levels, each given the probability {self._unseen_chance:g} and otherwise "
                f"taken as missing: {_listed(self.unseen)}"
            )
        if self.between:
            yield (
                f"unseen levels, each given the probability {self._unseen_chance:g} and otherwise "
                f"taken as the nearest one: {_listed(self.between)}. To follow the trend, name the "
                "column in continuous (--continuous) when fitting"
            )
        if self._far:
            yield (
                f"far outside training, so the model extrapolates: {_listed(self._far)}. Check the "
                "unit; a code for a gap belongs in missing_values (--missing-values) when fitting"
            )
