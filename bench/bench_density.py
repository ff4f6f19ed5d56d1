"""Test log-likelihood with default settings, beside published single models."""

import csv
import warnings
from collections.abc import Iterator
from functools import partial

from harness import data_file, duration, run_sections, table, timed

# isort: split
import numpy as np

import chordal

PEERS = ["LearnPSDD (single)", "Strudel (single)"]
warnings.simplefilter("ignore", chordal.ChordalWarning)


def density() -> None:
    with data_file("density/published_loglik.csv").open() as file:
        published = {
            (r["dataset"], r["learner"]): float(r["mean_test_loglik"]) for r in csv.DictReader(file)
        }
    wins = []

    def rows() -> Iterator[list[object]]:
        for name in dict.fromkeys(name for name, _ in published):
            train, test = (
                np.loadtxt(data_file(f"density/{name}.{part}.data.gz"), np.uint8, delimiter=",")
                for part in ("train", "test")
            )
            seconds, model = timed(partial(chordal.DecomposableModel().fit, train), 1)
            score, theirs = model.score(test), [published[name, peer] for peer in PEERS]
            wins.append(score > max(theirs))
            choices = [model.criterion_, model.smoothing_, model.junction_tree_.width]
            yield [
                name,
                f"{score:.3f}",
                *theirs,
                "yes" if wins[-1] else "no",
                *choices,
                duration(seconds),
            ]

    table(
        "Density estimation",
        ["set", "chordal", *PEERS, "beats both", "penalty", "smoothing", "width", "fit"],
        rows(),
    )
    print(f"\nBeats both on {sum(wins)} of {len(wins)}.")


if __name__ == "__main__":
    run_sections(density)
