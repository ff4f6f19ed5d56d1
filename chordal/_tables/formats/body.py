"""Having pandas parse the rows of delimited text, and checking what it would pass over."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from typing import IO, Any

import numpy as np
import pandas as pd

from chordal._files.io import blocks_of
from chordal._tables.cells import MISSING_TEXTS, folded, is_gap_mark, is_place_code
from chordal._tables.formats.columns import Cells, Texts, are_empty, has_fractions
from chordal._tables.formats.layout import Layout, Record
from chordal._tables.formats.options import FileOptions
from chordal._tables.numerals import is_number

_PLAIN_NUMBER = re.compile(r"[-+]?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d,\d+\W*$")
_MAYBE_GROUPED = re.compile(r"[-+]?(?:[1-9]\d{0,2}\.\d{3}|\d{1,3})", re.ASCII)
# Before version 3.1, pandas' own parser may get a number's last digit wrong.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


class Form(Enum):
    """What a sample shows of a column, and so how much may be left to pandas."""

    FRACTIONS = auto()
    WHOLE = auto()  # further down, one may have a leading zero
    UNGROUPED = auto()  # the same, and a point further down could mark thousands
    WORDS = auto()  # words, truths or dates
    LITERAL = auto()  # the same, but "NA" may be no gap
    SPELLED = auto()  # numbers whose spelling matters


def _form(name: Any, seen: set[str], has_commas: bool, options: FileOptions) -> Form:
    if seen and not any(is_number(cell) or is_gap_mark(cell) for cell in seen):
        are_codes = all(map(is_place_code, seen))
        return Form.LITERAL if are_codes or options.known or options.not_missing else Form.WORDS
    if options.known and folded(name) not in options.known.numbers:
        return Form.SPELLED
    if not all(map(_PLAIN_NUMBER.fullmatch, seen)):
        return Form.SPELLED
    may_be_grouped = has_commas and all(map(_MAYBE_GROUPED.fullmatch, seen))
    if may_be_grouped or options.decimal == "," or options.holds_codes(name):
        return Form.SPELLED
    pointed = [cell for cell in seen if "." in cell]
    if not pointed:
        return Form.UNGROUPED if options.known else Form.WHOLE
    is_in_doubt = options.known and all(map(_MAYBE_GROUPED.fullmatch, pointed))
    return Form.SPELLED if is_in_doubt else Form.FRACTIONS


def forms_of(layout: Layout, sample: list[Record], options: FileOptions) -> list[Form]:
    rows = [record.cells for record in sample if record.line > layout.lines_above]
    has_commas = any(_DECIMAL_COMMA.search(c) for cells in rows for c in cells if "," in c)
    forms = []
    for at in range(len(layout.names)):
        seen = {cells[at].strip() for cells in rows if at < len(cells)} - MISSING_TEXTS
        forms.append(_form(layout.name_at(at), seen, has_commas, options))
    return forms


def _count_in_tidy(words: Any, character: str) -> int | None:
    """From Arrow's own bytes, which spares a look at each cell. None unless all are tidy ASCII."""
    if getattr(words.dtype, "storage", None) != "pyarrow":
        return None
    count = 0
    for chunk in words.__arrow_array__().cast("large_string").chunks:
        _, offsets, data = chunk.buffers()
        starts = np.frombuffer(offsets, np.int64)[chunk.offset :][: len(chunk) + 1]
        text = np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]]
        if text.max(initial=0) > 127:
            return None
        if text.min(initial=127) <= ord(" "):
            is_space, edges = text <= ord(" "), starts - starts[0]
            if is_space.take(edges, mode="clip").any() or is_space.take(edges - 1).any():
                return None
        count += int(np.count_nonzero(text == ord(character)))
    return count


