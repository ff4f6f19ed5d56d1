"""Test log-likelihood with default settings, beside published models."""

import csv
import warnings
from collections.abc import Iterator
from functools import partial
from time import process_time

from harness import data_file, duration, run_sections, table, timed

# isort: split
from wide_tables import binary_table

import chordal

WITHIN = 0.003
warnings.simplefilter("ignore", chordal.ChordalWarning)


def density() -> None:
    with data_file("density/best_published.csv").open() as file:
        published = list(csv.DictReader(file))
    gains = []

    def rows() -> Iterator[list[object]]:
        for best in published:
            name, theirs = best["dataset"], float(best["mean_test_loglik"])
            train, test = binary_table(name), binary_table(name, "test")
            single_seconds, single = timed(
                partial(chordal.fit, train, components=1), 1, process_time
            )
            seconds, model = timed(partial(chordal.fit, train), 1, process_time)
            gains.append(1 - (score := model.score(test)) / theirs)
            yield [
                name,
                f"{single.score(test):.3f}",
                f"{score:.3f}",
                f"{theirs} ({best['learner']})",
                f"{gains[-1]:+.1%}",
                duration(seconds),
                f"{seconds / single_seconds:.1f}",
            ]

    header = ["set", "components=1", "fit", "best published", "gain", "one fit", "to single"]
    table("Density estimation", header, rows())
    level = sum(gain >= -WITHIN for gain in gains)
    print(f"\nWithin {WITHIN:.1%} of the best, or above it, on {level} of {len(gains)} sets.")


if __name__ == "__main__":
    run_sections(density)
