"""Delimited text in blocks, each of which reads its cells as the whole would.

The type of a column depends on all its cells, so a first pass collects witnesses of each.
"""

import contextlib
import io
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chordal._files import text as encodings
from chordal._files.io import reading
from chordal._tables.cells import may_be_gap, tidy
from chordal._tables.formats import assembly
from chordal._tables.formats.assembly import Typing
from chordal._tables.formats.body import Form
from chordal._tables.formats.columns import Cells, Texts, typed_if_exact
from chordal._tables.formats.decimals import marks_of
from chordal._tables.formats.delimited import (
    Dialect,
    Irregularities,
    Rows,
    dialect_of,
    parsing_text,
)
from chordal._tables.formats.layout import Layout
from chordal._tables.formats.options import FileOptions
from chordal._tables.formats.records import Lines
from chordal._tables.limits import check_names
from chordal._tables.parts import totals
from chordal._tables.parts.cutting import Span, cut, opened_text, read_spans
from chordal._tables.parts.folders import File, check_same_columns
from chordal._tables.parts.stored import (
    BlockRows,
    Part,
    Piece,
    Run,
    Stored,
    counted_from,
    grouped,
)
from chordal._tables.parts.witnesses import Witnesses
from chordal._tables.source import Source

_HEAD_BYTES, _HEAD_LINES = 2**21, 40
"""More than is sampled of a whole file to find its dialect."""
_MOST_BYTES = 2**24
"""Of a span."""
_TELLING_BYTES = 2**20
_TEXT = pd.Series([""]).dtype


@dataclass(frozen=True)
class _TextFile:
    file: File
    options: FileOptions
    encoding: str
    dialect: Dialect
    left_out: frozenset[int]
    is_plain: bool
    last_filled: int = 0
    """The first line of its last span that has rows, once that is known."""

    @property
    def names(self) -> list[Hashable]:
        return list(map(self.dialect.layout.name_at, range(len(self.dialect.forms))))

    def rows(self, spans: Sequence[Span]) -> Iterator[tuple[Span, Rows, dict[Hashable, Cells]]]:
        """With their cells, among which are the columns that the names of the folders give."""
        with self.named(), opened_text(self.file.path, self.options.encoding) as text:
            for span, data in zip(spans, read_spans(text, spans), strict=True):
                if not (data.isascii() and b"\0" not in data):
                    data = encodings.in_utf8(data, self.encoding, span.line)
                left_out = {at for at in self.left_out if 0 <= at - span.line < span.lines}
                lines = Lines(io.BytesIO(data), left_out, span.line)
                rows = Rows(lines, self.dialect, self.options, span.line >= self.last_filled)
                columns = rows.columns()
                assembly.refuse_repeated_header(columns, rows.layout, rows.line_of, self.options)
                cells = dict(zip(self.names, columns, strict=True))
                for name, value in self.file.constants.items():
                    cells.setdefault(name, Texts(np.zeros(len(columns[0]), np.int8), [value]))
                yield span, rows, cells

    @contextlib.contextmanager
    def named(self) -> Iterator[None]:
        with reading(self.file.name), parsing_text():
            yield

    def line_of(self, span: Span, row: int) -> int:
        return next(rows.line_of(row) for _, rows, _ in self.rows([span]))


_Stretch = tuple[_TextFile, list[Span]]


def _scanned(
    file: File, options: FileOptions, block_rows: BlockRows, notices: list[str]
) -> _Stretch:
    """Reads all its bytes, for their encoding and for the places where records end."""
    expected = options.known.encoding if options.known else None
    guess = partial(encodings.code_page, expected=expected, familiar=options.familiar)

    def dialect_in(encoding: str, said: list[str]) -> tuple[Dialect, frozenset[int]]:
        lines = Lines(io.BytesIO(encodings.in_utf8(head, encoding)), options.skip_lines)
        return dialect_of(lines, options, said), frozenset(lines.left_out)

    def encoding_of(telling: bytes, said: list[str]) -> str:
        return (guess(telling, said) if telling else None) or "utf-8"

    with opened_text(file.path, options.encoding) as text:
        head = text.stream.read(_HEAD_BYTES)
        head += b"".join(text.stream.readline(_MOST_BYTES) for _ in range(_HEAD_LINES))
    is_utf8 = bool(text.encoding) or encodings.is_utf8(io.BytesIO(head))
    assumed, said = text.encoding or encoding_of(b"" if is_utf8 else head, []), list[str]()
    dialect, left_out = dialect_in(assumed, said)
    size = int(block_rows(len(dialect.forms)) * len(head) / (head.count(b"\n") + 1)) + 1
    spans, telling = [], b""
    with opened_text(file.path, options.encoding) as text:
        for span, data in cut(text.stream, min(size, _MOST_BYTES), dialect.sep, left_out):
            spans.append(span)
            if not (text.encoding or data.isascii()):
                is_utf8 = is_utf8 and encodings.is_utf8(io.BytesIO(data))
                telling += encodings.telling_lines(data) * (len(telling) < _TELLING_BYTES)
    encoding = text.encoding or encoding_of(b"" if is_utf8 else telling, notices)
    if encoding != assumed:
        dialect, left_out = dialect_in(encoding, said := [])
    notices += said
    return _TextFile(file, options, encoding, dialect, left_out, text.is_plain), spans