class Body:
    """The rows of a table, in a stream from where it stands.

    `arguments` are for pandas. They may name the file itself, which it reads faster.
    """

    def __init__(self, stream: IO[bytes], sep: str, forms: list[Form], **arguments: Any) -> None:
        self.stream, self.start, self.sep, self.forms = stream, stream.tell(), sep, forms
        self._arguments: dict[str, Any] = {"filepath_or_buffer": stream} | arguments
        self._by_path = "filepath_or_buffer" in arguments
        self._separators, self._has_leading_zeros = 0, False

    def _take_census(self) -> None:
        seek_zeros = Form.WHOLE in self.forms or Form.UNGROUPED in self.forms
        self.stream.seek(self.start)
        carried = b"\n\n"
        for block in blocks_of(self.stream):
            text = np.frombuffer(carried := carried[-2:] + block, np.uint8)
            opens = text == ord(self.sep)
            self._separators += int(np.count_nonzero(opens[2:]))
            if seek_zeros and not self._has_leading_zeros:
                zeros = (text[1:-1] == ord("0")) & (text[2:] - ord("0") < 10)
                zeros &= opens[:-2] | (text[:-2] <= ord('"'))
                self._has_leading_zeros = bool(zeros.any())

    def _parse(self, forms: list[Form], only: list[int] | None) -> Any:
        if not self._by_path:
            self.stream.seek(self.start)
        gaps: Any = {
            at: [""] if form in (Form.LITERAL, Form.SPELLED) else sorted(MISSING_TEXTS)
            for at, form in enumerate(forms)
        }
        # Naming a type is several times slower than having it inferred.
        texts = {at: object for at, form in enumerate(forms) if form is Form.SPELLED}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                **self._arguments,
                sep=self.sep,
                header=None,
                names=range(len(forms)),
                usecols=only,
                index_col=False,
                keep_default_na=False,
                na_values=gaps,
                dtype=texts or None,
                **_EXACT,
            )

    def _as_cells(self, column: Any, form: Form) -> tuple[Cells | None, int]:
        """With the separators in them. None if pandas' type may have lost something."""
        kind = column.dtype.kind
        if form is Form.WORDS and (within := _count_in_tidy(column.array, self.sep)) is not None:
            return column.array, within
        if form is Form.WORDS and kind == "b":
            return column.to_numpy(), 0
        if form in (Form.WORDS, Form.LITERAL, Form.SPELLED):
            if pd.api.types.infer_dtype(column) not in ("string", "empty"):
                return None, 0
            return (texts := Texts.of(column)), texts.count(self.sep)
        if kind not in ("iu" if form is Form.UNGROUPED else "iuf"):
            return None, 0
        if has_fractions(numbers := column.to_numpy()):
            return numbers, 0
        is_inexact = kind == "f" and max(np.fmax.reduce(numbers), -np.fmin.reduce(numbers)) >= 2**53
        may_be_padded = self._has_leading_zeros and form is not Form.FRACTIONS
        return None if is_inexact or may_be_padded else numbers, 0

    def columns(self, trim: bool) -> list[Cells]:
        """With `trim`, fields beyond the width are known to be empty."""
        with ThreadPoolExecutor(2) as threads:
            census = threads.submit(self._take_census)
            if not self._by_path:  # otherwise the stream is free while pandas reads
                census.result()
            frame = self._parse(self.forms, list(range(len(self.forms))) if trim else None)
            census.result()
            columns = [column for _, column in frame.items()]
            found: list[Any] = list(threads.map(self._as_cells, columns, self.forms))
        if again := [at for at, (cells, _) in enumerate(found) if cells is None]:
            for at, column in self._parse([Form.SPELLED] * len(found), again).items():
                found[at] = self._as_cells(column, Form.SPELLED)
        self._separators -= sum(within for _, within in found)
        return [cells for cells, _ in found]

    def is_regular(self, columns: list[Cells]) -> bool:
        """Whether each row has its fields and something in them. pandas pads short ones."""
        empty = np.ones(len(columns[0]), bool)
        for cells in columns:
            if empty.any():
                empty &= are_empty(cells)
        return not empty.any() and self._separators == len(empty) * (len(columns) - 1)
