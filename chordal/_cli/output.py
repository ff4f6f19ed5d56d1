"""Printing and writing graphs and results."""

import argparse
import contextlib
import json
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from chordal._core import Graph
from chordal._errors import InputError
from chordal._files.io import extension, write_atomically
from chordal._graphs.formats.by_extension import WRITE_FORMATS
from chordal._learners.result import Result
from chordal._plot.drawing import PICTURE_FORMATS
from chordal._plot.summary import strength_text
from chordal._support import counted, printable
from chordal._tables.column import Column

GRAPH_OUTPUTS = (*WRITE_FORMATS, *PICTURE_FORMATS, "json")
LINES_SHOWN = 40


def silence_output() -> None:
    """Or Python would complain again when it flushes at exit."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(text: object, end: str = "\n") -> None:
    try:
        print(text, end=end, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        silence_output()
        raise InputError(f"standard output cannot be written ({error.strerror})") from None


def as_json(fields: dict[str, Any] | list[Any]) -> str:
    try:
        return json.dumps(fields, default=str, allow_nan=False)
    except ValueError:  # JSON has no infinity, so that becomes text
        return json.dumps(json.loads(json.dumps(fields, default=str), parse_constant=str))


def listing(title: str, lines: Sequence[str]) -> list[str]:
    shown = [f"  {line}" for line in lines[:LINES_SHOWN]]
    if len(lines) > LINES_SHOWN:
        shown.append(f"  ... and {len(lines) - LINES_SHOWN:,} more; --json lists them all")
    return [f"{title}:", *shown] if lines else []


def joined(nodes: Iterable[Hashable], separator: str = ", ") -> str:
    return separator.join(map(printable, nodes))


def graph_fields(graph: Graph) -> dict[str, Any]:
    cycle = graph.chordless_cycle()
    tree = None if cycle else graph.junction_tree()
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "is_chordal": cycle is None,
        "cycle": cycle,
        "cliques": None if tree is None else tree._ordered_cliques(),
        "junction_tree": None if tree is None else tree.edges,
        "width": None if tree is None else tree.width,
    }


def result_fields(result: Result) -> dict[str, Any]:
    return {
        "method": result.method,
        **graph_fields(result.graph),
        "tests": result.tests,
        "tests_by_order": result.tests_by_order,
        "max_order": result.max_order,
        "finished": result.finished,
    }


def column_fields(columns: Mapping[Hashable, Column]) -> list[dict[str, Any]]:
    return [{**vars(column), "reading": str(column)} for column in columns.values()]


def _clique_lines(fields: dict[str, Any]) -> list[str]:
    parents = {child: parent for parent, child in fields["junction_tree"] or []}
    return [
        f"{at + 1}. {{{joined(clique)}}}" + (f" under {parents[at] + 1}" if at in parents else "")
        for at, clique in enumerate(fields["cliques"] or [])
    ]


def _direct_lines(fields: dict[str, Any]) -> list[str]:
    title, lines = "direct edges", [joined(edge, " - ") for edge in fields.get("direct", [])]
    if shares := fields.get("confidence", {}).get("direct"):
        lines = [f"{share:.2f}  {line}" for line, (_, _, share) in zip(lines, shares, strict=True)]
    if "strengths" in fields:
        title += ", the strongest first"
        if shares:
            title += ", each with its share of the resamples"
        if not all(fields["signs"]):
            title += " (a strength without + or - has no direction)"
        texts = map(strength_text, fields["strengths"], fields["signs"])
        lines = [f"{text:>5}  {line}" for text, line in zip(texts, lines, strict=True)]
    return listing(title, lines)


def _confidence_lines(fields: dict[str, Any]) -> list[str]:
    lines = [f"confidence: {fields['source']}"]
    if fields["disagreement"] is not None:
        lines[0] += f"; the chains differ by {fields['disagreement']:.2f} at most"
    titles = {
        "direct_others": "other pairs that are often direct",
        "edges": "the model's edges, the least sure first",
        "others": "other pairs that the model may have",
    }
    for name, title in titles.items():
        rows = fields.get(name, [])
        lines += listing(title, [f"{p:.2f}  {joined([u, v], ' - ')}" for u, v, p in rows])
    return lines


def bound_lines(fields: dict[str, Any]) -> list[str]:
    if "lower_bound" not in fields:
        return []
    lines = (
        ["valid: it is a tree decomposition of the graph"] if fields["method"] == "check" else []
    )
    if fields["width_proven"]:
        return [*lines, f"treewidth: {fields['width']}, proven"]
    return [*lines, f"treewidth: from {fields['lower_bound']} to {fields['width']}"]


def describe(fields: dict[str, Any]) -> str:
    """The summary for people, from the fields that --json prints."""
    size = f"{counted(len(fields['nodes']), 'node')}, {counted(len(fields['edges']), 'edge')}"
    if "fill" in fields:
        size += f" ({len(fields['fill']):,} of them fill)"
    lines = [f"method: {fields['method']}"]
    if "direct" in fields:
        lacking = set(map(frozenset, fields["direct"])) - set(map(frozenset, fields["edges"]))
        lines.append(f"direct: {counted(len(fields['direct']), 'edge')}")
        if lacking:
            lines[-1] += f" ({len(lacking):,} of them not in the graph)"
    lines.append(f"graph: {size}")
    if fields["is_chordal"]:
        lines.append(
            f"chordal: width {fields['width']}, {counted(len(fields['cliques']), 'clique')}"
        )
    else:
        lines.append(f"not chordal: the cycle {joined(fields['cycle'], ' - ')} has no chord")
    lines += bound_lines(fields)
    if "tests" in fields:
        lines.append(f"tests: {fields['tests']:,}, up to order {fields['max_order']}")
    if "table_size" in fields:
        lines.append(f"total table size: {fields['table_size']:,}")
    if "aic" in fields:
        lines.append(
            f"fit: log-likelihood {fields['log_likelihood']:.3f}, "
            f"AIC {fields['aic']:.3f}, BIC {fields['bic']:.3f}"
        )
    if fields.get("optimal"):
        lines.append("optimal: no chordal graph has a better score")
    if not (fields.get("finished", True) and fields.get("direct_finished", True)):
        lines.append("unfinished: a limit ended the run early")
    lines += _direct_lines(fields)
    lines += listing("fill", [joined(edge, " - ") for edge in fields.get("fill", [])])
    lines += _confidence_lines(fields["confidence"]) if "confidence" in fields else []
    lines += listing("cliques and junction tree", _clique_lines(fields))
    lines += listing(
        "columns", [f"{printable(c['name'])}: {c['reading']}" for c in fields.get("columns", [])]
    )
    return "\n".join(lines)


def write_all(given: argparse.Namespace, write: Callable[[str], object]) -> None:
    """Writes all the output files that can be written, before it refuses any."""
    failures = []
    for path in given.output:
        try:
            write(path)
        except Exception as error:  # whatever a library raises, the other outputs are still wanted
            cause = " ".join(str(error).splitlines()) or type(error).__name__
            failures.append(cause if path in cause else f"{path}: {cause}")
    if failures:
        others = ". The other outputs were written" if len(failures) < len(given.output) else ""
        raise InputError("; ".join(failures) + others)


def deliver(
    fields: dict[str, Any],
    given: argparse.Namespace,
    write: Callable[[str], object],
    with_json: bool = True,
    summary: Callable[[dict[str, Any]], str] = describe,
) -> None:
    """Writes the output files, and prints. Unless `with_json` is false, .json gets the fields."""

    def write_one(path: str) -> None:
        if with_json and extension(path) == "json":
            write_atomically(path, as_json(fields) + "\n")
        else:
            write(path)

    write_all(given, write_one)
    show(as_json(fields) if given.json else summary(fields))
