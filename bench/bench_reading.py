"""`read_table` beside `pandas.read_csv`, on a million rows by 20 columns."""

import csv
import multiprocessing
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from harness import duration, run_sections, table, timed

# isort: split
import numpy as np
import pandas as pd
from memory import peak_growth_mb

import chordal

ROWS = 1_000_000
REPEATS = 3


def _frame(numbers: int, codes: int, words: int, gaps: float) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    towns = ["Bern", "Lima", "Oslo", "Perth, WA", "San Juan"]
    columns = [rng.normal(50, 20, ROWS).round(3) for _ in range(numbers)]
    columns += [rng.integers(0, 6, ROWS) for _ in range(codes)]
    columns += [rng.choice(towns, ROWS) for _ in range(words)]
    frame = pd.DataFrame({f"v{at}": column for at, column in enumerate(columns)})
    return frame.mask(rng.random(frame.shape) < gaps) if gaps else frame


def _measure(ours: bool, path: Path, small: Path) -> tuple[float, float]:
    read = chordal.read_table if ours else pd.read_csv
    read(small)  # loads the libraries
    added, (seconds, _) = peak_growth_mb(lambda: timed(partial(read, path), 1))
    return seconds, added


def csv_files() -> None:
    cases = {
        "numbers": (20, 0, 0, 0),
        "codes": (0, 20, 0, 0),
        "mixed": (8, 6, 6, 0),
        "mixed, 5% gaps": (8, 6, 6, 0.05),
    }

    def best(ours: bool, path: Path, small: Path) -> list[float]:
        runs = []
        for _ in range(REPEATS):
            # A process each, so that the peak of memory is its own.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                runs.append(fresh.submit(_measure, ours, path, small).result())
        return list(np.min(runs, axis=0))

    def rows(folder: Path) -> Iterator[list[object]]:
        path, small = folder / "large.csv", folder / "small.csv"
        for name, shape in cases.items():
            frame = _frame(*shape)
            frame[:50].to_csv(small, index=False)
            for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_ALL:
                frame.to_csv(path, index=False, quoting=quoting)
                ours, theirs = best(True, path, small), best(False, path, small)
                time = duration(ours[0]), f"{ours[0] / theirs[0]:.2f}"
                memory = f"{ours[1]:,.0f} MB", f"{ours[1] / theirs[1]:.2f}"
                yield [name, "all" if quoting else "where needed", *time, *memory]

    header = ["columns", "quotes", "time", "to pandas", "added memory", "to pandas"]
    with tempfile.TemporaryDirectory() as folder:
        table("A million rows by 20 columns", header, rows(Path(folder)))


if __name__ == "__main__":
    run_sections(csv_files)
