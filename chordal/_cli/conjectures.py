"""What `check` and `verify` share: the family, the options of a long run, and the report."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from chordal import _core, families
from chordal._cli import cluster, output
from chordal._errors import InputError
from chordal._files.io import name_of
from chordal._verify.members import as_member
from chordal._verify.report import Report
from chordal._verify.running import untried_notice
from chordal._verify.streams import Listed


def _number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text)


def _slice(text: str) -> slice:
    try:
        start, stop, *step = (int(bound) if bound else None for bound in text.split(":", 2))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected START:STOP[:STEP], not {text!r}") from None
    return slice(start, stop, *step)


def add_family(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", help="graph6, sparse6 or digraph6 lines; - for standard input"
    )
    for flag, meaning in {
        "--all": "all labelled graphs on N nodes",
        "--unlabelled": "one graph of each isomorphism class on N nodes",
        "--dags": "all labelled DAGs on N nodes",
    }.items():
        source.add_argument(flag, type=int, metavar="N", help=meaning)
    for flag, shape, meaning in [
        ("--random", "P", "COUNT graphs on N nodes, in which each edge has the chance P"),
        ("--random-chordal", "WIDTH", "COUNT chordal graphs on N nodes, of that width"),
        ("--random-dags", "P", "COUNT DAGs on N nodes, in which a pair has an arc with chance P"),
    ]:
        source.add_argument(
            flag, type=_number, nargs=3, metavar=("N", shape, "COUNT"), help=meaning
        )
    source.add_argument("--graph6", metavar="STRING", help="one graph, as to replay a failure")
    parser.add_argument(
        "--chordal", action="store_true", help="with --unlabelled, only the chordal graphs"
    )
    parser.add_argument(
        "--relabellings",
        type=int,
        default=0,
        metavar="K",
        help="try K random relabellings of each graph of the file, or of --unlabelled",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="decides the random graphs and relabellings"
    )
    parser.add_argument(
        "--slice", type=_slice, metavar="START:STOP[:STEP]", help="only these graphs, as in Python"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="the number of threads (default: 1)"
    )
    cluster.add_scheduler(parser, "run")
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="keep the progress in this file, and resume from it"
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="stop after this long")
    parser.add_argument(
        "--max-counterexamples",
        type=int,
        default=5,
        metavar="K",
        help="how many to show, of which no two are isomorphic (default: %(default)s)",
    )


def _one_graph(text: str) -> families.Family:
    found = _core.graph6_family(text.removeprefix("\ufeff").encode(errors="replace"))
    if found.size != 1:
        raise InputError(f"--graph6 takes one graph, and {text!r} has {found.size}")
    return Listed([as_member(*found.member(0))])


def _whole_family(given: argparse.Namespace) -> families.Family:
    if given.unlabelled is not None:
        return families.unlabelled(given.unlabelled, given.chordal, given.relabellings, given.seed)
    if given.chordal:
        raise InputError("--chordal is for --unlabelled")
    if given.file is not None:
        return families.graph6(given.file, given.relabellings, given.seed)
    if given.relabellings:
        raise InputError("--relabellings is for a file, standard input or --unlabelled")
    if given.graph6 is not None:
        return _one_graph(given.graph6)
    if given.all is not None:
        return families.labelled(given.all)
    if given.dags is not None:
        return families.dags(given.dags)
    nodes, shape, count = given.random or given.random_chordal or given.random_dags
    if given.random_chordal:
        return families.random_chordal(nodes, shape, count, given.seed)
    make = families.random_graphs if given.random else families.random_dags
    return make(nodes, shape, count, given.seed)


def run(call: Callable[..., Report], given: argparse.Namespace, heading: dict[str, str]) -> int:
    """`call` is `check` or `verify`, with all but the family and the shared options bound."""
    family = _whole_family(given)
    with cluster.connected(given.scheduler) as client:
        report = call(
            family if given.slice is None else family[given.slice],
            workers=given.workers,
            executor=client and client.get_executor(pure=False),
            checkpoint=given.checkpoint,
            timeout=given.timeout,
            max_counterexamples=given.max_counterexamples,
            progress=sys.stderr.isatty(),
        )
    # As when the program before it in a pipe has failed: that must not pass for success.
    if notice := untried_notice(report):
        is_empty_file = given.file is not None and given.slice is None and not report.graphs
        raise InputError(f"{name_of(given.file)} holds no graphs" if is_empty_file else notice)
    fields: dict[str, Any] = heading | asdict(report)
    fields |= {"tests": report.tests, "tried": report.tried, "holds": report.holds}
    fields["counterexamples"] = fields.pop("details")
    lines = [*(f"{name}: {value}" for name, value in heading.items()), str(report)]
    output.show(output.as_json(fields) if given.json else "\n".join(lines))
    return int(report.failures > 0)
