"""Learning from tables: recovery, fit beside the peers, and scale."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from harness import data_file, duration, run_sections, table, timed

# isort: split
import numpy as np
from memory import peak_growth_mb
from sample_tables import edge_f1, gaussian_table, logistic_table

import chordal

NETWORKS = ["asia", "sachs", "child", "insurance", "alarm", "hailfinder", "hepar2", "win95pts"]
LARGE_NETWORKS = ["andes", "pigs"]
"""On link and munin, pyAgrum's search goes on for more than 13 minutes."""
SEEDS = range(5)
warnings.simplefilter("ignore")


def recovery() -> None:
    def rows() -> Iterator[list[object]]:
        for count in 5_000, 50_000:
            models = [logistic_table(40, count, seed) for seed in range(100)]
            scores = (
                np.mean([edge_f1(g, chordal.learn(x, effort=effort).graph) for g, x in models])
                for effort in (1, 0)
            )
            yield [count, *(f"{score:.4f}" for score in scores)]

    table("Mean edge F1 on 100 models of 40 nodes", ["rows", "default", "greedy alone"], rows())

    def false_alarms() -> Iterator[list[object]]:
        rng = np.random.default_rng(0)
        draws: dict[str, Callable[[], object]] = {
            "binary": lambda: rng.integers(0, 2, (2000, 100)),
            "2 to 6 levels": lambda: rng.integers(0, np.arange(100) % 5 + 2, (2000, 100)),
            "Gaussian": lambda: rng.standard_normal((200, 100)),
        }
        for name, draw in draws.items():
            yield [name, sum(bool(chordal.learn(draw()).graph.edges) for _ in range(1000))]

    table("100 independent columns", ["columns", "tables in 1,000 with any edge"], false_alarms())


def _beside_hill_climbing(name: str, seeds: range, repeats: int) -> list[object]:
    import networks

    network, figures = networks.read_network(name), []
    for seed in seeds:
        train = networks.sample(network, 10_000, seed)
        test = networks.sample(network, 20_000, 100 + seed)
        ours, result = timed(partial(chordal.learn, train, criterion="aic"), 3)
        runs = [networks.agrum_hill_climbing(train) for _ in range(repeats)]
        times, dag, graph = min(runs, key=lambda run: sum(run[0]))
        fits = [networks.held_out(g, train, test) for g in (result.graph, dag, graph)]
        figures.append([*fits, ours, *times])
    *fits, ours, loading, searching = np.mean(figures, axis=0)
    ratios = (f"{seconds / ours:.1f}" for seconds in (loading + searching, searching))
    return [name, *(f"{fit:.3f}" for fit in fits), duration(ours), *ratios]


_CLIMBING_HEADER = [
    *("network", "chordal", "pyAgrum's DAG", "triangulated"),
    *("time", "pyAgrum's to ours", "without its loading"),
]


def hill_climbing() -> None:
    rows = (_beside_hill_climbing(name, SEEDS, 3) for name in NETWORKS)
    table("Held-out log-likelihood under AIC, mean of 5 samples", _CLIMBING_HEADER, rows)


def large_networks() -> None:
    rows = (_beside_hill_climbing(name, range(1), 1) for name in LARGE_NETWORKS)
    table("The same on one sample", _CLIMBING_HEADER, rows)


def wide() -> None:
    def rows() -> Iterator[list[object]]:
        for name in "plants", "baudio", "book", "bbc", "cr52":
            path = data_file(f"density/{name}.train.data.gz")
            frame = chordal.read_table(path)
            seconds, result = timed(partial(chordal.learn, frame), 3)
            whole, _ = timed(partial(chordal.learn, path), 3)
            yield [name, *frame.shape, len(result.graph.edges), duration(seconds), duration(whole)]

    table(
        "Wide tables", ["table", "rows", "columns", "edges", "in memory", "from the file"], rows()
    )


def _measure_scale(gaussian: bool, rows: int, columns: int) -> list[object]:
    truth, cells = (gaussian_table if gaussian else logistic_table)(columns, rows, seed=0)
    chordal.learn(cells[:50, :3])  # loads pandas
    added, (seconds, result) = peak_growth_mb(lambda: timed(partial(chordal.learn, cells), 1))
    seconds = min(seconds, timed(partial(chordal.learn, cells), 1)[0])
    figures = [duration(seconds), f"{added:,.0f} MB", f"{edge_f1(truth, result.graph):.3f}"]
    return ["Gaussian" if gaussian else "binary", rows, columns, *figures]


def scale() -> None:
    def rows() -> Iterator[list[object]]:
        for gaussian in False, True:
            for size in (100_000, 100), (1_000_000, 100), (500, 5_000), (5_000, 5_000):
                # A process each, so that the peak of memory is its own.
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                    yield fresh.submit(_measure_scale, gaussian, *size).result()

    table("Scale", ["data", "rows", "columns", "time", "added memory", "edge F1"], rows())


if __name__ == "__main__":
    run_sections(recovery, hill_climbing, large_networks, wide, scale)