class _Note(NamedTuple):
    """What the first pass saw in a span."""

    path: str
    span: Span
    rows: int
    irregularities: Irregularities
    may_have_summary: bool


class _Findings(NamedTuple):
    witnesses: dict[Hashable, Witnesses]
    notes: list[_Note]

    def merged(self, other: "_Findings") -> "_Findings":
        both = {name: own.merged(other.witnesses[name]) for name, own in self.witnesses.items()}
        return _Findings(both, self.notes + other.notes)


def _ends_of(cells: Mapping[Hashable, Cells], options: FileOptions) -> list[Any]:
    """Typed for the time being, each column by its own cells."""
    found, between = [], slice(totals.END_ROWS, -totals.END_ROWS)
    for name, own in cells.items():
        ends = assembly.without(own, between)
        mark = options.decimal or marks_of(ends).only or "."
        found.append(pd.Series(Typing(options).values(name, ends, mark)))
    return found


def _findings(last_lines: dict[str, int], _: int, part: list[_Stretch]) -> Iterator[_Findings]:
    for file, spans in part:
        for span, rows, cells in file.rows(spans):
            count = len(next(iter(cells.values())))
            is_end = span.line in (1, last_lines[file.file.path]) or rows.found.empty_below
            stands_out = bool(is_end) and totals.may_have_summary(_ends_of(cells, file.options))
            truths = {
                name: Texts.of(pd.Series(own).astype(str))
                for name, own in cells.items()
                if isinstance(own, np.ndarray) and own.dtype == bool
            }
            witnesses = {name: Witnesses.of(own) for name, own in (cells | truths).items()}
            note = _Note(file.file.path, span, count, rows.found, stands_out)
            yield _Findings(witnesses, [note])


@dataclass(frozen=True)
class _Types:
    """What the witnesses have settled."""

    empty: Source
    """The table, without its rows and notices."""
    spelled: frozenset[Hashable]
    as_typed: bool = False
    """Whether text is left for a model's schema to read."""
    texts: frozenset[Hashable] = field(default_factory=frozenset)

    def applied_to(self, file: _TextFile) -> _TextFile:
        """Where the spelling matters in one block, it does in all."""
        forms = list(file.dialect.forms)
        for at, name in enumerate(file.names):
            if name in self.spelled and forms[at] is not Form.LITERAL:
                is_words = forms[at] is Form.WORDS
                if not is_words or name in self.texts:
                    forms[at] = Form.LITERAL if is_words else Form.SPELLED
        return replace(file, dialect=replace(file.dialect, forms=forms))

    def _column(self, name: Hashable, cells: Cells, options: FileOptions) -> Any:
        like = self.empty.columns[name]
        if self.as_typed and name in self.spelled:
            return assembly.as_spelled(cells).astype(_TEXT)
        mark = None if name in self.texts else self.empty.decimals.get(name, ".")
        if mark and isinstance(cells, Texts) and all(may_be_gap(tidy(t)) for t in cells.spellings):
            return like.reindex(range(len(cells)))
        column = pd.Series(Typing(options).values(name, cells, mark), copy=False)
        if isinstance(like.dtype, pd.CategoricalDtype):
            return column.astype("category")
        is_wider = column.dtype.kind in ("M" if like.dtype.kind == "M" else "biu")
        is_wider |= name in self.texts and not column.notna().any()
        return column.astype(like.dtype) if is_wider and like.dtype.kind not in "iu" else column

    def pieces(self, part: list[_Stretch]) -> Iterator[Piece]:
        for file, spans in part:
            for span, _, cells in self.applied_to(file).rows(spans):
                columns = {n: self._column(n, cells[n], file.options) for n in self.empty.columns}
                above = max(span.line - 1, file.dialect.layout.lines_above) * (span.line > 1)
                origin = counted_from(file.file.name, "line", above)
                yield Piece(replace(self.empty, columns=columns), origin)

    def digests(self, _: int, part: list[_Stretch]) -> Iterator[totals.Digest]:
        spans = (span for _, own in part for span in own)
        for span, piece in zip(spans, self.pieces(part), strict=True):
            yield totals.Digest.of(piece.source, span.line)


def _exact_type(cells: Cells) -> Any:
    typed = typed_if_exact(spelled := assembly.as_spelled(cells))
    return None if typed is spelled else typed.dtype


