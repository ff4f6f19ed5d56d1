"""How confidence lines up with the truth, whether runs agree, and what both methods cost."""

import itertools
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import data_file, duration, run_sections, scenarios, table, timed

# isort: split
import numpy as np
import pandas as pd

import chordal

warnings.simplefilter("ignore")

BANDS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
SEEDS = 4


def _truth_by_band(method: str, kinds: list[str]) -> list[object]:
    ask = {
        "bootstrap": partial(chordal.bootstrap, resamples=100),
        "posterior": partial(chordal.posterior, steps=4_000_000),
    }
    found = []
    for kind, rows, seed in itertools.product(kinds, (200, 500, 1000), range(SEEDS)):
        truth, frame = scenarios().scenario(kind, rows, seed)
        pairs = ask[method](frame).to_pandas()
        found.append(
            pairs.assign(true=[frozenset(p) in truth for p in zip(pairs.u, pairs.v, strict=True)])
        )
    pairs = pd.concat(found)
    bands = pairs.groupby(
        pd.cut(pairs.probability, BANDS, include_lowest=True), observed=False
    ).true
    cells = (
        f"{share:.1%} of {count:,}" for share, count in zip(bands.mean(), bands.size(), strict=True)
    )
    return [method, ", ".join(kinds), *cells]


def calibration() -> None:
    cases = [
        (method, [kind])
        for kind in ("gaussian", "discrete")
        for method in ("posterior", "bootstrap")
    ]
    table(
        "The share of true edges, by confidence: 24 columns, 200 to 1,000 rows",
        ["method", "tables", *(f"{low} to {high}" for low, high in itertools.pairwise(BANDS))],
        (_truth_by_band(*case) for case in [*cases, ("bootstrap", ["mixed", "mixed-gaps"])]),
    )


def _fifty_columns() -> Iterator[tuple[str, pd.DataFrame]]:
    for kind, rows in itertools.product(("gaussian", "discrete"), (200, 5000)):
        yield kind, scenarios().scenario(kind, rows, 0, 50)[1]
    plants = pd.read_csv(data_file("density/plants.train.data.gz"), header=None)
    for rows in 200, 5000:
        yield "plants", plants.iloc[:rows, 1:51]


def _two_runs(name: str, frame: pd.DataFrame) -> list[object]:
    seconds, first = timed(partial(chordal.posterior, frame), 1)
    second = chordal.posterior(frame, seed=1)
    pairs = first.to_pandas()
    apart = np.abs(pairs.probability - list(map(second.probability, pairs.u, pairs.v))).max()
    warned = sum(any("disagree" in notice for notice in run.notices) for run in (first, second))
    return [
        name,
        len(frame),
        duration(seconds),
        int(round(first.count / seconds, -4)),
        f"{apart:.3f}",
        warned,
    ]


def agreement() -> None:
    table(
        "Two runs of the sampler on 50 columns",
        ["table", "rows", "one run", "steps a second", "largest difference", "runs that warn"],
        (_two_runs(*case) for case in _fifty_columns()),
    )


def _resampling(kind: str) -> list[object]:
    frame = scenarios().scenario(kind, 10_000, 0, 40)[1]
    once, _ = timed(lambda: chordal.learn(frame).direct, 3)
    ways = [{}, {"workers": 2}, {"direct": False}]
    times = [timed(partial(chordal.bootstrap, frame, 40, **options), 1)[0] for options in ways]
    return [kind, *map(duration, [once, *times])]


def resampling() -> None:
    table(
        "40 resamples of 10,000 rows by 40 columns",
        ["table", "one `learn`, with direct edges", "one worker", "two workers", "`direct=False`"],
        map(_resampling, ("gaussian", "discrete", "mixed")),
    )


def _drawing(columns: int) -> list[object]:
    seconds, result = timed(
        partial(chordal.learn, scenarios().scenario("gaussian", 1000, 0, columns)[1]), 1
    )
    with tempfile.TemporaryDirectory() as folder:
        times = [
            timed(partial(result.plot, Path(folder) / f"a.{form}"), 1)[0]
            for form in ("png", "html")
        ]
    return [columns, *map(duration, [seconds, *times])]


def drawing() -> None:
    table("Pictures", ["columns", "`learn`", "PNG", "HTML"], map(_drawing, (50, 450, 1000)))


if __name__ == "__main__":
    run_sections(calibration, agreement, resampling, drawing)
