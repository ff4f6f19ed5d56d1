"""Long tables of 20 mixed columns with a known graph, as folders of Parquet files."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

ROWS_A_FILE = 250_000
WORDS = np.array(["north", "east", "south", "west"])
KINDS = [f"kind {at}" for at in range(8)]
SIZES = [f"size {at}" for at in range(12)]
EDGES = [
    *pairwise(KINDS),
    *pairwise(SIZES),
    *((KINDS[0], own) for own in SIZES[:4]),
]


def some_rows(rows: int, seed: int, is_messy: bool) -> pd.DataFrame:
    """A messy table has skewed numbers, a curve, and gaps in 1% of its cells."""
    rng, columns = np.random.default_rng(seed), {}
    first = codes = rng.integers(0, 4, rows)
    for at, name in enumerate(KINDS):
        columns[name] = pd.Series(
            WORDS[codes] if at % 2 else codes, dtype="str" if at % 2 else "Int64"
        )
        codes = np.where(rng.random(rows) < 0.5, codes, rng.integers(0, 4, rows))
    size = np.zeros(rows)
    for at, name in enumerate(SIZES):
        cause = 2 * np.cos(size) if is_messy and at == 8 else size
        size = 0.6 * cause + 0.4 * (first - 1.5) * (at < 4) + rng.normal(0, 0.8, rows)
        columns[name] = pd.Series((np.exp(size / 2) if is_messy and at % 3 == 0 else size).round(4))
    frame = pd.DataFrame(columns)
    return frame.mask(rng.random(frame.shape) < 0.01) if is_messy else frame


def write_folder(folder: Path, rows: int, is_messy: bool) -> Path:
    folder.mkdir()
    for at in range(rows // ROWS_A_FILE):
        some_rows(ROWS_A_FILE, at, is_messy).to_parquet(folder / f"part-{at}.parquet")
    return folder
