"""Run the main job on a small built-in example."""

import argparse

from chordal._cli import output
from chordal._core import Graph
from chordal._learners.paper import MinimalIMap
from chordal._oracles.basic import SeparationOracle

_GARDEN = [
    ("season", "rain"),
    ("season", "sprinkler"),
    ("rain", "wet soil"),
    ("sprinkler", "wet soil"),
    ("wet soil", "growth"),
    ("rain", "umbrellas"),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The demo has no options of its own."""


def run(given: argparse.Namespace) -> int:
    hidden = Graph(_GARDEN)
    result = MinimalIMap().run(SeparationOracle(hidden))
    fill = result.fill or []
    fields = output.result_fields(result) | {"direct": hidden.edges, "fill": fill}
    if given.json:
        output.show(output.as_json(fields))
        return 0
    cycle = output.joined(hidden.chordless_cycle() or [], " - ")
    output.show(f"A hidden graph has the chordless cycle {cycle}.")
    output.show("The learner sees only the answers to independence questions.\n")
    output.show(output.describe(fields))
    output.show("why:")
    for u, v in [("season", "wet soil"), *fill, ("wet soil", "growth")]:
        output.show(f"  {result.explain(u, v)}")
    return 0
