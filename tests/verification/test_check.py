"""Conjectures about graphs, and claims of one's own."""

import ctypes
import multiprocessing
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import combinations

import broken_learners as broken
import cffi
import conjectures
import networkx as nx
import pytest
from conjectures import complement_is_chordal, is_connected
from samples import cycle

from chordal import (
    ChordalError,
    ChordalWarning,
    Graph,
    InputError,
    MinimalIMap,
    NotChordalError,
    Recovery,
    SeparationOracle,
    StopRun,
    check,
    families,
    verify,
)

PROPERTY = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_uint64), ctypes.c_int, ctypes.c_int
)


def isomorphic(a, b):
    return nx.is_isomorphic(a.to_networkx(), b.to_networkx())


def test_the_counterexamples_to_chordality_are_the_rings_each_once():
    report = check(Graph.is_chordal, families.unlabelled(7), max_counterexamples=100)
    assert (report.graphs, report.chordal, report.failures) == (1044, 393, 651)
    rings = sorted(report.counterexamples, key=len)
    assert [isomorphic(ring, cycle(n)) for n, ring in enumerate(rings, 4)] == [True] * 4
    assert (report.claim, report.holds, report.details[0].output) == ("is_chordal", False, None)
    for detail in report.details:
        assert detail.original == families.unlabelled(7)[detail.index].to_graph6()


def test_graphs_that_refining_cannot_tell_apart_are_not_taken_for_isomorphic():
    """Both are strongly regular with the same parameters. The padding needs two words."""
    rooks = nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))
    steps = [(0, 1), (1, 0), (1, 1)]
    shrikhande = nx.Graph(((x, y), ((x + i) % 4, (y + j) % 4)) for x, y in rooks for i, j in steps)
    graphs = [
        Graph(graph.edges, [*range(50), *sorted(graph, key=order)])
        for order in (None, lambda v: (7 * v[0] + 9 * v[1]) % 17)
        for graph in (rooks, shrikhande)
    ]
    report = check(lambda graph: (len(graph), graph.number_of_edges()) != (66, 48), graphs)
    assert (report.failures, [detail.index for detail in report.details]) == (4, [0, 1])


def test_in_a_chordal_family_counterexamples_stay_chordal():
    def has_small_cycle_rank(graph):
        return len(graph) < 4 or min(map(graph.degree, graph)) < 2

    for family in families.unlabelled(5, chordal=True), families.random_chordal(6, 3, 50):
        found = check(has_small_cycle_rank, family).counterexamples
        assert {graph.is_chordal() for graph in found} == {True}
    assert isomorphic(
        check(has_small_cycle_rank, [Graph.complete("abcd")]).details[0].graph, cycle(4)
    )


def test_a_part_on_which_the_conjecture_raises_is_passed_over():
    report = check(lambda graph: max(graph.coloring().values()) > 9, [Graph.complete(range(4))])
    assert report.counterexamples == [Graph(nodes=[0])]


@pytest.mark.parametrize(
    "keep", [2, *(pytest.param(keep, marks=pytest.mark.slow) for keep in (0, 1, 7))]
)
def test_the_report_does_not_depend_on_the_sharing(tmp_path, keep):
    job = partial(check, Graph.is_chordal, families.unlabelled(7), max_counterexamples=keep)
    whole = job()
    with ThreadPoolExecutor(3) as pool:
        assert job(executor=pool) == job(workers=3) == whole

    def stop(progress):
        raise StopRun

    stops = 0
    while not (report := job(checkpoint=tmp_path / "run.json", progress=stop)).finished:
        stops += 1
        assert not report.holds
    assert (report, stops > 100) == (whole, True)
    assert pickle.loads(pickle.dumps(whole)) == whole


