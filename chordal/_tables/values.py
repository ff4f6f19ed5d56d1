"""One column's cells, of any dtype, as levels or as numbers."""

import datetime
from collections.abc import Collection, Hashable, Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chordal._arrays import Floats
from chordal._errors import InputError
from chordal._support import brief, cached, option
from chordal._tables.cells import Gaps, is_gap_mark, may_be_gap, plain
from chordal._tables.notation import Notation
from chordal._tables.numerals import as_quantity, is_in_unit

_SMALL_RANGE, _FEW_CODES = 256, 12
_FIRST_DATE, _LAST_DATE = 1900_00_00, 2100_00_00
_BARE = {mark: Notation(decimal=mark) for mark in (None, ".", ",")}
_TELLING_TYPES = (str, int, Decimal, datetime.date, datetime.timedelta)


def _in_order(levels: Collection[Any]) -> list[Any]:
    try:
        return sorted(levels)
    except TypeError:
        return sorted(levels, key=lambda level: (type(level).__name__, str(level)))


def _occurring(codes: NDArray[np.uint8], count: int) -> list[bool]:
    """The first and the last of so many codes do. A comparison is far quicker than a count."""
    if count <= 2:
        return [True] * count
    if count > _FEW_CODES:
        return [bool(n) for n in np.bincount(codes)]
    return [code in (0, count - 1) or bool((codes == code).any()) for code in range(count)]


def _unwrapped(cells: Any) -> Any:
    """A numpy array, or a Series of a dtype that numpy has nothing exact for."""
    if type(cells) is np.ndarray:
        return cells.astype(object) if cells.dtype.kind == "T" else cells
    if isinstance(cells, pd.Series):
        if isinstance(cells.dtype, np.dtype):
            return cells.to_numpy()
        if cells.dtype.kind == "f":
            return cells.to_numpy(getattr(cells.dtype, "numpy_dtype", float), na_value=np.nan)
        if hasattr(getattr(cells.dtype, "pyarrow_dtype", None), "index_type"):
            return cells.array.__arrow_array__().to_pandas()  # type: ignore[attr-defined]
        return cells
    if np.ma.isMaskedArray(cells):
        return np.where(np.ma.getmaskarray(cells), None, cells.data.astype(object))  # type: ignore[call-overload]
    return cells.astype(object) if cells.dtype.kind == "T" else cells


