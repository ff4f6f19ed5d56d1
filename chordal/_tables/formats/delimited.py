"""CSV and its relatives. The layout is settled here, and pandas parses the body."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import option
from chordal._tables.cells import MISSING_TEXTS, as_number, is_number, tidy
from chordal._tables.formats.layout import Record, find_header, usual_length
from chordal._tables.limits import check_size

# In order of preference, since a comma may be a decimal mark and a space part of a name.
_SEPARATORS = "\t;|, "
_TOTAL = re.compile(r'[ "]*(grand )?(totals?|sum)[ ":]*[\t;|,]', re.IGNORECASE)
_SAMPLE_RECORDS = 300
_SAMPLE_CHARACTERS = 400_000

_Line = tuple[int, str]


def _split(text: str, sep: str) -> list[str]:
    if sep == " ":
        text = text.strip()
    elif '"' not in text:
        return text.split(sep)
    return next(csv.reader([text], delimiter=sep, skipinitialspace=True), [])


def _records(lines: list[_Line], sep: str) -> Iterator[_Line]:
    """Joins the lines that a quoted cell runs over, and drops those with nothing in them."""
    mark, blank = re.escape(sep), f' \t\u00a0"{sep}'
    quoted = re.compile(rf'(?:^|(?<={mark})) *"(?:[^"]|"")*("|\Z)')

    def ends_in_quotes(text: str) -> bool:
        return '"' in text and "" in quoted.findall(text)

    remaining = iter(lines)
    for number, text in remaining:
        if ends_in_quotes(text):
            parts = [text]
            for _, more in remaining:
                parts.append(more)
                if not ends_in_quotes(f'"x{more}'):
                    break
            else:
                raise fault_at(number, "a quote opens here and never closes")
            text = "\n".join(parts)
        if text.strip(blank):
            yield number, text


def _sample(records: Iterator[_Line], sep: str) -> list[Record]:
    sample: list[Record] = []
    size = 0
    for number, text in itertools.islice(records, _SAMPLE_RECORDS):
        sample.append(Record(number, _split(text, sep)))
        size += len(text)
        if size > _SAMPLE_CHARACTERS and len(sample) > 30:
            break
    return sample


def _find_separator(lines: list[_Line]) -> str:
    def agreement(sep: str) -> float:
        try:
            records = [record.cells for record in _sample(_records(lines, sep), sep)]
        except (csv.Error, InputError):
            return 0
        width = usual_length(records) if records else 0
        share = sum(len(cells) == width for cells in records) / len(records) if width > 1 else 0
        # One column of phrases must not pass for several.
        return share if sep != " " else 0.5 * (share == 1)

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else ","


def _check_lengths(body: list[_Line], sep: str, width: int) -> None:
    for number, text in body:
        if sep != " " and '"' not in text and text.count(sep) + 1 == width:
            continue
        cells = _split(text, sep)
        if len(cells) < width or any(map(str.strip, cells[width:])):
            raise fault_at(
                number,
                f"expected {width} fields apart by {sep!r}, found {len(cells)} in {text[:40]!r}. "
                f"Leave the line out with {option('skip_lines', [number])}, or name another "
                "separator with sep (--sep)",
            )


def _check_strays(body: list[_Line], header: str | None, sep: str) -> None:
    """Refuses the lines that would pass for data: a repeated header, and a closing total."""
    # Where the names are numbers, a row may equal them by chance.
    names = None if header is None or all(map(is_number, _split(header, sep))) else header
    strays = [(number, "repeats the header") for number, text in body if text == names]
    totals = [number for number, text in body if _TOTAL.match(text)]
    if len(body) > 2 and totals == [body[-1][0]] and _split(body[-1][1], sep)[1:]:
        strays.append((totals[0], "looks like a total of those above it"))
    for number, fault in strays:
        raise fault_at(
            number,
            f"the line {fault}. Leave it out with {option('skip_lines', [number])}, or if it is "
            f"data, pass {option('header', header is not None)}",
        )


def _parse(body: list[_Line], sep: str, width: int, as_text: bool) -> pd.DataFrame:
    joined = "\n".join(text.strip() if sep == " " else text for _, text in body)
    return pd.read_csv(
        io.BytesIO(joined.encode()),
        sep=sep,
        header=None,
        names=range(width),
        usecols=range(width),
        index_col=False,
        skipinitialspace=True,
        keep_default_na=False,
        na_values=sorted(MISSING_TEXTS),
        dtype=object if as_text else None,
        low_memory=False,
    )


def _distinct_texts(frame: pd.DataFrame) -> dict[Hashable, dict[Any, str | None]]:
    """For each column that pandas left as text: its cells, tidied, or None where missing."""
    found: dict[Hashable, dict[Any, str | None]] = {}
    for at, dtype in frame.dtypes.items():
        if dtype.kind == "O":
            tidied = {cell: tidy(str(cell)) for cell in frame[at].dropna().unique()}
            found[at] = {cell: None if t in MISSING_TEXTS else t for cell, t in tidied.items()}
    return found


def _find_decimal(texts: dict[Hashable, dict[Any, str | None]], has_fractions: bool) -> str:
    """A point, unless columns of numbers with commas in them say otherwise."""
    votes: Counter[str] = Counter()
    doubtful = None
    for cells in texts.values():
        sample = [text for text in itertools.islice(cells.values(), 2000) if text]
        readings = [(t, as_number(t, "."), as_number(t, ",")) for t in sample]
        if sum(point is not None or comma is not None for _, point, comma in readings) <= 0.7 * len(
            sample
        ):
            continue
        for text, point, comma in readings:
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point != comma and "," in text:
                doubtful = text
    if votes:
        return votes.most_common(1)[0][0]
    if doubtful and not has_fractions:
        raise InputError(
            f"the comma in {doubtful!r} could mark decimals or thousands: say which with "
            f"{option('decimal', ',')} or {option('decimal', '.')}"
        )
    return "."


def _finish_text_columns(
    frame: pd.DataFrame, texts: dict[Hashable, dict[Any, str | None]], decimal: str
) -> dict[Hashable, Any]:
    columns: dict[Hashable, Any] = {}
    for at, cells in texts.items():
        numbers = {cell: as_number(text, decimal) for cell, text in cells.items() if text}
        if None not in numbers.values():
            column = frame[at].map(numbers).astype(float)
            whole = bool(((column == np.floor(column)) & (column.abs() < 2**53)).all())
            columns[at] = column.astype(np.int64) if whole else column
        elif decimal == "," and sum(n is not None for n in numbers.values()) > len(numbers) / 2:
            # Whoever reads the odd ones out should find the rest as numbers.
            columns[at] = frame[at].map(cells | {c: n for c, n in numbers.items() if n is not None})
        elif any(cell != text for cell, text in cells.items()):
            columns[at] = frame[at].map(cells)
    return columns


def _read_body(body: list[_Line], sep: str, width: int, decimal: str | None) -> pd.DataFrame:
    if not body:
        return pd.DataFrame(columns=range(width))
    frame = _parse(body, sep, width, as_text=decimal == ",")
    texts = _distinct_texts(frame)
    if decimal is None:
        decimal = _find_decimal(texts, sep == "," and any(d.kind == "f" for d in frame.dtypes))
        if decimal == ",":
            return _read_body(body, sep, width, decimal)
    if changed := _finish_text_columns(frame, texts, decimal):
        return pd.DataFrame(dict(frame.items()) | changed)
    return frame


def _lines_of(text: str, skip_lines: Collection[int], sep: str | None) -> tuple[list[_Line], str]:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if number not in skip_lines and not line.startswith("```")
    ]
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "))):  # Excel's
        return lines[1:], sep or hint[1]
    return lines, sep or _find_separator(lines)


def _names(sample: list[Record]) -> list[str]:
    width = usual_length([record.cells for record in sample])
    names = [tidy(cell) for cell in sample[0].cells]
    first = [record.cells[0] for record in sample[1:]]
    ends_empty = not any(record.cells[-1].strip() for record in sample[1:])
    # R leaves its row names without a heading.
    if len(names) == width - 1 and not ends_empty and len(set(first)) == len(first):
        return ["", *names]
    while len(names) > width and not names[-1]:
        names.pop()
    return names


def _layout_notices(first_line: int, has_title: bool, lacks_header: bool) -> Iterator[str]:
    remedy = option("header", True)
    if has_title:
        yield f"what is above line {first_line} was skipped as a title; {remedy} reads from the top"
    if lacks_header:
        yield (
            "the first row looks like data, so the columns are numbered from 0; if it is a "
            f"header, pass {remedy}"
        )


def _named(frame: pd.DataFrame, names: list[str], has_header: bool) -> pd.DataFrame:
    # Spreadsheets leave columns with neither a name nor a value.
    doubtful = [at for at, name in enumerate(names) if not name] if has_header else [len(names) - 1]
    empty = [at for at in doubtful if frame[at].isna().all()]
    if has_header:
        frame.columns = pd.Index([name or f"column {at + 1}" for at, name in enumerate(names)])
    return frame.iloc[:, np.setdiff1d(range(len(names)), empty)] if empty else frame


def read_delimited(
    text: str,
    sep: str | None,
    decimal: str | None,
    header: bool | None,
    skip_lines: Collection[int],
) -> tuple[pd.DataFrame, list[str]]:
    """The table, and notices of what was assumed."""
    lines, sep = _lines_of(text, skip_lines, sep)
    if not (sep.isascii() and sep not in '"\n'):
        raise InputError(f"{sep!r} cannot separate fields")
    try:
        records = list(_records(lines, sep))
        sample = _sample(iter(records), sep)
        if not sample:
            raise InputError("the file is empty")
        check_size(len(records), usual_length([record.cells for record in sample]) - 1)
        top, has_header = find_header(sample) if header is None else (0, header)
        names = _names(sample[top:]) if has_header else [""] * len(sample[top].cells)
        body = records[top + has_header :]
        _check_lengths(body, sep, len(names))
        if header is None:
            _check_strays(body, records[top][1] if has_header else None, sep)
        frame = _named(_read_body(body, sep, len(names), decimal), names, has_header)
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(f"cannot be read as delimited text: {error}") from None
    return frame, list(
        _layout_notices(sample[top].line, top > 0, header is None and not has_header)
    )
