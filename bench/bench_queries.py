"""Queries beside pgmpy and pyAgrum, which load the same model from its exported BIF."""

import logging
import tempfile
import warnings
from pathlib import Path

from harness import duration, run_sections, table, timed

# isort: split
import networks
import numpy as np
import pyagrum
from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader

import chordal

QUERIES = 100
warnings.simplefilter("ignore")
logging.disable(logging.WARNING)


def _compare(name: str, findings: int) -> list[object]:
    train = networks.sample(networks.read_network(name), 10_000, 0)
    model = chordal.DecomposableModel(criterion="aic", smoothing=4).fit(train)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.bif")
        assert not model.export(path)
        pgmpy, network = VariableElimination(BIFReader(path).get_model()), pyagrum.loadBN(path)
    rng, cases = np.random.default_rng(0), []
    for row in train[:QUERIES].to_dict("records"):
        asked, *seen = rng.choice(train.columns, findings + 1, replace=False).tolist()
        cases.append((asked, {node: row[node] for node in seen}))

    def by_agrum(targeted: bool) -> list[object]:
        engine, answers = pyagrum.LazyPropagation(network), []
        engine.setNumberOfThreads(1)
        for asked, evidence in cases:
            engine.setEvidence(evidence)
            if targeted:
                engine.setTargets({asked})
            answers.append(engine.posterior(asked).toarray())
        return answers

    ours, expected = timed(lambda: [model.query(*case).probabilities for case in cases])
    slow, first = timed(
        lambda: [pgmpy.query([v], e, show_progress=False).values for v, e in cases], 2
    )
    # pyAgrum gets the better of its two ways.
    fast, second = min(
        (timed(lambda t=t: by_agrum(t), 3) for t in (False, True)), key=lambda r: r[0]
    )
    for answers in first, second:
        assert np.allclose(np.concatenate(answers), np.concatenate(expected), atol=1e-5)
    times = [duration(seconds / QUERIES) for seconds in (ours, slow, fast)]
    return [name, findings, *times, f"{slow / ours:.0f}", f"{fast / ours:.1f}"]


def queries() -> None:
    rows = (
        _compare(name, findings)
        for name in ("child", "alarm", "insurance", "hepar2")
        for findings in (0, 3, 10)
    )
    header = ["learned from", "findings", "chordal", "pgmpy", "pyAgrum", "to pgmpy", "to pyAgrum"]
    table("One node's distribution given some findings", header, rows)


if __name__ == "__main__":
    run_sections(queries)
