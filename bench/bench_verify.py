"""Verification beside a plain one-word C loop that is compiled for this very machine."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

from harness import SHARED, duration, run_sections, table, timed
from releases import on_previous

# isort: split
import chordal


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


def _verify_splitting() -> tuple[float, int]:
    call = partial(chordal.verify, chordal.Splitting(), chordal.families.labelled(7))
    seconds, report = timed(call, 2)
    return seconds, report.tests


def splitting() -> None:
    (before, asked_before), (now, asked) = on_previous(_verify_splitting), _verify_splitting()
    assert asked == asked_before
    rows = [[duration(now), duration(before), f"{before / now:.1f}"]]
    table("Frugal splitting on all graphs on 7 nodes", ["time", "previous", "ratio"], rows)


if __name__ == "__main__":
    run_sections(yardstick, splitting)