class TextFiles(Stored):
    """The first file shows the separator, and whether there are headers."""

    def __init__(self, files: list[File], options: FileOptions, block_rows: BlockRows) -> None:
        self._options, self._files, self.notices = options, list[_Stretch](), list[str]()
        for file in files:
            with reading(file.name), parsing_text():
                own, spans = _scanned(file, options, block_rows, self.notices)
                check_names([n for n in own.dialect.layout.names if n])
            self._files.append((replace(own, options=self._options), spans))
            first = self._files[0][0]
            columns = ([*each.names, *each.file.constants] for each in (own, first))
            check_same_columns(file.name, next(columns), first.file.name, next(columns))
            options = replace(options, sep=first.dialect.sep, header=own.dialect.layout.has_header)
        self.names = list(dict.fromkeys([*first.names, *first.file.constants]))
        self.rows = sum(
            sum(span.lines for span in spans) - own.dialect.layout.lines_above
            for own, spans in self._files
        )
        self._size = block_rows(len(self.names))
        self._parts: list[Part] = []

    def _grouped(self, files: list[_Stretch]) -> list[list[_Stretch]]:
        stretches = [
            (file, own)
            for file, spans in files
            for own in ([[span] for span in spans] if file.is_plain else [spans])
        ]
        sizes = (sum(span.lines for span in spans) for _, spans in stretches)
        return grouped(stretches, sizes, max(self._size // 2, 1))

    def _first_pass(self, files: list[_Stretch], run: Run) -> _Findings:
        last_lines = {file.file.path: spans[-1].line for file, spans in files}
        work = partial(_findings, last_lines)
        found: _Findings = run(work, self._grouped(files), _Findings.merged)
        return found

    def _types(self, witnesses: dict[Hashable, Witnesses]) -> tuple[_Types, list[str]]:
        first, options = self._files[0][0], self._options
        layout, cells = first.dialect.layout, {n: own.cells() for n, own in witnesses.items()}
        with reading(first.file.name):
            named = assembly.by_name([cells[name] for name in first.names], layout)
            named |= {name: cells[name] for name in first.file.constants}
            table = Typing(options).table(named, first.dialect.sep)
        pages = (encodings.unless_unicode(file.encoding) for file, _ in self._files)
        empty = replace(
            table,
            columns={name: own[:0] for name, own in table.columns.items()},
            notices=[],
            has_names=layout.has_header,
            literal=options.not_missing,
            is_text=True,
            encoding=next(filter(None, pages), None),
            is_decimal_given=bool(options.decimal),
            exact_types={name: _exact_type(own) for name, own in named.items()},
        )
        texts = {
            name
            for name, own in table.columns.items()
            if pd.api.types.infer_dtype(own) in ("string", "categorical")
        }
        spelled = frozenset(name for name in named if witnesses[name].are_spelled)
        return _Types(empty, spelled, texts=frozenset(texts)), table.notices

    def _totals_in(self, own: _Stretch, types: _Types, run: Run, said: list[str]) -> set[int]:
        """The lines to set aside."""
        file, spans = own
        digest = run(types.digests, self._grouped([own]), totals.Digest.merged)
        columns, labels, unseen = digest.table()
        layout: Layout = file.dialect.layout

        def line_of(row: int) -> int:
            line, place = map(int, labels[row].split())
            return file.line_of(next(span for span in spans if span.line == line), place)

        with file.named():
            rows = assembly.rows_set_aside(columns, layout, line_of, self._options, said, unseen)
        return set(map(line_of, rows))

    def _about(self, file: _TextFile, said: list[str]) -> list[str]:
        return [f"{file.file.name}: {own}" for own in said] if len(self._files) > 1 else said

    def _settled(self, run: Run) -> list[Part]:
        findings = self._first_pass(self._files, run)
        types, typing_notices = self._types(findings.witnesses)
        notes: dict[str, list[_Note]] = {}
        for note in findings.notes:
            notes.setdefault(note.path, []).append(note)
        files, notices, has_totals = [], list(self.notices), False
        for file, spans in self._files:
            filled = [note for note in notes[file.file.path] if note.rows]
            last, found = filled[-1].span.line if filled else 0, Irregularities()
            for _, span, _, own, _ in notes[file.file.path]:
                found.empty_between += own.empty_between
                (found.empty_between if span.line < last else found.empty_below).extend(
                    own.empty_below
                )
                found.too_long += own.too_long
            file, said = (
                replace(file, last_filled=last),
                [*found.notices(file.dialect, file.options)],
            )
            is_suspect = any(note.may_have_summary for note in filled[:1] + filled[-1:])
            if is_suspect and (lines := self._totals_in((file, spans), types, run, said)):
                file, has_totals = replace(file, left_out=file.left_out | lines), True
            files.append((file, spans))
            notices += self._about(file, said)
        if has_totals:  # whose label may have been the only word in its column
            types, typing_notices = self._types(self._first_pass(files, run).witnesses)
        if self._options.known:
            types = replace(types, as_typed=True, empty=replace(types.empty, units={}))
        else:
            notices += typing_notices
        self.names, self.notices = list(types.empty.columns), list(dict.fromkeys(notices))
        return [partial(types.pieces, part) for part in self._grouped(files)]

    def parts(self, run: Run) -> list[Part]:
        self._parts = self._parts or self._settled(run)
        return self._parts
