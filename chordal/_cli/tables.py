"""The options of the subcommands that read a table."""

import argparse
import contextlib
from collections.abc import Collection, Hashable, Iterator
from pathlib import Path
from typing import Any

from chordal._cli import cluster
from chordal._errors import InputError, warn
from chordal._files.io import name_of
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.formats.options import FILE_OPTIONS, Codes
from chordal._tables.source import Known, Source

MANY: dict[str, Any] = {"action": "append", "default": []}


def word_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _line_numbers(text: str) -> list[int]:
    spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    if any(span[-1] - span[0] > 10**7 for span in spans):
        raise argparse.ArgumentTypeError("a range may cover ten million lines at most")
    return [line for span in spans for line in range(span[0], span[-1] + 1)]


def add_table(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        help="the table, as CSV, Excel, Parquet, Feather, Stata or SPSS, or a folder of its parts; "
        "- for standard input",
    )
    cluster.add_scheduler(parser, "read a long table")
    file = parser.add_argument_group("file (each is detected unless given)")
    file.add_argument(
        "--sep", metavar="CHARACTER", help="the character between fields; 'tab' for a tab"
    )
    file.add_argument("--decimal", metavar="MARK", help="the decimal mark, '.' or ','")
    file.add_argument("--encoding", metavar="NAME", help="the encoding of text that is not UTF-8")
    file.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first line names the columns",
    )
    file.add_argument(
        "--skip-lines",
        type=_line_numbers,
        default=(),
        metavar="1-3,9",
        help="leave out the lines with these numbers",
    )
    file.add_argument(
        "--sheet", metavar="NAME", help="the sheet of a workbook (default: the largest)"
    )
    file.add_argument(
        "--not-missing",
        type=lambda text: text.split(","),
        metavar="TEXT,...",
        help="read these texts, such as NA, as levels",
    )


def add_search(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    search = parser.add_argument_group("search")
    search.add_argument(
        "--required", nargs=2, metavar=("U", "V"), help="keep this edge; may be repeated", **MANY
    )
    search.add_argument(
        "--forbidden", nargs=2, metavar=("U", "V"), help="avoid this edge; may be repeated", **MANY
    )
    search.add_argument(
        "--max-width", type=int, metavar="K", help="allow at most K + 1 nodes in a clique"
    )
    search.add_argument(
        "--effort",
        type=float,
        default=1,
        help="scale the work spent on local optima (default: 1); 0 is greedy search",
    )
    search.add_argument(
        "--workers", type=int, default=1, metavar="N", help="the number of threads (default: 1)"
    )
    return search


def add_columns(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    columns = parser.add_argument_group("columns")
    columns.add_argument("--weights", metavar="NAME", help="the column that counts each row")
    columns.add_argument(
        "--discrete", metavar="NAME,...", help="read these columns as categories", **MANY
    )
    columns.add_argument(
        "--continuous", metavar="NAME,...", help="read these columns as numbers", **MANY
    )
    columns.add_argument("--ignore", metavar="NAME,...", help="leave these columns out", **MANY)
    columns.add_argument(
        "--bins", type=int, metavar="N", help="cut the numbers of a mixed table into N categories"
    )
    columns.add_argument(
        "--missing-values",
        metavar="TEXT,...",
        help="read these values, such as -999, as missing; with NAME= before them, in that column",
        **MANY,
    )
    return columns


def column_named(text: str, names: Collection[Hashable]) -> Hashable:
    """Columns without a header are numbers, and an unknown name is refused later."""
    return text if text in names else next((name for name in names if str(name) == text), text)


def columns_named(texts: list[str], names: Collection[Hashable]) -> list[Hashable]:
    parts = (part for text in texts for part in ([text] if text in names else text.split(",")))
    return [column_named(part, names) for part in parts]


def whole_and_split(texts: list[str]) -> list[str]:
    return [part for text in texts for part in dict.fromkeys([text, *text.split(",")])]


def file_options(given: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(given, name) for name in FILE_OPTIONS}


@contextlib.contextmanager
def opened(
    given: argparse.Namespace, codes: Codes = (), known: Known | None = None
) -> Iterator[Source | LongTable]:
    """The workers of any --scheduler read a long table, for as long as it is open."""
    from chordal._tables.blocks.opening import open_table  # which loads pandas
    from chordal._tables.blocks.parted import StoredTable

    with cluster.connected(given.scheduler) as client:
        table = open_table(given.file, codes, known, **file_options(given))
        if isinstance(table, StoredTable):
            table.client = client
        elif client:
            warn(["the cluster was not used, as the table is short or cannot be read in blocks"])
        yield table


def read(given: argparse.Namespace) -> contextlib.AbstractContextManager[Source | LongTable]:
    """For learning from."""
    return opened(given, whole_and_split(given.discrete))


def names_of(table: Source | LongTable) -> list[Hashable]:
    return list(table.columns) if isinstance(table, Source) else table.names


@contextlib.contextmanager
def blaming(given: argparse.Namespace, table: Source | LongTable) -> Iterator[None]:
    """An error inside starts with the name of the table, or of a file in it."""
    try:
        yield
    except InputError as error:
        if isinstance(table, Source):
            warn(table.notices)  # which may show the cause
        elif str(error).startswith((given.file, str(Path(given.file)))):
            raise
        raise InputError(f"{name_of(given.file)}: {error}") from None


def _missing_values(texts: list[str], names: Collection[Hashable]) -> list[Any]:
    found: list[Any] = []
    for text in texts:
        prefix, _, values = text.rpartition("=")
        name = column_named(prefix, names)
        found += [{name: whole_and_split([values])}] if name in names else whole_and_split([text])
    return found


def column_options(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    return {
        "weights": None if given.weights is None else column_named(given.weights, names),
        "discrete": columns_named(given.discrete, names),
        "continuous": columns_named(given.continuous, names),
        "ignore": columns_named(given.ignore, names),
        "bins": given.bins,
        "missing_values": _missing_values(given.missing_values, names),
    }


def search_options(given: argparse.Namespace, names: Collection[Hashable]) -> dict[str, Any]:
    edges = {
        role: [(column_named(u, names), column_named(v, names)) for u, v in getattr(given, role)]
        for role in ("required", "forbidden")
    }
    return edges | {name: getattr(given, name) for name in ("max_width", "workers", "effort")}
