"""The cost of a question through each kind of oracle, and of runs in several Python threads."""

import ctypes
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from harness import ROOT, data_file, duration, run_sections, table, timed

# isort: split
import numpy as np
import reference

import chordal


def _native_library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "oracle.so"
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", ROOT / "bench" / "recorded_oracle.c", "-o", path],
            check=True,
        )
        return ctypes.CDLL(str(path))


def _costs(name: str, library: ctypes.CDLL) -> list[object]:
    graph = chordal.read_graph(data_file(f"networks/{name}.bif.gz"))
    separated, answers = reference.separation(reference.adjacency(graph)), []
    run = chordal.MinimalIMap().run
    run(
        chordal.FunctionOracle(lambda *q: answers.append(separated(*q)) or answers[-1], graph.nodes)
    )
    # Replayed answers cost next to nothing, so what is timed is the library's own share.
    function = chordal.NativeOracle.ctype(("recorded_answer", library))
    tape, tests = np.array([0, *answers], np.intc), len(answers)

    def through_native() -> int:
        tape[0] = 0
        return run(chordal.NativeOracle(function, graph.nodes, tape)).tests

    def through_python() -> int:
        next_answer = iter(answers).__next__
        return run(chordal.FunctionOracle(lambda x, y, given: next_answer(), graph.nodes)).tests

    built_in, _ = timed(partial(run, chordal.SeparationOracle(graph)), 20)
    alone, _ = timed(partial(library.call_repeatedly, function, tape.ctypes, tests), 20)
    native, asked = timed(through_native, 20)
    python, asked_too = timed(through_python)
    assert asked == asked_too == tests
    return [name, *(duration(t / tests) for t in (built_in, alone, native, native - alone, python))]


def questions() -> None:
    library = _native_library()
    rows = (_costs(name, library) for name in ("alarm", "insurance", "hepar2"))
    header = ["network", "built-in", "callback alone", "native", "native adds", "Python"]
    table("MinimalIMap's time for each question, the learner's own work included", header, rows)


def threads() -> None:
    oracle = chordal.SeparationOracle(chordal.read_graph(data_file("networks/win95pts.bif.gz")))
    run = partial(chordal.MinimalIMap(max_tests=3 * 10**7).run, oracle)

    def runs_on(count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda _: run(), range(400)))

    one, two = (timed(partial(runs_on, count))[0] for count in (1, 2))
    table(
        "400 runs in Python threads",
        ["one", "two", "ratio"],
        [[duration(one), duration(two), f"{one / two:.2f}"]],
    )


if __name__ == "__main__":
    run_sections(questions, threads)
