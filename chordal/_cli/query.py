"""Ask a saved model for the distribution of some nodes."""

import argparse
from collections.abc import Hashable
from typing import Any

from chordal._cli import output
from chordal._errors import InputError
from chordal._models.answers import Distribution
from chordal._models.model import DecomposableModel
from chordal._support import brief


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", help="as written by `chordal learn TABLE -o model.json`; - for standard input"
    )
    parser.add_argument("nodes", nargs="+", metavar="NODE")
    parser.add_argument("--given", nargs="+", action="extend", default=[], metavar="NODE=VALUE")


def _evidence(texts: list[str], names: dict[str, Hashable]) -> dict[Hashable, str]:
    evidence: dict[Hashable, str] = {}
    for text in texts:
        # A name may itself hold "=", so the longest that fits is taken.
        ends = [at for at, character in enumerate(text) if character == "=" and text[:at] in names]
        if not ends:
            raise InputError(
                f"--given takes NODE=VALUE, not {text!r}; the nodes are {brief(names)}"
            )
        node, value = names[text[: ends[-1]]], text[ends[-1] + 1 :]
        if evidence.setdefault(node, value) != value:
            raise InputError(f"the evidence is impossible: it gives {node!r} two values")
    return evidence


def run(given: argparse.Namespace) -> int:
    model = DecomposableModel.load(given.model)
    names = {str(node): node for node in model.graph_.nodes}
    answer = model.query(
        [names.get(text, text) for text in given.nodes], _evidence(given.given, names)
    )
    fields: dict[str, Any] = {"nodes": answer.nodes}
    if isinstance(answer, Distribution):
        fields |= {"levels": answer.levels, "probabilities": answer.probabilities.tolist()}
    else:
        fields |= {"mean": answer.mean.tolist(), "covariance": answer.covariance.tolist()}
    output.show(output.as_json(fields) if given.json else answer)
    return 0
