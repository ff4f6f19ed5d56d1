"""Tables of a hundred columns or more, which several benchmarks learn from."""

from harness import data_file

# isort: split
import numpy as np
import pandas as pd
from messy_tables import mixed_table

import chordal


def binary_table(name: str, part: str = "train") -> np.ndarray:
    """One of the density benchmarks."""
    return np.loadtxt(data_file(f"density/{name}.{part}.data.gz"), np.uint8, delimiter=",")


def hundred_columns(rows: int, gaps: float, seed: int = 0) -> tuple[chordal.Graph, pd.DataFrame]:
    """A true graph and its table. A quarter of the columns are categories."""
    truth, frame = mixed_table(100, rows, seed=seed, categories=0.25)
    frame = frame.astype(dict.fromkeys(frame.select_dtypes(exclude=float), "category"))
    return truth, frame.mask(np.random.default_rng(seed).random(frame.shape) < gaps)
