"""Run the main job on a small built-in example."""

import argparse

from chordal._cli import output
from chordal._core import Graph
from chordal._graphs.triangulation import fill_edges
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
    fill = fill_edges(hidden, result.graph)
    fields = output.result_fields(result) | {"fill": fill}
    if given.json:
        print(output.as_json(fields))
        return 0
    cycle = output.joined(hidden.chordless_cycle() or [], " - ")
    print(f"A hidden graph has the chordless cycle {cycle}.")
    print("The learner sees only the answers to independence questions.\n")
    print(output.describe(fields))
    print("why:")
    for u, v in [("season", "wet soil"), *fill, ("wet soil", "growth")]:
        print(f"  {result.explain(u, v)}")
    return 0
