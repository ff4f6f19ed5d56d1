"""Check a learner's claim on many graphs. The exit status is 1 if there is a counterexample."""

import argparse
from functools import partial
from typing import Any

from chordal._cli import conjectures, options
from chordal._core import CLAIMS
from chordal._errors import InputError
from chordal._verify.claims import verify
from chordal._verify.judges import imported, is_function_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    conjectures.add_family(parser)
    parser.add_argument(
        "--method",
        "--learner",
        default="minimal-imap",
        help=f"{', '.join(options.LEARNERS)}, or module:function (default: %(default)s)",
    )
    parser.add_argument(
        "--claim", help=f"{', '.join(CLAIMS)}, or module:function (default: the learner's own)"
    )
    parser.add_argument(
        "--shortcuts",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="let the oracle answer series of questions at once; without, each is really asked",
    )
    conjectures.add_run_options(parser)
    parser.add_argument(
        "--same-learner", action="store_true", help="vouch that your function wrote the checkpoint"
    )


def _learner(name: str) -> Any:
    if name in options.LEARNERS:
        return options.LEARNERS[name]()
    if not is_function_name(name):
        raise InputError(
            f"--method must be {', '.join(options.LEARNERS)} or module:function, not {name!r}"
        )
    return imported(name)


def run(given: argparse.Namespace) -> int:
    call = partial(
        verify,
        _learner(given.method),
        claim=given.claim,
        shortcuts=given.shortcuts,
        same_learner=given.same_learner,
    )
    return conjectures.run(call, given, {"method": given.method})
