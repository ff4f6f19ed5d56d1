"""Try a conjecture on many graphs. The exit status is 1 if there is a counterexample."""

import argparse
from functools import partial

from chordal._cli import conjectures
from chordal._verify.claims import check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "prop",
        metavar="module:function",
        help="takes a graph, and returns True if the conjecture holds there; it may be compiled",
    )
    conjectures.add_family(parser)
    conjectures.add_run_options(parser)
    parser.add_argument(
        "--same-function", action="store_true", help="vouch that your function wrote the checkpoint"
    )


def run(given: argparse.Namespace) -> int:
    return conjectures.run(partial(check, given.prop, same_function=given.same_function), given, {})
