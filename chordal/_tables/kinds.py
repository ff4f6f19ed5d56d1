"""Guessing what a column is."""

import re
from collections.abc import Hashable, Iterable

import numpy as np

from chordal._tables.numerals import SIGNS, as_quantity
from chordal._tables.units import DATE
from chordal._tables.values import Values

FEW_LEVELS = 10
MOST_CODES = 32
"""Whole numbers that count up from 0 or 1 are taken for codes up to this many."""

_MOST_UNITS = 4
_IDENTIFIER_NAME = re.compile(
    r"(?i:(?:^|[\W_])(?:id|uuid|key|index|idx|no|nr|number|row|row_?names?)$"
    r"|^id[\W_]|^unnamed|^column 1$)|[a-z]I[Dd]$"
)
_COUNT_NAME = re.compile(r"(?i)freq\.?|frequency|frequencies|counts?")
_WEIGHT_NAME = re.compile(r"(?i)n|w|wt|weights?|cases|total")


def _is_identifier(values: Values, numbers: list[float], observations: float) -> bool:
    """For whole numbers that all differ. In a table of counts, so may those of a variable."""
    named = len(numbers) >= 5 and bool(_IDENTIFIER_NAME.search(str(values.name)))
    if len(numbers) < observations:
        return named and len(numbers) > FEW_LEVELS
    consecutive = max(numbers) - min(numbers) + 1 == len(numbers) > FEW_LEVELS
    return named or (consecutive and not values.notation.unit)


def _has_several_units(values: Values) -> bool:
    """Measurements such as "81 kg" and "179 lb", which are to be refused and not set aside."""
    found = [
        as_quantity(level) if isinstance(level, str) else None for level in values.levels[:200]
    ]
    units = [quantity.unit for quantity in found if quantity]
    return len(units) >= 0.8 * len(found) and len(set(units)) <= _MOST_UNITS


def guess_kind(values: Values, observations: float) -> str:
    """One of "discrete", "continuous" and "identifier". Weights count towards `observations`."""
    if values.has_many_fractions(MOST_CODES):
        return "continuous"
    count = len(values.levels)
    # These need not be read as numbers, which takes longer than all the rest.
    if count < observations and (values.is_categorical or (count <= 2 and values.is_whole)):
        return "discrete"
    numbers = [number for number in values.level_numbers if number is not None]
    if count <= 2 and not np.isinf(numbers).any():
        measured = count == observations == len(numbers) == 2 and any(n % 1 for n in numbers)
        return "continuous" if measured else "discrete"
    unit = values.notation.unit
    if unit == DATE and len(numbers) == count:
        if count <= min(MOST_CODES, observations / 2):
            return "discrete"
        return "identifier" if count == np.count_nonzero(values.codes < count) else "continuous"
    # Many numbers with a few words among them are measurements with slips, to be refused later.
    if len(numbers) < count and not (len(numbers) > FEW_LEVELS and len(numbers) >= 0.8 * count):
        nearly_unique = count > 20 and count > observations / 2
        if not (nearly_unique or count == observations >= 5):
            return "discrete"
        return "continuous" if _has_several_units(values) else "identifier"
    if np.isinf(numbers).any():
        return "continuous"
    if unit and unit not in SIGNS and count <= min(FEW_LEVELS, observations - 1):
        return "discrete"
    whole = all(number.is_integer() for number in numbers)
    if whole and count == len(values) and _is_identifier(values, numbers, observations):
        return "identifier"
    if count <= FEW_LEVELS and count <= observations / (2 if whole else 5):
        return "discrete"
    codes = whole and min(numbers) in (0, 1) and max(numbers) - min(numbers) < 1.2 * count
    return "discrete" if codes and count <= min(MOST_CODES, observations / 5) else "continuous"


def labels_repeated_rows(values: Values, columns: Iterable[Values]) -> bool:
    """Whether a column would be an identifier, were equal rows given once with their count."""
    if not _IDENTIFIER_NAME.search(str(values.name)) or values.has_many_fractions(1):
        return False
    numbers = values.level_numbers
    if values.is_categorical or not FEW_LEVELS < len(numbers) == int(values.codes.max()) + 1:
        return False
    if not all(number is not None and number.is_integer() for number in numbers):
        return False
    a_row_with = np.empty(len(numbers), np.intp)
    a_row_with[values.codes] = np.arange(len(values))
    fellows = a_row_with[values.codes]
    return all(other.agrees_with_rows(fellows) for other in columns)


def count_column(columns: dict[Hashable, Values]) -> Hashable | None:
    """The name of a column that seems to count how often each row was seen."""
    for name, values in columns.items():
        plainly = _COUNT_NAME.fullmatch(str(name))
        if not (plainly or _WEIGHT_NAME.fullmatch(str(name))) or values.has_many_fractions(1):
            continue
        if not all(n is not None and n >= 0 and n.is_integer() for n in values.level_numbers):
            continue
        if plainly:
            return name
        # Otherwise the rest must look like the cells of a contingency table.
        others = [other for other in columns.values() if other is not values]
        if 0 < len(others) <= 20 and all(
            not other.has_many_fractions(1) and len(other.levels) <= len(other) / 2
            for other in others
        ):
            cells = np.stack([other.codes for other in others], axis=1)
            if len(np.unique(cells, axis=0)) == len(cells):
                return name
    return None
