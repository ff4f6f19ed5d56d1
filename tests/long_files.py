"""Small tables that pass for long ones."""

import numpy as np
import pandas as pd
from distributed import LocalCluster

from chordal._tables.blocks import long_table
from chordal._tables.blocks.long_table import LongTable
from chordal._tables.blocks.opening import open_table
from chordal._tables.parts.joining import concatenated, joined_index


def shorten(monkeypatch, block_cells=600):
    for name, value in {"LONG_ROWS": 50, "LONG_CELLS": 50, "BLOCK_CELLS": block_cells}.items():
        monkeypatch.setattr(long_table, name, value)


def town(rows=1000, seed=0):
    rng = np.random.default_rng(seed)
    area = rng.choice(["centre", "suburb", "village"], rows)
    km = (rng.gamma(3, 1, rows) + 4 * (area == "village")).round(2)
    mode = np.where(km + rng.normal(size=rows) > 5, "car", "bike")
    cars = rng.binomial(2, np.where(mode == "car", 0.8, 0.2))
    return pd.DataFrame({"id": np.arange(rows), "area": area, "km": km, "mode": mode, "cars": cars})


def in_blocks(table, *arguments, **options):
    """What its blocks hold, joined, and their number."""
    opened = open_table(table, *arguments, **options)
    assert isinstance(opened, LongTable)
    sources = [block.source for block in opened.blocks()]
    assert all(source.rows and list(source.columns) == opened.names for source in sources)
    whole = concatenated(sources)
    assert whole.notices == sources[0].notices
    object.__setattr__(whole, "index", joined_index([source.index for source in sources]))
    return whole, len(sources)


def frame_of(source):
    frame = pd.DataFrame({n: own.reset_index(drop=True) for n, own in source.columns.items()})
    return frame if source.index is None else frame.set_axis(source.index)


def local_cluster(**options):
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        **options,
    )
