"""How many questions each learner asks of the same oracle. Draws docs/tests.png."""

import contextlib
import itertools
from collections.abc import Hashable, Iterator
from functools import partial
from statistics import geometric_mean

from harness import ROOT, data_file, duration, run_sections, table, timed

# isort: split
import numpy as np
from causallearn.utils.PCUtils.SkeletonDiscovery import skeleton_discovery
from matplotlib.figure import Figure
from samples import narrow_graph

import chordal

NETWORKS = ["child", "alarm", "insurance", "hailfinder", "hepar2"]
LARGER_NETWORKS = ["win95pts", "andes", "pigs", "link", "munin"]
PC_LIMIT = 3_000_000
LEARNERS = {
    "Splitting (frugal)": chordal.Splitting(),
    "Splitting (paper)": chordal.Splitting("paper"),
    "MinimalIMap": chordal.MinimalIMap(),
    "FullOrder": chordal.FullOrder(),
    "Blanket": chordal.Blanket(),
}


def pc_tests(graph: chordal.Graph) -> int | None:
    """The distinct questions of causal-learn's skeleton search, or None past the limit."""
    oracle, asked = chordal.SeparationOracle(chordal.Graph.from_numpy(graph.to_numpy())), set()

    def p_value(x: int, y: int, given: tuple[int, ...]) -> float:
        asked.add((min(x, y), max(x, y), *map(int, given)))
        if len(asked) > PC_LIMIT:
            raise chordal.StopRun
        return float(oracle.independent(x, y, given))

    p_value.method = "oracle"
    with contextlib.suppress(chordal.StopRun):
        skeleton_discovery(
            np.zeros((1, len(graph))), 0.5, p_value, stable=False, show_progress=False
        )
        return len(asked)
    return None


def distinct_questions(learner: chordal.Learner, graph: chordal.Graph) -> int:
    oracle, asked = chordal.SeparationOracle(graph), set()

    def independent(x: Hashable, y: Hashable, given: frozenset[Hashable]) -> bool:
        asked.add((frozenset((x, y)), given))
        return oracle.independent(x, y, given)

    learner.run(chordal.FunctionOracle(independent, graph.nodes))
    return len(asked)


def networks() -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for name in NETWORKS:
            graph = chordal.read_graph(data_file(f"networks/{name}.bif.gz"))
            counts = [distinct_questions(learner, graph) for learner in LEARNERS.values()]
            ratios.append(counts[1] / counts[0])
            pc = pc_tests(graph) or f"over {PC_LIMIT:,}"
            yield [name, len(graph), *counts, pc, f"{ratios[-1]:.1f}"]

    table("Distinct questions", ["network", "nodes", *LEARNERS, "PC", "paper / frugal"], rows())
    print(f"\nGeometric mean: {geometric_mean(ratios):.1f}")


def blankets() -> None:
    def rows() -> Iterator[list[object]]:
        for name in "asia", "sachs", *NETWORKS, *LARGER_NETWORKS:
            path = data_file(f"networks/{name}.bif.gz")
            graph = chordal.read_graph(path)
            oracles = {
                "moral graph": chordal.SeparationOracle(graph),
                "DAG": chordal.DSeparationOracle(path),
            }
            for kind, oracle in oracles.items():
                seconds, result = timed(partial(chordal.Blanket().run, oracle), 1)
                orders = np.repeat(*zip(*result.tests_by_order.items(), strict=True))
                cost = f"{result.tests / len(graph) ** 2:.2f}"
                spread = f"{np.median(orders):.0f}; {orders.mean():.1f}; {result.max_order}"
                exact = "yes" if result.direct == graph else "no"
                yield [name, len(graph), kind, result.tests, cost, spread, duration(seconds), exact]

    orders = "order: median; mean; highest"
    header = ["network", "nodes", "oracle", "questions", "over n²", orders, "time", "exact"]
    table("Blanket", header, rows())


def growth() -> None:
    sizes, means = [10, 20, 40, 80, 160, 320], {name: [] for name in LEARNERS}
    widths = {name: [] for name in LEARNERS}
    for n, (name, learner) in itertools.product(sizes, LEARNERS.items()):
        graphs = (narrow_graph(n, 4, seed, keep=0.9) for seed in range(10))
        results = [learner.run(chordal.SeparationOracle(graph)) for graph in graphs]
        means[name].append(round(geometric_mean(result.tests for result in results)))
        widths[name] += [result.width for result in results]
    rows = [
        *zip(sizes, *means.values(), strict=True),
        ["mean width", *(f"{np.mean(w):.2f}" for w in widths.values())],
    ]
    table("Questions on random partial 4-trees, geometric mean of 10", ["nodes", *LEARNERS], rows)

    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, counts), marker in zip(means.items(), "os^xd", strict=True):
        axes.loglog(sizes, counts, marker=marker, label=name)
    axes.set(xlabel="nodes", ylabel="tests, repeats included", title="Random partial 4-trees")
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_xticks([], minor=True)
    axes.legend()
    figure.savefig(ROOT / "docs" / "tests.png", dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    run_sections(networks, blankets, growth)
