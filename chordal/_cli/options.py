"""Options that several subcommands share."""

import argparse
import os
import sys
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

from chordal._checks import one_of, optional_module
from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import check_writable, extension, is_same_file
from chordal._graphs.formats.by_extension import READ_FORMATS, format_named, read_graph
from chordal._learners.blanket import Blanket
from chordal._learners.full_order import FullOrder
from chordal._learners.learner import Learner
from chordal._learners.paper import MinimalIMap, Recovery, Splitting
from chordal._learners.robust import Robust
from chordal._plot.drawing import FIGURE_FORMATS

LEARNERS: dict[str, Callable[[], Learner]] = {
    "recovery": Recovery,
    "minimal-imap": MinimalIMap,
    "splitting": Splitting,
    "splitting-frugal": Splitting,
    "splitting-paper": partial(Splitting, "paper"),
    "full-order": FullOrder,
    "robust": Robust,
    "blanket": Blanket,
}


def add_graph_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        help="edge list, .gr, .col, .g6, .s6, .bif, .mtx, .metis, .td or .graphml; "
        "- for standard input",
    )
    parser.add_argument(
        "--format", choices=READ_FORMATS, help="the file's format, if its extension does not say"
    )
    parser.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first line of an edge list is a header",
    )
    parser.add_argument(
        "--sep", metavar="CHARACTER", help="the separator of an edge list; 'tab' for a tab"
    )
    parser.add_argument("--encoding", metavar="NAME", help="the encoding of text that is not UTF-8")


def graph_of(given: argparse.Namespace) -> Graph:
    return read_graph(
        given.file, given.format, sep=given.sep, header=given.header, encoding=given.encoding
    )


def add_limits(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--max-order", type=int, metavar="K", help="condition no test on more than K nodes"
    )
    parser.add_argument("--max-tests", type=int, metavar="N", help="stop after N tests")
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="stop after so long, with the graph so far"
    )


def add_output(
    parser: argparse.ArgumentParser, formats: Collection[str], when: str = "too"
) -> None:
    def checked(path: str) -> str:
        """A bad name is refused before the work, and not after it."""
        try:
            one_of(f"the extension of {path}", format_named(extension(path)), formats)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        if extension(path) in FIGURE_FORMATS:
            optional_module("matplotlib", "drawing")
        return path

    parser.add_argument(
        "-o",
        "--output",
        type=checked,
        action="append",
        default=[],
        metavar="FILE",
        help=f"write this file {when}, by extension: {', '.join(formats)}; may be repeated",
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", help="the model that `chordal fit TABLE -o model.json` wrote; - for standard input"
    )


def _is_part_of(folder: str, path: str) -> bool:
    return Path(path).resolve().is_relative_to(Path(folder).resolve())


def check_outputs(given: argparse.Namespace) -> None:
    for path in getattr(given, "output", ()):
        if is_same_file(path, given.file):
            raise InputError(
                f"{path} is the input file, and would be overwritten: name another output"
            )
        if os.path.isdir(given.file) and _is_part_of(given.file, path):
            raise InputError(
                f"{path} would become a part of the table {given.file}: name another output"
            )
        check_writable(path)


def limits(given: argparse.Namespace) -> dict[str, Any]:
    """The arguments for a learner's `run`."""
    chosen = {name: getattr(given, name) for name in ("max_order", "max_tests", "timeout")}
    return chosen | {"progress": sys.stderr.isatty()}
