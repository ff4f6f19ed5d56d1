"""Questions about every row of a long table, which is answered a block at a time."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from chordal._errors import warn
from chordal._learners.progress import ProgressOption, counting_blocks
from chordal._tables.blocks.long_table import Block, LongTable
from chordal._tables.later import LaterTable, Say
from chordal._tables.parts.joining import joined, joined_index
from chordal._tables.source import Source

Question = Callable[[Source, Say], tuple[LaterTable, Any]]
"""Reads some rows, and answers them. It can be pickled."""

_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")


@dataclass(frozen=True)
class Notice:
    """Each block would word the same doubt with its own examples."""

    text: str
    kind: str
    columns: frozenset[str]

    @staticmethod
    def of(text: str, names: Iterable[Hashable]) -> "Notice":
        kind = re.sub(r"\(.* more\)|[^A-Za-z]", "", _QUOTED.sub("", text).partition(": ")[0])
        return Notice(text, kind, frozenset(own for own in map(repr, names) if own in text))

    def covers(self, other: "Notice") -> bool:
        return self.kind == other.kind and self.columns >= other.columns


def news(later: Sequence[Notice], earlier: Sequence[Notice]) -> list[Notice]:
    return [own for own in later if not any(other.covers(own) for other in earlier)]


class Answered(NamedTuple):
    value: Any
    notices: list[Notice]

    def with_notices_of(self, earlier: Sequence[Notice]) -> "Answered":
        added = news(self.notices, earlier)
        return Answered(self.value, news(earlier, added) + added)


def asked(question: Question, source: Source) -> tuple[LaterTable, Answered]:
    table, value = question(source, (said := list[str]()).extend)
    return table, Answered(value, [Notice.of(text, table.schema.fields) for text in said])


def exactness_of(answers: Iterable[dict[Any, Any]]) -> dict[Any, Any]:
    """The attrs of the whole, from those of its blocks."""
    each = list(answers)
    return each[0] | {
        "exact": all(own["exact"] for own in each),
        "approximate_rows": sum(own["approximate_rows"] for own in each),
        "error": max(own["error"] for own in each),
    }


def stacked(answers: Sequence[Any], index: Any = None) -> Any:
    """One Series or DataFrame."""
    first = answers[0]
    if isinstance(first, pd.Series):
        found = joined(answers).rename(first.name)
    else:
        columns = {at: joined([own.iloc[:, at] for own in answers]) for at in range(first.shape[1])}
        found = pd.DataFrame(columns, copy=False).set_axis(first.columns, axis=1)
    return found if index is None else found.set_axis(index)


def _summed(question: Question, block: Block) -> Answered:
    return asked(question, block.source)[1]


def _listed(question: Question, block: Block) -> Answered:
    value, notices = _summed(question, block)
    return Answered([(value, block.source.index is not None)], notices)


def _added(left: Answered, right: Answered) -> Answered:
    return Answered(left.value + right.value, right.notices).with_notices_of(left.notices)


def _folded(table: LongTable, work: Callable[[Block], Answered], progress: ProgressOption) -> Any:
    with counting_blocks(progress is True) as step:
        value, notices = table.fold(work, _added, step)
    warn(notice.text for notice in notices)
    return value


def answer_to(question: Question, table: Source | LongTable, progress: ProgressOption) -> Any:
    """The question gives a Series or a DataFrame."""
    if isinstance(table, Source):
        return question(table, warn)[1]
    each = _folded(table, partial(_listed, question), progress)
    answers = [answer for answer, _ in each]
    found = stacked(answers, joined_index([own.index if has else None for own, has in each]))
    found.attrs = answers[0].attrs and exactness_of(own.attrs for own in answers)
    return found


def sums_of(question: Question, table: Source | LongTable, progress: ProgressOption) -> Any:
    """The question gives an array of sums, and only those are kept."""
    if isinstance(table, Source):
        return question(table, warn)[1]
    return _folded(table, partial(_summed, question), progress)
