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
BLOCK = 50_000  # rows that are drawn; the file repeats them, as writing takes longer than reading
REPEATS = 3

_rng = np.random.default_rng(0)
DRAWS = {
    "number": lambda: _rng.normal(50, 20, BLOCK).round(3),
    "code": lambda: _rng.integers(0, 6, BLOCK),
    "word": lambda: _rng.choice(["Bern", "Lima", "Oslo", "Perth, WA", "San Juan"], BLOCK),
    "accented": lambda: _rng.choice(["Genève", "Łódź", "São Paulo", "Oslo"], BLOCK),
    "id": lambda: np.char.add("user", _rng.integers(0, 10**9, BLOCK).astype(str)),
    "date": lambda: np.datetime64("2020-01-01") + _rng.integers(0, 1500, BLOCK),
}
MIXED = {"number": 8, "code": 6, "word": 6}
CASES = {
    "numbers": ({"number": 20}, 0),
    "codes": ({"code": 20}, 0),
    "words": ({"word": 20}, 0),
    "mixed": (MIXED, 0),
    "mixed, 5% gaps": (MIXED, 0.05),
    "mixed, accents": (MIXED | {"word": 3, "accented": 3}, 0),
    "mixed, ids, dates": (MIXED | {"word": 2, "id": 2, "date": 2}, 0),
}


def _frame(counts: dict[str, int], gaps: float) -> pd.DataFrame:
    frame = pd.DataFrame(
        {f"{kind} {at}": DRAWS[kind]() for kind, count in counts.items() for at in range(count)}
    )
    return frame.mask(_rng.random(frame.shape) < gaps) if gaps else frame


def _measure(ours: bool, path: Path, small: Path) -> tuple[float, float]:
    dates = [name for name in pd.read_csv(small) if name.startswith("date")]
    read = chordal.read_table if ours else partial(pd.read_csv, parse_dates=dates or None)
    read(small)  # loads the libraries
    added, (seconds, _) = peak_growth_mb(lambda: timed(partial(read, path), 1))
    return seconds, added


def csv_files() -> None:
    def best(ours: bool, path: Path, small: Path) -> list[float]:
        runs = []
        for _ in range(REPEATS):
            # A process each, so that the peak of memory is its own.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                runs.append(fresh.submit(_measure, ours, path, small).result())
        return list(np.min(runs, axis=0))

    def rows(folder: Path) -> Iterator[list[object]]:
        path, small = folder / "large.csv", folder / "small.csv"
        for name, shape in CASES.items():
            frame = _frame(*shape)
            frame[:50].to_csv(small, index=False)
            for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_ALL:
                top, block = frame.to_csv(index=False, quoting=quoting).split("\n", 1)
                path.write_text(f"{top}\n{block * (ROWS // BLOCK)}", encoding="utf-8")
                ours, theirs = best(True, path, small), best(False, path, small)
                time = duration(ours[0]), f"{ours[0] / theirs[0]:.2f}"
                memory = f"{ours[1]:,.0f} MB", f"{ours[1] / theirs[1]:.2f}"
                yield [name, "all" if quoting else "where needed", *time, *memory]

    header = ["columns", "quotes", "time", "to pandas", "added memory", "to pandas"]
    with tempfile.TemporaryDirectory() as folder:
        table("A million rows by 20 columns", header, rows(Path(folder)))


if __name__ == "__main__":
    run_sections(csv_files)
