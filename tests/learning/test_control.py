"""Limits, progress, errors, interrupts and threads."""

import pickle
import time
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from memory import growth_in_new_process_mb
from reference import adjacency, is_chordal_imap
from samples import cycle, grid, narrow_graph, small_graphs
from timeouts import CLOCK_TICK, TIMEOUTS

from chordal import (
    Blanket,
    FunctionOracle,
    Graph,
    InputError,
    MinimalIMap,
    Recovery,
    SeparationOracle,
    Splitting,
    StopRun,
)

IMAP_LEARNERS = [MinimalIMap(), Splitting("paper"), Splitting("frugal")]
each_learner = pytest.mark.parametrize("learner", [Recovery(), *IMAP_LEARNERS], ids=repr)
each_imap_learner = pytest.mark.parametrize("learner", IMAP_LEARNERS, ids=repr)


def endless():
    return grid(14, 14)


@each_imap_learner
@given(graph=small_graphs, share=st.floats(0, 1))
def test_a_run_cut_anywhere_is_a_chordal_imap(learner, graph, share):
    oracle = SeparationOracle(graph)
    needed = learner.run(oracle).tests
    allowed = int(share * needed)
    result = learner.run(oracle, max_tests=allowed)
    assert (result.tests, result.finished) == (allowed, allowed == needed)
    assert is_chordal_imap(adjacency(graph), adjacency(result.graph))
    for u, v in combinations(graph.nodes, 2):
        reason = result.explain(u, v)
        assert reason.adjacent or oracle.independent(u, v, reason.separator)
        assert reason.reason != "dependent" or graph.has_edge(u, v)


@each_learner
def test_max_order(learner):
    oracle = SeparationOracle(grid(3, 4))
    highest = learner.run(oracle).max_order
    for order in range(highest + 1):
        result = learner.run(oracle, max_order=order)
        assert (result.max_order, result.finished) == (order, order == highest)
        assert isinstance(learner, Recovery) or result.is_chordal


@each_imap_learner
def test_timeout(learner):
    for timeout in TIMEOUTS:
        result = learner.run(SeparationOracle(endless()), timeout=timeout)
        if result.graph != Graph.complete(endless().nodes):
            break
    assert result.graph != Graph.complete(endless().nodes)
    assert not result.finished
    assert is_chordal_imap(adjacency(endless()), adjacency(result.graph))
    assert "ended before" in str(result.explain((6, 6), (6, 7)))


@pytest.mark.parametrize("learner", [Recovery(), *IMAP_LEARNERS, Blanket()], ids=repr)
def test_a_timeout_ends_the_run_soon_after_the_answer_that_outlasts_it(learner):
    separated, slow = SeparationOracle(grid(4, 4)).independent, 150

    def independent(*question):
        asked.append(question)
        if len(asked) == slow:
            time.sleep(timeout + CLOCK_TICK)
        return separated(*question)

    for timeout in TIMEOUTS:
        asked = []
        result = learner.run(FunctionOracle(independent, grid(4, 4).nodes), timeout=timeout)
        if len(asked) >= slow:
            break
    assert not result.finished
    # The clock is read at least every 16 questions.
    assert slow <= result.tests == len(asked) <= slow + 16


def test_options_of_run_override_those_of_the_learner():
    learner = MinimalIMap(max_tests=3)
    assert learner.run(SeparationOracle(cycle(6))).tests == 3
    assert learner.run(SeparationOracle(cycle(6)), max_tests=5).tests == 5


@each_learner
def test_progress_is_reported_and_can_stop_the_run(learner):
    seen = []

    def watch(progress):
        seen.append(progress.tests)
        if len(seen) == 2:
            raise StopRun

    result = learner.run(SeparationOracle(endless()), progress=watch)
    assert not result.finished
    assert 0 < seen[0] < seen[1] <= seen[-1] == result.tests


def test_progress_bar(capsys):
    MinimalIMap(progress=True).run(SeparationOracle(cycle(5)))
    assert "tests" in capsys.readouterr().err


@each_learner
@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt(), StopIteration()])
def test_exceptions_come_through_unchanged(learner, error):
    calls = []

    def fail(*arguments):
        calls.append(arguments)
        raise error

    for call in [
        lambda: learner.run(FunctionOracle(fail, range(5))),
        lambda: FunctionOracle(fail, range(5)).independent(0, 1),
        lambda: learner.run(SeparationOracle(endless()), progress=fail),
    ]:
        with pytest.raises(type(error)) as caught:
            call()
        assert caught.value is error
    assert len(calls) == 3


