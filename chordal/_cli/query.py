"""Ask a saved model for the distribution of some nodes."""

import argparse
import re
from collections.abc import Hashable
from typing import Any

from chordal._cli import options, output
from chordal._errors import InputError, warn
from chordal._models.answers import Distribution, Normal
from chordal._models.evidence import Range, as_range
from chordal._models.model import DecomposableModel
from chordal._models.querying import Answer
from chordal._support import brief
from chordal._tables.reader import Reader

_LOWER_END = re.compile(r"([^<>=]+)<(=?)(.+)")
_QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument(
        "nodes",
        nargs="*",
        metavar="NODE",
        help="the nodes to ask about together (default: each node by itself)",
    )
    parser.add_argument(
        "--given",
        nargs="+",
        action="extend",
        default=[],
        metavar="NODE=VALUE",
        help="what is known: sex=male, a set such as day=Sat,Sun, or a range such as 'age<5' or "
        "'2<=age<5'",
    )
    parser.add_argument(
        "--most-probable", action="store_true", help="give the most probable values of all nodes"
    )


def _range(text: str, node: Hashable, model: DecomposableModel) -> Range | None:
    schema = model._fitted.schema
    found = as_range(text, schema.fields[node], reader := Reader(schema, 0))
    warn(reader.notices())
    return found


def _finding(text: str, model: DecomposableModel) -> tuple[Hashable, Any] | None:
    names = {str(node): node for node in model.graph_.nodes}
    # A name may itself hold "=", so the longest that fits is taken.
    if ends := [
        at for at, sign in enumerate(text) if sign in "=<>" and text[:at].rstrip() in names
    ]:
        node, said = names[text[: ends[-1]].rstrip()], text[ends[-1] :]
        if not said.startswith("="):
            return (node, within) if (within := _range(said, node, model)) else None
        field, value = model._fitted.schema.fields[node], said[1:]
        is_set = field.column.kind == "discrete" and "," in value and not field.has_level(value)
        return node, value.split(",") if is_set else value
    if (lower := _LOWER_END.fullmatch(text)) and (rest := _finding(lower[3].lstrip(), model)):
        above = _range(f">{lower[2]}{lower[1]}", rest[0], model)
        return (rest[0], rest[1] & above) if isinstance(rest[1], Range) and above else None
    return None


def _evidence(texts: list[str], model: DecomposableModel) -> dict[Hashable, Any]:
    evidence: dict[Hashable, Any] = {}
    for text in texts:
        if not (found := _finding(text, model)):
            raise InputError(
                f"--given takes NODE=VALUE or a range such as 'NODE<5', not {text!r}; the nodes "
                f"are {brief(map(str, model.graph_.nodes))}"
            )
        node, value = found
        if isinstance(value, Range) and isinstance(evidence.get(node), Range):
            evidence[node] &= value
        elif evidence.setdefault(node, value) != value:
            raise InputError(f"the evidence is impossible: it gives {node!r} two values")
    return evidence


def _fields(answer: Answer) -> dict[str, Any]:
    fields: dict[str, Any] = {"nodes": answer.nodes, "exact": answer.exact}
    if isinstance(answer, Distribution):
        chances = answer.probabilities.tolist()
        return fields | {"levels": answer.levels, "probabilities": chances, "error": answer.error}
    arrays = ["mean", "std", "error"]
    if isinstance(answer, Normal):
        arrays.append("covariance")
    fields |= {name: getattr(answer, name).tolist() for name in arrays}
    return fields | {
        "quantiles": dict(zip(_QUANTILES, answer.quantile(_QUANTILES).tolist(), strict=True))
    }


def run(given: argparse.Namespace) -> int:
    model = DecomposableModel.load(given.model)
    evidence, names = _evidence(given.given, model), {str(n): n for n in model.graph_.nodes}
    if given.most_probable and given.nodes:
        raise InputError("--most-probable is about all nodes, so name none")
    if given.most_probable:
        best = model.most_probable(evidence)
        fields: dict[str, Any] = {"nodes": list(best), "values": list(best.values())}
        lines = [f"{n}={v:.6g}" if isinstance(v, float) else f"{n}={v}" for n, v in best.items()]
        text = output.joined(lines, "\n")
    elif given.nodes:
        answer = model.query([names.get(text, text) for text in given.nodes], evidence)
        fields, text = _fields(answer), repr(answer)
    else:
        answers = model.marginals(evidence).values()
        fields, text = {"marginals": list(map(_fields, answers))}, "\n".join(map(repr, answers))
    output.show(output.as_json(fields) if given.json else text)
    return 0
