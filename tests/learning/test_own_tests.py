"""Users' own tests: what they may return, how they are asked, and what survives a failure."""

import math
import multiprocessing
import os
import pickle
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import cffi
import numba
import numpy as np
import pytest
from sample_tables import chain_table, gaussian_table
from samples import cycle
from scipy import stats
from timeouts import CLOCK_TICK, TIMEOUTS

from chordal import (
    ChordalError,
    ChordalWarning,
    FullOrder,
    FunctionOracle,
    FunctionTest,
    GaussianTest,
    InputError,
    MinimalIMap,
    NativeOracle,
    NativeTest,
    Recovery,
    Robust,
    SeparationOracle,
    Splitting,
    Stepwise,
    StopRun,
    learn,
)

TRUTH, CELLS = gaussian_table(12, 800, seed=0)
BUILT_IN = GaussianTest(CELLS)
NUMBA_TYPE = "intc(voidptr, intc, intc, CPointer(intc), intc, CPointer(float64))"
each_way = pytest.mark.parametrize("workers", [1, 3])


def p_value(x, y, given):
    return BUILT_IN.test(x, y, given).p_value


def says_independent(x, y, given):
    return p_value(x, y, given) > 0.001


def summary(result):
    return result.graph, result.tests_by_order, result.edge_table().to_csv()


@pytest.mark.parametrize(
    ("returned", "figures"),
    [
        (0.25, (math.nan, math.nan, 0.25)),
        (np.float32(0.25), (math.nan, math.nan, 0.25)),
        (np.array([0.25]), (math.nan, math.nan, 0.25)),
        (1, (math.nan, math.nan, 1)),
        ((3.5, 2, 0.25), (3.5, 2, 0.25)),
        ([0, 0, 1], (0, 0, 1)),
        ((math.inf, None, 0.0), (math.inf, math.nan, 0)),
        (np.array([3.5, 2, 0.25]), (3.5, 2, 0.25)),
        (stats.chi2_contingency([[1, 1], [1, 1]]), (0, 1, 1)),
        (stats.pearsonr([1, 2, 3, 4], [1, -1, -1, 1]), (0, math.nan, 1)),
    ],
)
def test_what_a_function_may_return(returned, figures):
    assert FunctionTest(lambda *q: returned, "ab").test("a", "b") == pytest.approx(
        figures, nan_ok=True
    )


@each_way
@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        *((bad, "from 0 to 1") for bad in (math.nan, -0.1, 1.5, math.inf, (1, 1, math.nan))),
        *(
            (bad, "must return a p-value")
            for bad in (None, "0.3", (1, 0.3), {}, 1j, (1, 1, None), [[1], 2])
        ),
        *((bad, "FunctionOracle") for bad in (True, np.False_)),
        *((bad, "the other way") for bad in ((4.7, 0.03, 1), (900.0, 0.0, 4))),
    ],
)
def test_anything_else_is_refused_and_names_the_question(returned, cause, workers):
    test = FunctionTest(lambda x, y, given: returned if given else 0.0, "abc")
    with pytest.raises(InputError, match=f"for '.' and '.' given '.' the test returned .*{cause}"):
        learn(test, workers=workers)


def test_the_given_set_iterates_in_the_order_of_the_nodes():
    nodes, seen = [f"node {i}" for i in range(30)], []
    FunctionTest(lambda *q: seen.append(q) or 0.5, nodes).test(nodes[1], nodes[0], nodes[:1:-1])
    for x, y, given in seen[0], pickle.loads(pickle.dumps(seen[0])):
        assert [x, y, *given] == nodes
        assert given == frozenset(nodes[2:])


@pytest.mark.slow
def test_causal_learn_pgmpy_and_scipy_plug_in():
    pytest.importorskip("pgmpy", "1.1")  # which needs numpy 2
    from causallearn.utils.cit import CIT
    from pgmpy.ci_tests import GSq

    assert (
        learn(FunctionTest(CIT(CELLS, "fisherz"), range(12))).graph
        == learn(FunctionTest(p_value, range(12))).graph
    )
    table = chain_table()
    g_squared = GSq(table)
    test = FunctionTest(lambda x, y, given: g_squared.run_test(x, y, list(given))[1], table)
    assert learn(test).graph.edges == [("A", "B"), ("B", "C")]
    test = FunctionTest(lambda x, y, given: stats.spearmanr(table[x], table[y]), "AB")
    assert learn(test).explain("A", "B").statistic == pytest.approx(0.5)


@pytest.mark.parametrize("learner", [Recovery(), MinimalIMap(), Splitting(), FullOrder()], ids=repr)
def test_the_exact_learners_take_a_test_and_warn(learner):
    test = FunctionTest(lambda x, y, given: float(any(x < z < y for z in given)), range(5))
    with pytest.warns(ChordalWarning, match="assumes exact answers"):
        assert learner.run(test).graph.edges == [(0, 1), (1, 2), (2, 3), (3, 4)]