def test_an_oracle_can_stop_the_run():
    def stop(x, y, given):
        raise StopRun

    result = MinimalIMap().run(FunctionOracle(stop, range(4)))
    assert (result.finished, result.graph) == (False, Graph.complete(range(4)))


@pytest.mark.parametrize("answer", [None, 0.03, "no", 2])
def test_answers_that_are_not_yes_or_no_are_refused(answer):
    with pytest.raises(InputError, match="True or False"):
        MinimalIMap().run(FunctionOracle(lambda x, y, given: answer, "ab"))


def test_any_object_with_the_two_members_is_an_oracle():
    class Contrary(SeparationOracle):
        def independent(self, x, y, given=()):
            return np.True_

    assert MinimalIMap().run(Contrary(cycle(4))).graph.edges == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MinimalIMap(max_order=-1), "max_order"),
        (lambda: MinimalIMap(max_tests=1.5), "max_tests"),
        (lambda: MinimalIMap(timeout=float("nan")), "timeout"),
        (lambda: MinimalIMap(progress="yes"), "progress"),
        (lambda: Splitting("quick"), "strategy"),
        (lambda: MinimalIMap().run(cycle(4)), "SeparationOracle"),
        (lambda: FunctionOracle(print, "aa"), "listed twice"),
        (lambda: SeparationOracle(cycle(4)).independent(0, 0), "overlap"),
        (lambda: SeparationOracle(cycle(4)).independent(0, 2, [2]), "overlap"),
        (lambda: MinimalIMap().run(SeparationOracle(cycle(4))).explain(0, 0), "different"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def hard_enumeration():
    """Twenty groups with no edge inside: a great many near misses, and no 21 complete nodes."""
    graph = Graph([(u, v) for u, v in combinations(range(200), 2) if u % 20 != v % 20])
    return next(graph.complete_subsets(21))


@pytest.mark.parametrize(
    "call",
    [
        *(lambda one=one: one.run(SeparationOracle(endless())) for one in IMAP_LEARNERS),
        hard_enumeration,
    ],
)
def test_ctrl_c_ends_a_call_that_lets_other_threads_run(call, ctrl_c):
    with ctrl_c():
        call()


def test_changing_the_graph_does_not_reach_a_run():
    graph = endless()
    oracle = SeparationOracle(graph)
    counts = []

    def meddle(progress):
        for edge in graph.edges:
            graph.remove_edge(*edge)
        graph.__init__(nodes=range(3000))
        counts.append(progress.tests)
        if progress.tests > counts[0] + 10**6:
            raise StopRun

    result = MinimalIMap().run(oracle, progress=meddle)
    assert result.tests > counts[0] + 10**6
    assert is_chordal_imap(adjacency(endless()), adjacency(result.graph))


def test_changing_the_learned_graph_does_not_reach_its_result():
    result = MinimalIMap().run(SeparationOracle(cycle(4)))
    result.graph.remove_edge(1, 3)
    assert not result.graph.is_chordal()
    assert result.width == 2
    assert result.explain(1, 3).reason == "fixed"


@each_learner
def test_pickles(learner):
    learner, oracle = pickle.loads(
        pickle.dumps((learner, SeparationOracle(narrow_graph(70, 3, 1))))
    )
    result = learner.run(oracle)
    restored = pickle.loads(pickle.dumps(result))
    assert (restored.graph, restored.tests_by_order) == (oracle.graph, result.tests_by_order)
    assert pickle.loads(pickle.dumps(result.junction_tree)) == restored.junction_tree
    for pair in combinations(oracle.nodes, 2):
        assert restored.explain(*pair) == result.explain(*pair)


def test_the_measure_of_memory_sees_growth():
    assert growth_in_new_process_mb("", "bytearray(b'x') * 50_000_000") > 40


@pytest.mark.parametrize("learner", ["MinimalIMap()", "Splitting('paper')", "Splitting()"])
@pytest.mark.parametrize("tests", [10**6, pytest.param(10**7, marks=pytest.mark.slow)])
def test_memory_does_not_follow_the_number_of_tests(learner, tests):
    setup = "oracle = chordal.SeparationOracle(samples.grid(14, 14))"
    run = f"chordal.{learner}.run(oracle, max_tests={tests}).tests == {tests}"
    assert growth_in_new_process_mb(setup, run) < (6 if learner == "Splitting()" else 2)
