import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sample_tables import logistic_table
from samples import grid

from chordal import DiscreteTest, MinimalIMap, SeparationOracle, Splitting, Stepwise, StopRun


def test_threads_share_oracles_and_learners():
    separation, test = SeparationOracle(grid(4, 5)), DiscreteTest(logistic_table(20, 2000, 0)[1])
    jobs = [(MinimalIMap(), separation), (Splitting(), separation), (Stepwise(workers=2), test)]
    expected = [learner.run(oracle).graph for learner, oracle in jobs]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: job[0].run(job[1]).graph, jobs * 8)) == expected * 8


def test_runs_in_two_threads_overlap():
    together = threading.Barrier(2, timeout=30)

    def meet(progress):
        together.wait()
        raise StopRun

    with ThreadPoolExecutor(2) as pool:
        runs = [
            pool.submit(MinimalIMap().run, SeparationOracle(grid(14, 14)), progress=meet)
            for _ in range(2)
        ]
        assert not any(run.result().finished for run in runs)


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
