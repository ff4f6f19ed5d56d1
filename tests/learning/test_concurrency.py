import ctypes
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
from sample_tables import logistic_table
from samples import grid

from chordal import (
    DiscreteTest,
    MinimalIMap,
    NativeOracle,
    SeparationOracle,
    Splitting,
    Stepwise,
)


def test_threads_share_oracles_and_learners():
    separation, test = SeparationOracle(grid(4, 5)), DiscreteTest(logistic_table(20, 2000, 0)[1])
    jobs = [(MinimalIMap(), separation), (Splitting(), separation), (Stepwise(workers=2), test)]
    expected = [learner.run(oracle).graph for learner, oracle in jobs]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: job[0].run(job[1]).graph, jobs * 8)) == expected * 8


def meeting_oracle(side):
    usleep = ctypes.CDLL(None).usleep
    usleep.argtypes, usleep.restype = [ctypes.c_uint], ctypes.c_int

    @numba.cfunc("intc(voidptr, intc, intc, CPointer(intc), intc)")
    def wait_for_the_other(context, x, y, given, size):
        arrived = numba.carray(context, 2, np.intc)
        arrived[side] = 1
        for _ in range(20_000):
            if arrived[1 - side]:
                return 1
            usleep(1000)
        return -2

    return wait_for_the_other


def test_runs_in_two_threads_overlap():
    """Each run's first question waits, in C, for the other's. Python gets no turn meanwhile, so a
    run that held the GIL would wait in vain."""
    arrived = np.zeros(2, np.intc)
    with ThreadPoolExecutor(2) as pool:
        oracles = [NativeOracle(meeting_oracle(side), range(2), arrived) for side in (0, 1)]
        assert all(result.finished for result in pool.map(MinimalIMap().run, oracles))


def test_a_process_forked_after_threaded_runs_still_works():
    script = """
import os, chordal, sample_tables
test = chordal.DiscreteTest(sample_tables.logistic_table(30, 40000, 0)[1])
def work():
    report = chordal.verify(chordal.MinimalIMap(), chordal.families.labelled(5), workers=3)
    return report, chordal.Stepwise(workers=3).run(test).graph
expected = work()
if os.fork() == 0:
    os._exit(0 if work() == expected else 1)
raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[1], timeout=120
    )
    assert done.returncode == 0
