"""How to read a table file."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from chordal._checks import as_list, one_of, whole_number
from chordal._errors import InputError
from chordal._tables.cells import folded
from chordal._tables.source import Known

FILE_OPTIONS = ("sep", "decimal", "encoding", "header", "skip_lines", "sheet", "not_missing")

Codes = Collection[Hashable] | Literal[True]
"""The names of the columns that are known to be categories, or True for all."""


def as_codes(discrete: Any) -> Codes:
    return True if discrete is True else as_list(discrete)


def _with_folded_words(known: Known) -> Known:
    names, levels, numbers, worded = (
        frozenset(map(folded, words)) - {""}
        for words in (known.names, known.levels, known.numbers, known.worded or ())
    )
    return Known(names, levels, known.encoding, numbers, None if known.worded is None else worded)


@dataclass(frozen=True)
class FileOptions:
    sep: str | None
    decimal: str | None
    encoding: str | None
    header: bool | None
    skip_lines: frozenset[int]
    sheet: str | int | None
    not_missing: frozenset[str]
    codes: Codes
    known: Known | None
    """With its names and levels folded."""

    @staticmethod
    def checked(codes: Codes, known: Known | None, given: dict[str, Any]) -> "FileOptions":
        sep, decimal, encoding, header, lines, sheet, literal = map(given.get, FILE_OPTIONS)
        sep = "\t" if sep in ("\\t", "tab") else sep
        if not (sep is None or (isinstance(sep, str) and len(sep) == 1)):
            raise InputError(f"sep must be one character, not {sep!r}")
        if sep is not None and not (sep.isascii() and sep not in '"\n\r\0'):
            raise InputError(f"{sep!r} cannot separate fields")
        if not (header is None or isinstance(header, bool)):
            raise InputError(f"header must be True, False or None, not {header!r}")
        if isinstance(lines, int) and lines:
            raise InputError(f"skip_lines must be a collection of line numbers, not {lines!r}")
        listed = [] if isinstance(lines, int) else as_list(lines)
        return FileOptions(
            sep,
            None if decimal is None else one_of("decimal", decimal, [".", ","]),
            encoding,
            header,
            frozenset(whole_number("each of skip_lines", line, least=1) for line in listed),
            sheet,
            frozenset(map(str, as_list(literal))),
            codes if codes is True else frozenset(map(str, codes)),
            known and _with_folded_words(known),
        )

    def holds_codes(self, name: Hashable) -> bool:
        return self.codes is True or str(name) in self.codes

    def familiar(self, cells: Iterable[object]) -> int:
        """How many of the model's names and levels are among these cells."""
        if not self.known:
            return 0
        words = set(map(folded, set(cells)))
        return sum(word in self.known.names or word in self.known.levels for word in words)
