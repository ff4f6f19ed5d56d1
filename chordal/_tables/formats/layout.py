"""Finding the header among a file's first records."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._support import option
from chordal._tables.cells import ISO_DATE, folded, may_be_gap, tidy
from chordal._tables.formats.options import FileOptions
from chordal._tables.limits import check_size
from chordal._tables.numerals import is_number
from chordal._tables.source import Known

MOST_PREAMBLE = 20
RECORDS_SAMPLED = 300
_COLUMNS_SAMPLED = 60


@dataclass(frozen=True)
class Record:
    line: int
    cells: list[str]
    last_line: int

    @property
    def is_blank(self) -> bool:
        return not any(map(tidy, self.cells))


def usual_length(records: Sequence[Sequence[str]]) -> int:
    """The commonest number of fields, and of those that tie, the latest."""
    return Counter(map(len, reversed(records))).most_common(1)[0][0]


def _is_value(cell: str) -> bool:
    return cell.replace(".", "", 1).isdecimal() or is_number(cell) or bool(ISO_DATE.fullmatch(cell))


class _Profile:
    """What one column's cells are like, to judge whether a cell above them is one of them."""

    def __init__(self, cells: list[str]) -> None:
        self.seen = Counter(map(tidy, cells))
        for gap in list(filter(may_be_gap, self.seen)):
            del self.seen[gap]
        total = sum(self.seen.values())
        numbers = sum(count for cell, count in self.seen.items() if _is_value(cell))
        self.numeric = numbers > 0.7 * total
        self.rare = 1 + (total >= 30)  # a header may recur
        # With few values seen just once, a new one would be a surprise (Good and Turing).
        lone = sum(count == 1 for count in self.seen.values())
        self.closed = total >= 4 and lone <= max(0.1 * total, 3 if total > 12 else 1)

    def strangeness(self, cell: str) -> float:
        """Positive if the cell seems a name, negative if it seems data, 0 if there is no saying."""
        cell = tidy(cell)
        if may_be_gap(cell):
            return 0
        if self.numeric and not _is_value(cell):
            return 0 if self.seen[cell] > self.rare else _COLUMNS_SAMPLED
        if self.seen[cell] > self.rare:
            return -1
        return 1 if self.closed else -1 if self.numeric else 0


def _counts_up(record: Record) -> bool:
    """As the header does that pandas writes for columns without names."""
    return all(tidy(cell) == str(at) for at, cell in enumerate(record.cells))


def _filled(record: Record) -> int:
    return sum(map(bool, map(str.strip, record.cells)))


def _title_length(records: list[Record], width: int, is_strange: list[bool]) -> int:
    """How many records at the top are too sparse to be a header, or stand apart from one."""
    fullest = max(map(_filled, records[: 2 * MOST_PREAMBLE]))
    skipped = 0
    for at, record in enumerate(records[: min(MOST_PREAMBLE, len(records) - 1)]):
        short = len(record.cells) not in (width, width - 1)
        sparse = _filled(record) < fullest and _filled(record) <= max(1, fullest // 2)
        header_follows = is_strange[at + 1] and _filled(records[at + 1]) > _filled(record)
        apart = is_strange[at + 1] and records[at + 1].line > record.last_line + 1
        if short or header_follows or apart or (sparse and is_strange[at] and is_strange[at + 1]):
            skipped = at + 1
        if not (short or sparse or is_strange[at]):
            break
    return skipped


def _find_header(records: list[Record]) -> tuple[int, bool]:
    """The number of records above the table, and whether the next is its header."""
    width = usual_length([record.cells for record in records])
    body = [record.cells for record in records if len(record.cells) == width]
    profiles = [
        _Profile([cells[at] for cells in body]) for at in range(min(width, _COLUMNS_SAMPLED))
    ]
    scores = [
        sum(p.strangeness(cell) for p, cell in zip(profiles, record.cells, strict=False))
        for record in records[: MOST_PREAMBLE + 2]
    ]
    wholly_strange = [
        score > 0
        and all(p.strangeness(c) >= 0 for p, c in zip(profiles, record.cells, strict=False))
        for score, record in zip(scores, records, strict=False)
    ]
    top = _title_length(records, width, wholly_strange)
    first = records[top]
    if len(first.cells) != width or (width > 2 and _counts_up(first)):
        return top, True
    if scores[top] < 0:
        return top, False
    if len(records) > top + 8 and wholly_strange[top + 1]:
        second = records[top + 1]
        strange = sum(p.strangeness(c) > 0 for p, c in zip(profiles, second.cells, strict=False))
        if strange > max(1, len(profiles) / 2) and not all(map(_is_value, map(tidy, second.cells))):
            raise fault_at(
                second.line,
                f"{second.cells[:4]} looks like a second header or a row of units. Leave out the "
                f"line that is not the header with {option('skip_lines', [second.line])}, or if "
                f"this one is data, pass {option('header', True)}",
            )
    return top, True


def _known_header(records: list[Record], known: Known) -> tuple[int, bool] | None:
    """As `_find_header`, if the model's names or levels show it."""
    rows = [set(map(folded, record.cells)) - {""} for record in records[: MOST_PREAMBLE + 1]]
    names = [len(row.intersection(known.names)) for row in rows]
    levels = [len(row.intersection(known.levels)) for row in rows]
    if all(str(at) in known.names for at in range(len(known.names))):
        # Such names are common as data, and 0,1 is a likely row of codes.
        if _counts_up(records[0]) and (len(rows[0]) > 2 or known.numbers):
            return 0, True
    else:
        top = max(range(len(rows)), key=lambda at: (names[at], len(rows[at]) > 1))
        if names[top] >= max(1, levels[top], min(len(rows[top]), len(known.names)) / 2):
            return top, True
    return (0, False) if 2 * levels[0] >= len(rows[0]) else None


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


@dataclass(frozen=True)
class Layout:
    names: list[str]
    """One for each field. It is empty where there is none."""
    has_header: bool
    lines_above: int
    """Above the first row of data."""

    def name_at(self, at: int) -> str | int:
        return (self.names[at] or f"column {at + 1}") if self.has_header else at


def find_layout(sample: list[Record], options: FileOptions, notices: list[str]) -> Layout:
    """`sample` has the first records that are not blank."""
    if not sample:
        raise InputError("the file is empty")
    check_size(1, usual_length([record.cells for record in sample]) - 1)
    if options.header is None:
        recognised = options.known and _known_header(sample, options.known)
        top, has_header = recognised or _find_header(sample)
    else:
        top, has_header = 0, options.header
    first, remedy = sample[top], option("header", True)
    if top:
        notices.append(
            f"what is above line {first.line} was skipped as a title; {remedy} reads from the top"
        )
    if has_header:
        return Layout(_names(sample[top:]), True, first.last_line)
    if options.header is None:
        notices.append(
            "the first row looks like data, so the columns are numbered from 0; if it is a "
            f"header, pass {remedy}"
        )
    return Layout([""] * len(first.cells), False, first.line - 1)