def test_a_checkpoint_knows_its_functions(tmp_path):
    def with_at_most(edges):
        return lambda graph, *output: graph.number_of_edges() <= edges

    family = families.labelled(4)
    on_graphs = partial(check, family=family, checkpoint=tmp_path / "a.json")
    assert on_graphs(with_at_most(3)) == on_graphs(with_at_most(3))
    with pytest.raises(InputError, match="another job: its property.*same_function"):
        on_graphs(with_at_most(4))
    assert on_graphs(with_at_most(4), same_function=True).failures == 22
    with pytest.raises(InputError, match="another job"):
        verify(MinimalIMap(), family, claim=with_at_most(3), checkpoint=tmp_path / "a.json")

    on_outputs = partial(verify, MinimalIMap(), family, checkpoint=tmp_path / "b.json")
    assert on_outputs(claim=with_at_most(3)) == on_outputs(claim=with_at_most(3))
    with pytest.raises(InputError, match="another job: its claim function"):
        on_outputs(claim=with_at_most(4))


def test_a_compiled_property_agrees_with_python_here_and_in_other_processes():
    family = families.unlabelled(7)
    compiled = conjectures.compiled_has_no_triangle
    plain = check(lambda graph: not any(graph.complete_subsets(3)), family)
    assert (plain.failures, plain.counterexamples) == (1044 - 107, [Graph.complete(range(3))])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        reports = [
            check(compiled, family, workers=2),
            check(compiled.ctypes, family),
            check("conjectures:compiled_has_no_triangle", family, executor=pool),
        ]
        with pytest.raises(InputError, match="module:function"):
            check(compiled, family, executor=pool)
        with pytest.raises(NotChordalError) as raised:
            check(conjectures.takes_few_colours, family, executor=pool)
    for report in reports:
        assert (report.failures, report.counterexamples) == (plain.failures, plain.counterexamples)
    assert not raised.value.graph.is_chordal()


def test_a_compiled_property_sees_wide_rows_and_arcs():
    seen = []

    @cffi.FFI().callback("int(const uint64_t *, int, int)")
    def record(rows, nodes, words):
        seen.append(list(rows[0 : nodes * words]))
        return 1

    assert check(record, [Graph([(0, 64)], range(65)), nx.DiGraph([(0, 1)])]).holds
    assert seen == [[0, 1, *[0] * 126, 1, 0], [2, 0]]


def test_a_compiled_property_may_fail_or_stop():
    with pytest.raises(ChordalError, match="failure") as raised:
        check(PROPERTY(lambda rows, nodes, words: -1 if rows[0] == 6 else 1), families.labelled(3))
    assert raised.value.graph.edges == [(0, 1), (0, 2)]
    assert not check(PROPERTY(lambda rows, nodes, words: -2), families.labelled(3)).finished


@pytest.mark.parametrize(
    "run",
    [
        lambda trip, family: check(trip, family),
        lambda trip, family: verify(MinimalIMap(), family, claim=lambda hidden, out: trip(hidden)),
        lambda trip, family: verify(
            lambda o: trip(broken.no_fill(o)) and broken.correct(o), family
        ),
    ],
)
def test_an_exception_keeps_its_type_and_gives_the_graph(run):
    family = families.labelled(5)
    first = next(graph for graph in family if not graph.is_chordal())
    with pytest.raises(ZeroDivisionError) as raised:
        run(lambda graph: graph.is_chordal() or 1 / 0, family)
    assert raised.value.graph == first
    assert raised.value.__notes__ == [f"on the graph {first.to_graph6()}: {first!r}"]


def test_an_exception_in_a_progress_function_blames_no_graph():
    with pytest.raises(ZeroDivisionError) as raised:
        check(is_connected, families.labelled(3), progress=lambda progress: 1 / 0)
    assert not hasattr(raised.value, "graph")


