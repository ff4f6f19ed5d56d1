"""Parsing, dispatch and exit statuses."""

import argparse
import io
import sys
import textwrap
import traceback
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from chordal._cli import (
    check,
    demo,
    examples,
    fit,
    imap,
    impute,
    learn,
    options,
    output,
    predict,
    query,
    triangulate,
    verify,
)
from chordal._core import version
from chordal._errors import ChordalError, ChordalWarning, InputError
from chordal._support import printable

BAD_INPUT = 2
UNEXPECTED = 3
INTERRUPTED = 130
BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")

    def _print_message(self, message: str, file: Any = None) -> None:
        """The help and the version. argparse would ignore an error in writing them."""
        output.show(message, end="")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="chordal",
        description="Find which columns of a table depend on which, and predict any of them.",
        epilog="Each command has its own --help, with examples.",
    )
    parser.add_argument("--version", action="version", version=f"chordal {version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (demo, fit, predict, impute, query, learn, imap, triangulate, verify, check):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name,
            help=module.__doc__,
            description=textwrap.fill(module.__doc__ or "", 78),
            epilog=examples.epilog(name),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def _say(kind: str, message: object) -> None:
    print(f"chordal: {kind}: {printable(message)}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Notes are held back, so that a refusal is one line.
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", ChordalWarning)
            given = _parser().parse_args(arguments)
            options.check_outputs(given)
            status: int = given.run(given)
        for note in notes:
            _say("note", note.message)
    except (ChordalError, MemoryError) as error:
        said = str(error) or "out of memory"
        for note in getattr(error, "__notes__", ()):
            said = f"{said.removesuffix('.')}; {note}"
        _say("error", said)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("chordal: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        output.silence_output()
        return BROKEN_PIPE
    except Exception:
        # Python's own status for this is 1, which here means a counterexample.
        traceback.print_exc()
        return UNEXPECTED
    return status
