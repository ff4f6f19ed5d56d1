import pickle
from functools import partial

import broken_learners as broken
import networkx as nx
import pytest
import reference
from memory import growth_in_new_process_mb
from reference import adjacency
from samples import all_graphs, cycle, random_graph

from chordal import (
    Graph,
    InputError,
    MinimalIMap,
    Recovery,
    SeparationOracle,
    Splitting,
    Stepwise,
    StopRun,
    families,
    verify,
)
from chordal._cli.options import LEARNERS

JUDGES = {
    "recovery": lambda hidden, learned: not reference.is_chordal(hidden) or hidden == learned,
    "minimal-imap": reference.is_minimal_imap,
    "imap": lambda hidden, learned: all(hidden[v] <= learned[v] for v in hidden),
    "chordal": lambda hidden, learned: reference.is_chordal(learned),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", sorted(set(LEARNERS) - {"splitting"}))
def test_every_learner_on_every_graph_of_seven_nodes(command, method):
    fields = command.json("verify", "--all", 7, "--method", method, "--workers", 2)
    assert (fields["graphs"], fields["chordal"], fields["failures"]) == (2_097_152, 617_675, 0)
    assert method != "minimal-imap" or fields["tests"] == 402_898_669


@pytest.mark.slow
@pytest.mark.parametrize("density", [0.3, 0.5, 0.7])
def test_robust_on_a_sample_of_seven_nodes(command, density):
    fields = command.json("verify", "--random", 7, density, 40_000, "--method", "robust")
    assert (fields["graphs"], fields["failures"]) == (40_000, 0)


@pytest.mark.parametrize("method", sorted(set(LEARNERS) - {"splitting"}))
def test_every_learner_on_six_nodes_with_every_question_really_asked(command, method):
    arguments = "verify", "--all", 6, "--method", method
    fields = command.json(*arguments, "--no-shortcuts")
    assert (fields["graphs"], fields["failures"]) == (32_768, 0)
    assert fields == command.json(*arguments)


def test_a_checkpoint_made_with_shortcuts_does_not_vouch_for_a_run_without(tmp_path):
    verify(MinimalIMap(), families.labelled(4), checkpoint=tmp_path / "run.json")
    with pytest.raises(InputError, match="without shortcuts"):
        verify(
            MinimalIMap(), families.labelled(4), checkpoint=tmp_path / "run.json", shortcuts=False
        )


@pytest.mark.kernels
def test_published_totals():
    assert verify(MinimalIMap(), families.labelled(6)).tests == 2_798_619
    assert [verify(Recovery(), families.labelled(n)).tests for n in (4, 5)] == [885, 28_183]


@pytest.mark.slow
def test_recovery_is_caught_claiming_too_much():
    reports = [
        verify(Recovery(), families.labelled(7), claim="minimal-imap", workers=w) for w in (2, 7)
    ]
    assert reports[0] == reports[1] == pickle.loads(pickle.dumps(reports[0]))
    assert reports[0].failures > len(reports[0].details) > 0
    for detail in reports[0].details:
        assert detail.original == families.labelled(7)[detail.index].to_graph6()
        graph = Graph.from_graph6(detail.graph6)
        learned = Recovery().run(SeparationOracle(graph)).graph
        assert not reference.is_minimal_imap(adjacency(graph), adjacency(learned))
        assert detail.output == learned


@pytest.mark.kernels
@pytest.mark.parametrize("claim", JUDGES)
@pytest.mark.parametrize(
    "learner",
    [broken.correct, broken.edge_too_many, broken.edge_too_few, broken.no_fill, broken.complete],
)
def test_the_checker_agrees_with_the_reference(learner, claim):
    ringed = Graph(cycle(5).edges + [(v - 1, v) for v in range(5, 70)], range(69, -1, -1))
    graphs = [
        *all_graphs(4),
        *(random_graph(7, 0.4, seed) for seed in range(60)),
        Graph.from_graph6(ringed.to_graph6()),
    ]
    failing = [
        index
        for index, graph in enumerate(graphs)
        if not JUDGES[claim](
            adjacency(graph), adjacency(Graph(learner(SeparationOracle(graph)).edges, graph.nodes))
        )
    ]
    report = verify(learner, graphs, claim=claim, max_counterexamples=3)
    assert (report.graphs, report.failures) == (len(graphs), len(failing))
    assert report.chordal == sum(reference.is_chordal(adjacency(graph)) for graph in graphs)
    firsts = {}
    for index in failing[:30]:
        (shrunk,) = verify(learner, [graphs[index]], claim=claim).counterexamples
        if not any(nx.is_isomorphic(shrunk.to_networkx(), seen) for seen in firsts.values()):
            firsts[index] = shrunk.to_networkx()
    assert [detail.index for detail in report.details] == list(firsts)[:3]


@pytest.mark.parametrize(
    ("learner", "shrunk", "reason"),
    [
        (broken.edge_too_many, Graph(nodes=[0, 1]), "the fill edge 0 - 1 is not needed"),
        (broken.edge_too_few, Graph([(0, 1)]), "the edge 0 - 1 is missing"),
        (broken.no_fill, cycle(4), "not chordal"),
    ],
)
def test_counterexamples_are_shrunk(learner, shrunk, reason):
    report = verify(learner, [Graph([*cycle(4).edges, (3, 4), (4, 5), (3, 5)], range(8))])
    assert report.counterexamples == [shrunk]
    assert reason in report.details[0].reason


def test_a_functions_questions_are_counted_however_it_asks():
    assert verify(broken.correct, families.labelled(4)) == verify(
        MinimalIMap(), families.labelled(4)
    )
    assert verify(broken.no_fill, families.labelled(4)).tests_by_order == {2: 64 * 6}


def test_a_function_may_keep_its_oracle():
    kept = []
    verify(lambda oracle: kept.append(oracle) or broken.correct(oracle), families.labelled(2))
    assert [oracle.independent(0, 1) for oracle in kept] == [True, False]


def test_a_functions_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        verify(lambda oracle: 1 / 0, families.labelled(3), workers=2)


def test_limits_hold_for_each_graph():
    learner, family = MinimalIMap(max_tests=20), families.labelled(5)
    assert verify(learner, family).failures > 0
    for claim in "imap", "chordal":
        assert verify(learner, family, claim=claim).failures == 0


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(
    "family", [families.labelled(10), families.random_graphs(150, 0.2, 8)], ids=repr
)
def test_progress_gives_time_left_and_can_stop_the_run(family, workers):
    seen = []

    def watch(progress):
        seen.append(progress)
        if len(seen) == 6:
            raise StopRun

    report = verify(MinimalIMap(), family, progress=watch, workers=workers)
    assert not report.finished
    assert report.graphs <= seen[-1].graphs < seen[-1].total == len(family)
    # One large graph takes longer than anyone would wait, and the small ones are done at once.
    assert (report.graphs > 0) == (len(family[0]) == 10)
    assert seen[-1].seconds_left > 0 if report.graphs else seen[-1].seconds_left is None


def test_memory_is_flat_in_the_number_of_graphs():
    run = "chordal.verify(chordal.MinimalIMap(), chordal.families.random_graphs(4, 0.5, 3 * 10**6))"
    assert growth_in_new_process_mb("", run) < 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (partial(verify, Stepwise(), []), "exact oracle"),
        (partial(verify, Splitting(timeout=1), []), "timeout"),
        (partial(verify, "recovery", []), "expected a learner"),
        (partial(verify, Recovery(), "file.g6"), "families.graph6"),
        (partial(verify, Recovery(), [3]), "expected a Graph"),
        (partial(verify, Recovery(), [], claim="best"), "claim"),
        (partial(verify, Recovery(), [], workers=0), "workers"),
        (partial(verify, Recovery(), [], executor=4), "executor"),
        (partial(verify, lambda oracle: None, [cycle(3)]), "did not return a graph"),
        (partial(verify, lambda oracle: Graph([(0, 9)]), [cycle(3)]), "unknown node 9"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_command(command):
    status, out, _ = command(
        "verify", "--random", 7, 0.4, 2000, "--method", "recovery", "--claim", "minimal-imap"
    )
    assert status == 1
    graph6 = out.partition("counterexample ")[2].split()[0]
    assert (
        command("verify", "--graph6", graph6, "--method", "recovery", "--claim", "minimal-imap")[0]
        == 1
    )
    assert command("verify", "--graph6", graph6)[0] == 0
    assert command("verify", "--all", 3, "--method", "broken_learners:edge_too_few")[0] == 1
    assert command.json("verify", "--random-chordal", 30, 3, 10)["chordal"] == 10
    assert "too large to count" in command.refusal("verify", "--all", 12)
    assert "cannot load" in command.refusal("verify", "--all", 3, "--method", "absent:thing")


def test_a_crash_is_not_mistaken_for_a_counterexample(command):
    status, _, err = command("verify", "--all", 3, "--method", "math:sqrt")
    assert (status, "TypeError" in err) == (3, True)
