"""Long tables: memory and time by the rows, two Dask workers beside one, blocks beside the whole.

Each run of `memory` is a new process, and its peak includes Python and the libraries.
"""

import functools
import multiprocessing
import os
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from harness import duration, run_sections, table, timed

# isort: split
import numpy as np
import pandas as pd
from long_tables import EDGES, some_rows, write_folder

import chordal
from chordal._cli.main import main

FEW, MANY = 2_000_000, 20_000_000
warnings.simplefilter("ignore", chordal.ChordalWarning)


@functools.cache
def _scratch() -> Any:
    return tempfile.TemporaryDirectory()


@functools.cache
def _folder(rows: int, is_messy: bool) -> Path:
    return write_folder(Path(_scratch().name) / f"{rows}-{is_messy}", rows, is_messy)


def _command(name: str, *more: str) -> Callable[[Path, Path], object]:
    def run(folder: Path, model: Path) -> None:
        if main([name, str(model), str(folder), *more, "-o", str(model.with_suffix(".parquet"))]):
            sys.exit(f"{name} failed")

    return run


WORK: dict[str, Callable[[Any, Path], object]] = {
    "`learn`": lambda rows, _: chordal.learn(rows).direct,
    "`fit`": lambda rows, _: chordal.fit(rows),
    "`score`": lambda rows, model: chordal.DecomposableModel.load(model).score(rows),
    "`chordal predict`": _command("predict", "size 5"),
    "`chordal impute`": _command("impute"),
}


@functools.cache
def _model(is_messy: bool) -> Path:
    path = Path(_scratch().name) / f"model-{is_messy}.json"
    chordal.fit(some_rows(20_000, 1000, is_messy), components=1).save(path)
    return path


def _measured(name: str, folder: Path, model: Path) -> tuple[float, float]:
    seconds = timed(lambda: WORK[name](folder, model), 1)[0]
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return seconds, int(status["VmHWM"].split()[0]) / 1024


def _alone(*arguments: Any) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, *arguments).result()


def _memory_rows(is_messy: bool, names: list[str]) -> Iterator[list[str]]:
    for name in names:
        few, many = (_alone(name, _folder(n, is_messy), _model(is_messy)) for n in (FEW, MANY))
        times = duration(few[0]), duration(many[0]), f"{many[0] / few[0]:.1f}"
        yield [name, *times, f"{few[1]:.0f} MB", f"{many[1]:.0f} MB", f"{many[1] / few[1]:.2f}"]


def _memory_table(title: str, is_messy: bool, names: list[str]) -> None:
    header = ["work", f"{FEW:,} rows", f"{MANY:,}", "ratio", "peak", "peak", "ratio"]
    table(title, header, _memory_rows(is_messy, names))


def memory() -> None:
    _memory_table("A plain table", False, ["`learn`", "`fit`", "`score`", "`chordal predict`"])


def messy_memory() -> None:
    _memory_table("A messy table", True, ["`learn`", "`fit`", "`chordal impute`"])


def _cluster(workers: int) -> Any:
    from distributed import Client

    local = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    return Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", **local)


def _as_dask(folder: Path) -> Any:
    import dask.dataframe

    return dask.dataframe.read_parquet(folder)


def _on_workers(count: int, names: list[str], folder: Path) -> Iterator[tuple[float, float]]:
    """Seconds, and all that crossed the loopback, Dask's own messages too."""
    import psutil

    with _cluster(count) as client:
        client.run(chordal.learn, {"a": [0, 1] * 9, "b": [0, 1, 1] * 6})  # loads the libraries
        for name in names:
            before = psutil.net_io_counters(pernic=True)["lo"].bytes_sent
            seconds = timed(functools.partial(WORK[name], _as_dask(folder), _model(False)), 1)[0]
            yield seconds, psutil.net_io_counters(pernic=True)["lo"].bytes_sent - before


def workers() -> None:
    names = ["`learn`", "`fit`", "`score`"]
    one, two = (list(_on_workers(n, names, _folder(MANY, False))) for n in (1, 2))
    few = list(_on_workers(2, names, _folder(FEW, False)))
    rows = (
        [
            name,
            duration(a[0]),
            duration(b[0]),
            f"{a[0] / b[0]:.2f}",
            f"{b[1] / 1e6:.1f} MB",
            duration(c[0]),
            f"{c[1] / 1e6:.1f} MB",
        ]
        for name, a, b, c in zip(names, one, two, few, strict=True)
    )
    header = ["work", "one worker", "two", "ratio", "sent", f"two, on {FEW:,} rows", "sent"]
    table(f"Dask workers, on {MANY:,} rows", header, rows)


def _difference(one: Any, other: Any, rows: pd.DataFrame) -> str:
    return f"{np.abs(one.score_samples(rows) - other.score_samples(rows)).max():.1g}"


def _agreement(is_messy: bool) -> list[object]:
    frame, folder = some_rows(FEW // 2, 0, is_messy), Path(_scratch().name) / f"sorted-{is_messy}"
    folder.mkdir()
    ordered = frame.sort_values(["kind 1", "size 4"], ignore_index=True)
    for at, part in enumerate(np.split(np.arange(len(frame)), [1000, 70_001, 800_000])):
        ordered.iloc[part].to_parquet(folder / f"{at}.parquet")
    whole, blocks = (
        set(map(frozenset, chordal.learn(own).direct.edges)) for own in (frame, folder)
    )
    models = [chordal.fit(own, EDGES, smoothing=2) for own in (frame, folder)]
    updated = chordal.fit(frame[:50_000], EDGES, smoothing=2).partial_fit(frame[50_000:])
    differences = (_difference(models[0], own, frame[:10_000]) for own in (models[1], updated))
    return ["messy" if is_messy else "plain", len(whole), len(whole ^ blocks), *differences]


def agreement() -> None:
    """The largest difference in the log-likelihood of a row, on a given graph."""
    header = ["table", "direct edges", "that differ", "blocks", "`partial_fit`"]
    table(
        f"Sorted blocks beside the whole, on {FEW // 2:,} rows",
        header,
        map(_agreement, [False, True]),
    )


def killed_worker() -> None:
    with _cluster(2) as client:
        rows, victims = _as_dask(_folder(FEW, False)), list(client.run(os.getpid).values())[:1]
        steps = list[chordal.Progress]()
        start, calm = time.perf_counter(), chordal.fit(rows, EDGES, progress=steps.append)

        def kill(progress: chordal.Progress) -> None:
            if victims and progress.tests > 0.7 * steps[-1].tests:
                os.kill(victims.pop(), signal.SIGKILL)

        middle, upset = time.perf_counter(), chordal.fit(rows, EDGES, progress=kill)
        times = duration(middle - start), duration(time.perf_counter() - middle)
    counted = int(upset._fit.observations), _difference(calm, upset, some_rows(10_000, 0, False))
    header = [
        "workers killed",
        "rows counted",
        "largest difference",
        "undisturbed",
        "with the loss",
    ]
    table(f"`fit` on {FEW:,} rows", header, [[1 - len(victims), *counted, *times]])


if __name__ == "__main__":
    run_sections(memory, messy_memory, workers, agreement, killed_worker)
