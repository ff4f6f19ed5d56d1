"""Check a learner's claim on many graphs. The exit status is 1 if there is a counterexample."""

import argparse
import contextlib
import importlib
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

from chordal import families
from chordal._checks import optional_module
from chordal._cli import options, output
from chordal._core import CLAIMS, Graph
from chordal._errors import InputError
from chordal._files.io import name_of
from chordal._verify.running import verify

_CONNECT_SECONDS = 10


def _number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", help="graph6 or sparse6 lines; - for standard input")
    source.add_argument("--all", type=int, metavar="N", help="all labelled graphs on N nodes")
    source.add_argument(
        "--random",
        type=_number,
        nargs=3,
        metavar=("N", "P", "COUNT"),
        help="COUNT graphs on N nodes, in which each edge has the chance P",
    )
    source.add_argument(
        "--random-chordal",
        type=_number,
        nargs=3,
        metavar=("N", "WIDTH", "COUNT"),
        help="COUNT chordal graphs on N nodes, of that width",
    )
    source.add_argument("--graph6", metavar="STRING", help="one graph, as to replay a failure")
    parser.add_argument(
        "--relabellings",
        type=int,
        default=0,
        metavar="K",
        help="check K random relabellings of each graph in the file",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="decides the random graphs and relabellings"
    )
    parser.add_argument(
        "--method",
        "--learner",
        default="minimal-imap",
        help=f"{', '.join(options.LEARNERS)}, or module:function (default: %(default)s)",
    )
    parser.add_argument(
        "--claim", choices=CLAIMS, help="what to check (default: the learner's own claim)"
    )
    parser.add_argument(
        "--shortcuts",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="let the oracle answer series of questions at once; without, each is really asked",
    )
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="the number of threads (default: 1)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="keep the progress in this file, and resume from it"
    )
    parser.add_argument(
        "--same-learner", action="store_true", help="vouch that your function wrote the checkpoint"
    )


def _graphs(given: argparse.Namespace) -> Iterable[Graph]:
    if given.file is not None:
        return families.graph6(given.file, given.relabellings, given.seed)
    if given.relabellings:
        raise InputError("--relabellings is for a file or standard input")
    if given.graph6 is not None:
        return [Graph.from_graph6(given.graph6)]
    if given.all is not None:
        return families.labelled(given.all)
    nodes, shape, count = given.random or given.random_chordal
    family = families.random_graphs if given.random else families.random_chordal
    return family(nodes, shape, count, given.seed)


def _learner(name: str) -> Any:
    if name in options.LEARNERS:
        return options.LEARNERS[name]()
    module, _, function = name.partition(":")
    if not (function and module.lstrip(".") == module != ""):
        raise InputError(
            f"--method must be {', '.join(options.LEARNERS)} or module:function, not {name!r}"
        )
    if "" not in sys.path:
        sys.path.append("")
    try:
        return getattr(importlib.import_module(module), function)
    except (ImportError, AttributeError) as error:
        raise InputError(f"cannot load {name}: {error}") from None


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = optional_module("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def run(given: argparse.Namespace) -> int:
    learner, graphs = _learner(given.method), _graphs(given)
    with _executor(given.scheduler) as executor:
        report = verify(
            learner,
            graphs,
            claim=given.claim,
            workers=given.workers,
            executor=executor,
            checkpoint=given.checkpoint,
            shortcuts=given.shortcuts,
            same_learner=given.same_learner,
            progress=sys.stderr.isatty(),
        )
    if not report.graphs and given.file is not None:
        # As when the program before it in a pipe has failed: that must not pass for success.
        raise InputError(f"{name_of(given.file)} holds no graphs")
    fields = {"method": given.method, **asdict(report), "tests": report.tests}
    fields["counterexamples"] = fields.pop("details")
    output.show(output.as_json(fields) if given.json else f"method: {given.method}\n{report}")
    return int(report.failures > 0)
