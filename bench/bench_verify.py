"""Verification beside a plain C loop compiled for this very machine, and families beside nauty."""

import ctypes
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import SHARED, duration, run_sections, table, timed

# isort: split
import chordal
from chordal._verify.unlabelled import Unlabelled


def yardstick() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "yardstick"
        subprocess.run(
            ["cc", "-O3", "-march=native", SHARED / "yardstick.c", "-o", program], check=True
        )
        verify = partial(chordal.verify, chordal.MinimalIMap(), chordal.families.labelled(7))
        calls = {
            "yardstick": partial(subprocess.check_output, [program, "7", "2097152"]),
            "one thread": verify,
            "two threads": partial(verify, workers=2),
            "one thread, no shortcuts": partial(verify, shortcuts=False),
        }
        # In turns, so that a slow spell of the machine falls on all alike.
        rounds = [[timed(call, 1) for call in calls.values()] for _ in range(5)]
    assert all(
        b"tests 402898669" in plain and one.tests == two.tests == asked.tests == 402898669
        for (_, plain), (_, one), (_, two), (_, asked) in rounds
    )
    best = [min(seconds for seconds, _ in column) for column in zip(*rounds, strict=True)]
    rows = (
        [name, duration(seconds), f"{best[0] / seconds:.2f}", f"{best[1] / seconds:.2f}"]
        for name, seconds in zip(calls, best, strict=True)
    )
    table("All graphs on 7 nodes", ["", "time", "to the yardstick", "to one thread"], rows)


def splitting() -> None:
    def row(name: str, learner: chordal.Learner) -> list[object]:
        seconds, report = timed(partial(chordal.verify, learner, chordal.families.labelled(7)), 1)
        return [name, report.tests, duration(seconds)]

    rows = (row(own, chordal.Splitting(own)) for own in ("frugal", "paper"))
    table("Splitting on all graphs on 7 nodes", ["variant", "questions", "time"], rows)


_HOLDS = "#include <stdint.h>\nint holds(const uint64_t *rows, int n, int words) { return 1; }\n"


def unlabelled() -> None:
    """geng only counts. We also lay out each graph, test its chordality and call a property."""

    def rows(holds: object) -> Iterator[list[object]]:
        for nodes, only_chordal in (9, False), (10, False), (10, True), (11, True):
            geng = ["nauty-geng", "-uT" if only_chordal else "-u", str(nodes)]
            # A family that is small enough is kept once made, so this takes the way of large ones.
            family = Unlabelled(chordal.families.unlabelled, nodes, only_chordal, 0, 0)
            calls = [
                partial(subprocess.check_output, geng, stderr=subprocess.STDOUT, text=True),
                partial(chordal.check, holds, family),
                partial(chordal.check, holds, family, workers=2),
            ]
            (theirs, said), (ours, report), (shared, _) = (timed(call, 2) for call in calls)
            assert f">Z {report.graphs} graphs generated" in said
            name = f"{nodes} nodes{', chordal' if only_chordal else ''}"
            times = map(duration, (theirs, ours, shared))
            yield [name, report.graphs, *times, f"{ours / theirs:.2f}"]

    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder) / "holds.so"
        compiler = ["cc", "-O2", "-shared", "-fPIC", "-xc", "-", "-o", str(library)]
        subprocess.run(compiler, input=_HOLDS, text=True, check=True)
        holds = ctypes.CDLL(str(library)).holds
        holds.argtypes = ctypes.POINTER(ctypes.c_uint64), ctypes.c_int, ctypes.c_int
        header = ["family", "graphs", "geng", "one thread", "two threads", "one thread, to geng"]
        table("Making unlabelled graphs", header, rows(holds))


if __name__ == "__main__":
    run_sections(yardstick, splitting, unlabelled)
