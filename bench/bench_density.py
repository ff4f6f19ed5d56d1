"""Test log-likelihood with default settings, beside published models."""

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
    wins, outright = [], []

    def rows() -> Iterator[list[object]]:
        for name in dict.fromkeys(name for name, _ in published):
            train, test = (
                np.loadtxt(data_file(f"density/{name}.{part}.data.gz"), np.uint8, delimiter=",")
                for part in ("train", "test")
            )
            seconds, model = timed(partial(chordal.DecomposableModel().fit, train), 1)
            score, theirs = model.score(test), [published[name, peer] for peer in PEERS]
            wins.append(score > max(theirs))
            best, by = max((fit, peer) for (own, peer), fit in published.items() if own == name)
            outright.append(score > best)
            yield [
                name,
                f"{score:.3f}",
                *theirs,
                f"{best} ({by})",
                model.junction_tree_.width,
                duration(seconds),
            ]

    table(
        "Density estimation",
        ["set", "chordal", *PEERS, "best of the nine", "width", "fit"],
        rows(),
    )
    print(f"\nOf {len(wins)} sets, above both on {sum(wins)} and all nine on {sum(outright)}.")


if __name__ == "__main__":
    run_sections(density)