def test_stepwise_points_to_robust():
    with pytest.raises(InputError, match="use Robust"):
        Stepwise().run(FunctionTest(p_value, range(12)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: FunctionTest(p_value, range(12)),
        lambda: FunctionOracle(says_independent, range(12)),
        lambda: BUILT_IN,
        lambda: SeparationOracle(cycle(12)),
    ],
)
@pytest.mark.parametrize("max_tests", [None, 100])
def test_workers_and_executors_change_nothing(make, max_tests):
    def run(oracle, **options):
        return Robust(max_tests=max_tests, **options).run(oracle)

    expected = summary(run(make()))
    assert summary(run(make(), workers=2)) == summary(run(make(), workers=7)) == expected
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("fork")):
        with pool:
            assert summary(run(make(), executor=pool)) == expected


def test_the_questions_of_a_batch_are_asked_side_by_side():
    together = threading.Barrier(3, timeout=30)
    result = learn(FunctionTest(lambda *q: (together.wait(), 0.5)[1], range(4)), workers=3)
    assert result.tests == 6


@each_way
@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt(), StopRun()])
def test_a_second_run_asks_only_what_is_new(error, workers):
    answered, armed = [], [error]

    def fragile(*question):
        if question[2] and len(answered) > 80 and armed:
            raise armed.pop()
        answered.append(question)
        return p_value(*question)

    test = FunctionTest(fragile, range(12))
    with ThreadPoolExecutor(workers) as pool:
        run = partial(learn, test, executor=pool if workers > 1 else None)
        if isinstance(error, StopRun):
            assert not run().finished
        else:
            with pytest.raises(type(error)) as caught:
                run()
            assert caught.value is error
    result = learn(test, workers=workers)
    assert summary(result) == summary(learn(FunctionTest(p_value, range(12))))
    assert len(answered) == len(set(answered)) == result.tests


def test_ctrl_c_ends_the_wait_for_a_slow_test_whose_answer_is_still_kept():
    release, asked = threading.Event(), []

    def slow(*question):
        asked.append(question)
        return 0.5 if release.wait(60) else math.nan

    test = FunctionTest(slow, range(2))
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            learn(
                test,
                executor=pool,
                progress=lambda _: asked and os.kill(os.getpid(), signal.SIGINT),
            )
        release.set()
    assert (test.test(0, 1).p_value, len(asked)) == (0.5, 1)


@each_way
def test_a_timeout_is_heeded_between_slow_answers(workers):
    quick = 20

    def slowing(*question):
        asked.append(question)
        if len(asked) > quick:
            time.sleep(timeout + CLOCK_TICK)
        return 0.5

    for timeout in TIMEOUTS:
        asked, test = [], FunctionTest(slowing, range(60))
        result = learn(test, workers=workers, timeout=timeout)
        if len(asked) > quick:
            break
    assert not result.finished
    assert quick < len(asked) < math.comb(60, 2) // 2
    assert workers > 1 or result.tests == len(asked) == quick + 1


@each_way
def test_progress_is_heeded_between_slow_answers(workers):
    counts = []

    def stop_once_answered(progress):
        counts.append(progress.tests)
        if progress.tests:
            raise StopRun

    test = FunctionTest(lambda *q: time.sleep(0.03) or 0.5, range(60))
    result = learn(test, workers=workers, progress=stop_once_answered)
    assert not result.finished
    assert 0 < max(counts) < math.comb(60, 2) // 2
    assert result.tests < math.comb(60, 2)


def test_a_pickled_test_keeps_its_answers():
    test = FunctionTest(p_value, range(12), alpha=0.2)
    expected = summary(learn(test))
    test._function = pytest.fail
    copy = pickle.loads(pickle.dumps(test))
    assert (summary(learn(copy)), copy.alpha) == (expected, 0.2)
    with ThreadPoolExecutor(1) as pool:
        assert pickle.loads(pickle.dumps(Robust(0.1, executor=pool))).alpha == 0.1


def on_a_path(context, x, y, given, size, test):
    test[0], test[2] = y - x, 0.0
    for i in range(size):
        if x < given[i] < y:
            test[2] = 0.5
    return 0


@each_way
@pytest.mark.parametrize(
    "make",
    [
        NativeTest.ctype,
        cffi.FFI().callback("int(void *, int, int, const int *, int, double *)"),
        numba.cfunc(NUMBA_TYPE),
    ],
    ids=["ctypes", "cffi", "numba"],
)
def test_each_kind_of_pointer(make, workers):
    result = learn(NativeTest(make(on_a_path), "abcd"), workers=workers)
    assert result.graph.edges == [("a", "b"), ("b", "c"), ("c", "d")]
    why = result.explain("a", "c")
    assert (why.statistic, why.df, why.p_value) == (2, None, 0.5)


@each_way
def test_native_faults(workers):
    forgetful = NativeTest(NativeTest.ctype(lambda *q: 0), "ab")
    with pytest.raises(InputError, match="for 'a' and 'b' given nothing the test gave a p-value"):
        learn(forgetful, workers=workers)
    with pytest.raises(ChordalError, match="failure"):
        learn(NativeTest(NativeTest.ctype(lambda *q: -1), "ab"), workers=workers)
    with pytest.raises(InputError, match=r"signature must be .*double \*test"):
        NativeTest(NativeOracle.ctype(lambda *q: 0), "ab")
    with pytest.raises(InputError, match="NativeTest"):
        FunctionTest(NativeTest.ctype(on_a_path), "ab")
