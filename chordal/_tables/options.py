"""The options that say how to read a table, which several public functions take."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypedDict

from chordal._shared_options import defaults_in

Names = Hashable | Iterable[Hashable] | None
"""One column or several. Some options also take True for all."""


class FileKeywords(TypedDict, total=False):
    sep: str | None
    decimal: str | None
    encoding: str | None
    header: bool | None
    skip_lines: Iterable[int]
    sheet: str | int | None
    not_missing: Iterable[str]


class ColumnKeywords(FileKeywords, total=False):
    discrete: Names
    continuous: Names
    ignore: Names
    bins: int | None
    missing: str
    missing_values: Any


class TableKeywords(ColumnKeywords, total=False):
    ordinal: Names
    transform: bool
    outliers: str


TABLE_OPTIONS = """
weights : hashable or array-like, optional
    The name of a column of counts, or a count for each row.
discrete : hashable, list or True, optional
    Columns to read as categories, or True for all. By default text is, and so are numbers with
    few distinct values.
continuous : hashable, list or True, optional
    Columns to read as numbers, or True for all.
ordinal : hashable, list, dict or False, optional
    Columns to read as ordered scales. A dict gives the levels of each, from low to high. By
    default, ordered categoricals and codes are scales if their dependences follow their order.
ignore : hashable or list, optional
    Columns to leave out. Identifiers are left out unasked.
transform : bool, default True
    Whether numbers that are far from normal are replaced by the normal scores of their ranks.
outliers : {"aside", "keep"}, default "aside"
    What to do with cells and rows that are far from all the rest.
bins : int, optional
    Cuts the numbers of a mixed table into so many categories. By default they stay numbers.
missing : {"keep", "drop", "level"}, default "keep"
    With "keep" each test uses the rows that have its columns. "drop" drops every row with a
    missing cell, and "level" makes missing a level of each category.
missing_values : iterable or dict, optional
    Values that stand for a missing cell, beyond the usual ones, such as -999. A dict gives
    them column by column, and may also be one of a list.
sep : str, optional
    The character between a file's fields. This and the options below are for a path, and are
    found from the file unless they are given.
decimal : {".", ","}, optional
    By default each column is judged by its own numbers.
encoding : str, optional
    For text that is not UTF-8 and has no byte-order mark, and for old Stata and SPSS files.
header : bool, optional
    Whether the first line, after those skipped, names the columns. If this is given, every
    line below is taken for data, even one that looks like a total.
skip_lines : iterable of int, default ()
    The numbers, from 1, of lines to leave out.
sheet : str or int, optional
    An Excel sheet's name, or its position from 0. By default it is the visible one with
    the most filled cells.
not_missing : iterable of str, default ()
    Texts such as "NA" that are levels. A column of text that has one becomes a categorical.
"""

_DEFAULTS = defaults_in(TABLE_OPTIONS)


def table_options(given: Mapping[str, Any], **more: Any) -> dict[str, Any]:
    """Those that differ from the defaults."""
    return {
        name: value
        for name, value in {**more, **given}.items()
        # An array cannot be compared, so the type goes first.
        if not (type(value) is type(_DEFAULTS[name]) and value == _DEFAULTS[name])
    }
