"""Having pandas parse the rows of delimited text, and checking what it would pass over."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from chordal._files.io import blocks_of
from chordal._tables.cells import MISSING_TEXTS, folded
from chordal._tables.formats.columns import Cells, Texts
from chordal._tables.formats.layout import Layout, Record
from chordal._tables.formats.options import FileOptions
from chordal._tables.numerals import is_number

_PLAIN_NUMBER = re.compile(r"[-+]?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d,\d+\W*$")
_MAYBE_GROUPED = re.compile(r"[-+]?(?:[1-9]\d{0,2}\.\d{3}|\d{1,3})", re.ASCII)
# Before version 3.1, pandas' own parser may get a number's last digit wrong.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


@dataclass(frozen=True)
class Plan:
    """By place. The other columns are plain numbers, as far as a sample shows."""

    words: set[int]
    numerals: set[int]
    """Numbers whose spelling matters, which pandas must not convert."""

    whole: set[int]
    """Numbers that pandas may convert only if they are all written as whole ones."""

    @staticmethod
    def of(layout: Layout, sample: list[Record], options: FileOptions) -> "Plan":
        rows = [record.cells for record in sample if record.line > layout.lines_above]
        has_commas = any(_DECIMAL_COMMA.search(c) for cells in rows for c in cells if "," in c)
        plan, known = Plan(set(), set(), set()), options.known
        for at in range(len(layout.names)):
            seen = {cells[at].strip() for cells in rows if at < len(cells)} - MISSING_TEXTS
            name, pointed = layout.name_at(at), [cell for cell in seen if "." in cell]
            if known and folded(name) not in known.numbers:
                plan.numerals.add(at)
            elif not all(map(_PLAIN_NUMBER.fullmatch, seen)):
                (plan.numerals if known or any(map(is_number, seen)) else plan.words).add(at)
            elif (
                (has_commas and all(map(_MAYBE_GROUPED.fullmatch, seen)))
                or options.decimal == ","
                or options.holds_codes(name)
            ):
                plan.numerals.add(at)
            elif known and all(map(_MAYBE_GROUPED.fullmatch, pointed)):
                (plan.numerals if pointed else plan.whole).add(at)
        return plan


class _Census(NamedTuple):
    separators: int
    has_leading_zeros: bool


class Body:
    """The rows of a table, in a stream from where it stands.

    `arguments` are for pandas. They may name the file itself, which it reads faster.
    """

    def __init__(self, stream: IO[bytes], sep: str, width: int, **arguments: Any) -> None:
        self.stream, self.start, self.sep, self.width = stream, stream.tell(), sep, width
        self._by_path = "filepath_or_buffer" in arguments
        self._source: dict[str, Any] = {"filepath_or_buffer": stream} | arguments

    def _take_census(self) -> _Census:
        self.stream.seek(self.start)
        separators, has_zeros, carried = 0, False, b"\n\n"
        for block in blocks_of(self.stream):
            text = np.frombuffer(carried := carried[-2:] + block, np.uint8)
            opens = text == ord(self.sep)
            separators += int(np.count_nonzero(opens[2:]))
            if (
                not has_zeros
                and (zeros := (text[1:-1] == ord("0")) & (text[2:] - ord("0") < 10)).any()
            ):
                has_zeros = bool((zeros & (opens[:-2] | (text[:-2] <= ord('"')))).any())
        return _Census(separators, has_zeros)

    def _parse(self, plan: Plan, only: list[int] | None) -> Any:
        if not self._by_path:
            self.stream.seek(self.start)
        texts = plan.words | plan.numerals
        gaps: Any = {at: [""] if at in texts else sorted(MISSING_TEXTS) for at in range(self.width)}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                **self._source,
                sep=self.sep,
                header=None,
                names=range(self.width),
                usecols=only,
                index_col=False,
                keep_default_na=False,
                na_values=gaps,
                dtype=dict.fromkeys(plan.numerals, object) or None,
                **_EXACT,
            )

    def _as_cells(self, column: "pd.Series[Any]", is_text: bool) -> Cells | None:
        """None if the type that pandas gave the column may have lost something."""
        if column.dtype.kind == "b":
            return column.to_numpy()
        if is_text or column.dtype.kind not in "iuf":
            sound = is_text and pd.api.types.infer_dtype(column) in ("string", "empty")
            return Texts.of(column) if sound else None
        numbers = column.to_numpy()
        if numbers.dtype.kind == "f":
            if not len(numbers) or (np.modf(numbers[:1000])[0] ** 2 > 0).any():
                return numbers
            if max(np.fmax.reduce(numbers), -np.fmin.reduce(numbers)) >= 2**53:
                return None
        return None if self._census.has_leading_zeros else numbers

    def columns(self, plan: Plan, trim: bool) -> list[Cells]:
        """With `trim`, fields beyond the width are known to be empty."""
        texts = plan.words | plan.numerals
        with ThreadPoolExecutor(2) as threads:
            # The stream is free while pandas reads the path.
            census = threads.submit(self._take_census) if self._by_path else None
            frame = self._parse(plan, list(range(self.width)) if trim else None)
            self._census = census.result() if census else self._take_census()
            columns = [column for _, column in frame.items()]
            found = list(threads.map(self._as_cells, columns, map(texts.__contains__, frame)))
        for at in plan.whole:
            found[at] = found[at] if frame[at].dtype.kind in "iu" else None
        if again := [at for at, cells in enumerate(found) if cells is None]:
            frame = self._parse(Plan(set(), set(again), set()), again)
        return [Texts.of(frame[at]) if cells is None else cells for at, cells in enumerate(found)]

    def is_regular(self, columns: list[Cells]) -> bool:
        """Whether each row has its fields and something in them. pandas pads short ones."""
        empty = np.ones(len(columns[0]), bool)
        for cells in columns:
            if empty.any():
                empty &= cells.are("") if isinstance(cells, Texts) else cells != cells
        within = sum(cells.count(self.sep) for cells in columns if isinstance(cells, Texts))
        return not empty.any() and self._census.separators == within + len(empty) * (self.width - 1)