def test_a_claim_of_ones_own_is_tried_on_every_graph_and_has_the_output():
    def recovery(hidden, output):
        return hidden == output

    for learner in MinimalIMap(), broken.correct:
        report = verify(learner, families.labelled(5), claim=recovery, max_counterexamples=30)
        assert (report.claim, report.tried, report.failures) == ("recovery()", 1024, 202)
        assert [len(graph) for graph in report.counterexamples] == [4, 5]
        assert report.tests == 37_899
        for detail in report.details:
            assert detail.output == MinimalIMap().run(SeparationOracle(detail.graph)).graph
    assert "  edges: 0-2 0-3 1-2 1-3\n  output: 0-2 0-3 1-2 1-3 2-3\n" in str(report)


def test_no_two_counterexamples_of_a_learner_are_isomorphic():
    report = verify(Recovery(), families.unlabelled(7, relabellings=20), claim="minimal-imap")
    assert len(report.details) > 1
    assert not any(isomorphic(*pair) for pair in combinations(report.counterexamples, 2))


def test_a_claim_that_was_tried_on_nothing_does_not_hold():
    with pytest.warns(ChordalWarning, match="of the 2 here none is"):
        skipped = verify(Recovery(), [cycle(4), cycle(5)])
    with pytest.warns(ChordalWarning, match="no graphs"):
        empty = check(is_connected, families.labelled(3)[:0])
    for report in skipped, empty:
        assert (report.tried, report.holds, "holds" in str(report)) == (0, False, False)


def test_a_timeout_leaves_a_checkpoint_to_go_on_from(tmp_path):
    job = partial(check, complement_is_chordal, families.unlabelled(6))
    first = job(timeout=0, checkpoint=tmp_path / "run.json")
    assert (first.finished, first.graphs <= 1) == (False, True)
    assert job(timeout=1e6, checkpoint=tmp_path / "run.json") == job()

    def outlasts_it(graph):
        time.sleep(0.01)
        return True

    for timeout in (0.05 * 2**doublings for doublings in range(8)):
        if (cut := check(outlasts_it, families.labelled(9), timeout=timeout)).graphs:
            break
    assert (cut.finished, 0 < cut.graphs <= 100 * timeout + 1) == (False, True)


def test_ctrl_c(ctrl_c):
    with ctrl_c():
        check(conjectures.compiled_has_no_triangle, families.unlabelled(13), workers=2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (partial(check, lambda graph: None, [cycle(3)]), "must return True or False.*None"),
        (partial(check, 3, []), "prop must be a function"),
        (partial(check, "math:pi", []), "is not a function"),
        (partial(check, "absent:thing", []), "cannot load"),
        (partial(check, "ideas/absent.py:thing", []), "name the module, as in absent:thing"),
        (partial(check, ctypes.CFUNCTYPE(ctypes.c_int)(int), []), "signature must be"),
        (partial(check, PROPERTY(), []), "NULL"),
        (partial(check, is_connected, [], timeout=-1), "timeout"),
        (partial(verify, Recovery(), [], claim=PROPERTY(int)), "Python function"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_command(command):
    job = "check", "conjectures:complement_is_chordal"
    status, out, _ = command(*job, "--unlabelled", 6, "--chordal")
    assert (status, "failures: 38\n" in out, "tests" in out) == (1, True, False)
    assert command(*job, "--graph6", out.partition("counterexample ")[2].split()[0])[0] == 1
    fields = command.json(*job, "--unlabelled", 3, "--relabellings", 5, "--slice", "1::2")
    assert (fields["tried"], fields["holds"]) == (10, True)
    own = "verify", "--all", 4, "--claim", "operator:eq"
    assert "failures: 3\n" in command(*own)[1]
    assert "on the graph C" in command.refusal("check", "conjectures:takes_few_colours", "--all", 4)
    assert "not tried" in command.refusal("verify", "--graph6", "C]", "--method", "recovery")
    assert "--unlabelled" in command.refusal(*job, "--all", 3, "--chordal")
    assert "START:STOP" in command.refusal(*job, "--all", 3, "--slice", 4)