class Values:
    """`declared` levels, or else those of a categorical, are missing only if the user names them.
    With `rows`, only those cells are read, and errors still count the rows of the whole."""

    def __init__(
        self,
        name: Hashable,
        cells: Any,
        gaps: Gaps,
        declared: Collection[Any] = (),
        rows: NDArray[np.intp] | None = None,
        decimal: str | None = None,
    ) -> None:
        self.name, self.dtype, self._gaps, self._declared = name, cells.dtype, gaps, declared
        self._rows, self._decimal = rows, decimal
        self._cells = cells = _unwrapped(cells if rows is None else cells.take(rows))
        self.is_categorical = isinstance(cells.dtype, pd.CategoricalDtype)
        self.dtype = cells.dtype if self.is_categorical else self.dtype
        self.is_ordered = self.is_categorical and bool(cells.dtype.ordered)
        self.is_numeric = isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf"
        self.is_whole = self.is_numeric and cells.dtype.kind != "f"
        self.lacks_gaps = False
        """Set once the levels are known, where that is plain without a look at the codes."""
        self.marks: list[str] = []
        """The gaps that other programs wrote, which are known once the levels are."""

    @property
    def is_plain_floats(self) -> bool:
        """Whether `numbers()` is the cells themselves."""
        return self.is_numeric and self._cells.dtype == float and self._floats() is self._cells

    def __len__(self) -> int:
        return len(self._cells)

    def _row_number(self, place: np.intp) -> int:
        return 1 + int(place if self._rows is None else self._rows[place])

    def agrees_with_rows(self, others: NDArray[np.intp]) -> bool:
        """Whether each cell equals that in the row that `others` has for it."""
        cells = self._cells if self.is_numeric else self.codes
        return np.array_equal(cells, cells[others], equal_nan=True)

    def _factorize(self) -> tuple[NDArray[Any], list[Any]]:
        cells = self._cells
        if self.is_categorical:
            return cells.array.codes, cells.array.categories.tolist()
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biu" and len(cells):
            low, high = int(cells[cells.argmin()]), int(cells[cells.argmax()])
            if high - low < _SMALL_RANGE:
                # Wrapping around is harmless, as the true differences fit a byte.
                codes = cells.astype(np.uint8, copy=False)
                codes = codes - np.uint8(low % _SMALL_RANGE) if low else codes
                present = _occurring(codes, high - low + 1)
                kind = bool if cells.dtype.kind == "b" else int
                return codes, [kind(low + at) if n else None for at, n in enumerate(present)]
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
            found, floats = pd.factorize(cells.astype(float, copy=False))
            return found, floats.tolist() if cells.itemsize >= 8 else list(
                floats.astype(cells.dtype)
            )
        if isinstance(cells, np.ndarray):
            native = cells.astype(cells.dtype.newbyteorder("="), copy=False)
            cells = pd.Series(native, dtype=object if native.dtype == object else None)
        try:
            found, distinct = pd.factorize(cells)
        except (TypeError, NotImplementedError):
            raise InputError(
                f"the column {self.name!r} holds lists or other things that cannot be levels: "
                f"leave it out with {option('ignore', [self.name])}"
            ) from None
        return found, distinct.tolist()

    @cached
    def _coded(self) -> tuple[NDArray[Any], dict[Any, Any]]:
        codes, cells = self._factorize()
        if codes.dtype.kind == "u" and not self._gaps.numbers and None not in cells:
            self.lacks_gaps = True
            return codes, dict(zip(cells, cells, strict=True))  # a full range of whole numbers
        distinct = [plain(cell) for cell in cells]
        declared = self._declared or (set(distinct) if self.is_categorical else ())
        gaps = self._gaps.among(distinct, declared)
        texts = (gap for gap in gaps if isinstance(gap, str) and not self._gaps.is_named(gap))
        self.marks = sorted(filter(is_gap_mark, texts))
        first_cells = dict(zip(reversed(distinct), reversed(cells), strict=True))
        present = dict.fromkeys(level for level in distinct if level not in gaps)
        levels = list(present) if self.is_categorical else _in_order(present)
        if levels != distinct or (codes.dtype.kind != "u" and codes.min(initial=0) < 0):
            places = {level: place for place, level in enumerate(levels)}
            # The last entry is for pandas' code -1.
            recoding = [*(places.get(level, len(levels)) for level in distinct), len(levels)]
            codes = np.array(recoding, np.min_scalar_type(len(levels)))[codes]
        return codes, {level: first_cells[level] for level in levels}

    @property
    def codes(self) -> NDArray[Any]:
        """Each cell's place among `levels`; one past them where it is missing."""
        return self._coded[0]

    @property
    def spellings(self) -> dict[Any, Any]:
        """For each level, the first cell that has it, as it was given."""
        return self._coded[1]

    @cached
    def levels(self) -> tuple[Any, ...]:
        """In sorted order, or a categorical's own, which may have levels that no cell has."""
        return tuple(self._coded[1])

    @cached
    def example(self) -> Any:
        """A cell that shows how the column writes its numbers. The longest text shows the most."""
        if self.is_numeric:
            return None
        cells = (c if isinstance(c, str) else level for level, c in self.spellings.items())
        telling = (cell for cell in cells if isinstance(cell, _TELLING_TYPES))
        return max(telling, key=lambda c: len(c) if isinstance(c, str) else 0, default=None)

    @cached
    def notation(self) -> Notation:
        if self.is_numeric:
            # Plain numbers are spared being sorted into levels, unless they may be dates.
            seen = (cell for cell in self._cells if cell == cell and cell not in self._gaps.numbers)
            if not _FIRST_DATE < float(next(seen, 0)) < _LAST_DATE:
                return _BARE[self._decimal]
        return Notation.of(self.levels, self._decimal)

    @cached
    def level_numbers(self) -> list[float | None]:
        """None for a level that is no number in the column's unit."""
        if self.is_numeric and not self.notation.unit:
            return list(map(float, self.levels))
        unit = self.notation.unit
        found = map(self.notation.quantity, self.levels)
        return [float(q.number) if q and is_in_unit(q, unit) else None for q in found]

    def put_in_order(self, order: list[Any]) -> None:
        """Makes the levels those of `order`, in which they may be spelled as text."""
        places = {str(plain(level)): place for place, level in enumerate(order)}
        used = np.bincount(self.codes, minlength=len(self.levels))
        if len(places) < len(order):
            raise InputError(f"the order of {self.name!r} names a level twice")
        for level, count in zip(self.levels, used, strict=False):
            if count and str(level) not in places:
                raise InputError(f"the order of {self.name!r} lacks its level {level!r}")
        own = {str(level): level for level in self.levels}
        recoding = [*(places.get(text, len(order)) for text in own), len(order)]
        self.levels = tuple(own.get(t, level) for t, level in zip(places, order, strict=True))
        vars(self).pop("level_numbers", None)
        self._coded = np.array(recoding)[self.codes], self.spellings

    def first_non_number(self) -> tuple[int, Any] | None:
        """A row, counted from 1, and its cell."""
        if self.is_numeric:
            return None
        odd = np.array([number is None for number in self.level_numbers] + [False])[self.codes]
        if not odd.any():
            return None
        return self._row_number(odd.argmax()), self.levels[self.codes[odd.argmax()]]

    @cached
    def gap_count(self) -> int:
        """How many of `numbers()` are missing. Refuses infinities."""
        found = self._floats()
        finite = np.count_nonzero(np.isfinite(found))
        if finite < len(found) and np.isinf(found).any():
            raise InputError(
                f"the column {self.name!r} has an infinite value in row "
                f"{self._row_number(np.isinf(found).argmax())}: correct it, or treat it as missing "
                f"with {option('missing_values', ['inf', '-inf'])}"
            )
        return len(found) - int(finite)

    def numbers(self) -> Floats:
        """Finite, or NaN where missing. It may be the user's own array."""
        _ = self.gap_count
        return self._floats()

    def _floats(self) -> Floats:
        if odd := self.first_non_number():
            raise InputError(
                f"the column {self.name!r} has {odd[1]!r} in row {odd[0]}, which is not a number"
                f"{' in the unit of the others' if as_quantity(str(odd[1])) else ''}. "
                f"Treat that as missing with {option('missing_values', [odd[1]])}, the column as "
                f"categories with {option('discrete', [self.name])}, or leave it out with "
                f"{option('ignore', [self.name])}"
            )
        if not self.is_numeric or self.notation.unit:
            return np.array([*self.level_numbers, None], float).take(self.codes)
        found: Floats = self._cells.astype(float, copy=False)
        if not self._gaps.numbers:
            return found
        with np.errstate(over="ignore"):  # they are compared in the column's own precision
            named = np.array(self._gaps.numbers, np.result_type(self._cells.dtype, 1.0))
        return np.where(np.isin(found, named), np.nan, found)

    def has_many_fractions(self, many: int) -> bool:
        """A quick look that spares a column of measurements from being sorted into levels."""
        if not (self.is_numeric and self._cells.dtype.kind == "f"):
            return False
        head = self._cells[: 8 * many]
        return len(np.unique(head[np.isfinite(head) & (head != np.floor(head))])) > many

    def gap_notices(self) -> Iterator[str]:
        """Of texts that were taken for gaps, and of those that might have been."""
        if self.is_numeric:
            return
        texts = [level for level in self.levels if isinstance(level, str)]
        if self.marks:
            yield f"{brief(self.marks)} among the numbers of {self.name!r} was read as missing"
        if kept := list(filter(may_be_gap, texts)):
            why = (
                "a declared category, and so a level" if self.is_categorical else "read as a level"
            )
            yield (
                f"{brief(kept)} in {self.name!r} is {why}; to make it missing, pass "
                f"{option('missing_values', kept)}"
            )
