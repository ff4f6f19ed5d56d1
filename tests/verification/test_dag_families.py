"""DAGs, hidden behind d-separation and judged by their moral graphs."""

import pickle
import shutil
import subprocess
from collections import Counter

import broken_learners as broken
import igraph
import networkx as nx
import pytest
from samples import cycle

from chordal import (
    Blanket,
    Dag,
    DSeparationOracle,
    FullOrder,
    Graph,
    InputError,
    MinimalIMap,
    Robust,
    check,
    families,
    verify,
)

COLLIDER = Dag([(0, 2), (1, 2)], range(3))


def test_counts():
    counts = [1, 1, 3, 25, 543, 29_281, 3_781_503, 1_138_779_265]
    assert [len(families.dags(n)) for n in range(8)] == counts
    assert len(families.dags(10)) == 4_175_098_976_430_598_143
    assert len(families.dags(10)[-1].arcs) == 45


@pytest.mark.parametrize("n", range(6))
def test_every_dag_is_there_once(n):
    """A Dag refuses a cycle, so as many distinct ones as there are in all are all of them."""
    assert len(set(families.dags(n))) == len(families.dags(n))


def test_moral_graphs_agree_with_networkx():
    for dag in [*families.dags(4), *families.random_dags(70, 0.05, 3)]:
        assert dag.moral_graph() == Graph(nx.moral_graph(dag.to_networkx()))


def test_random_dags_have_each_arc_as_often_and_never_change():
    arcs = Counter(arc for dag in families.random_dags(5, 0.4, 3000) for arc in dag.arcs)
    assert len(arcs) == 20
    assert all(abs(count / 3000 - 0.2) < 0.03 for count in arcs.values())
    assert families.random_dags(7, 0.4, 10, seed=1)[3].to_digraph6() == "&F?_K?@QgS?"
    assert families.dags(6)[1_234_567].to_digraph6() == "&ES@O?tC"


@pytest.mark.parametrize(
    ("learner", "n"),
    [
        (FullOrder(), 5),
        (Robust(), 5),
        (Blanket(), 5),
        pytest.param(FullOrder(), 6, marks=pytest.mark.slow),
    ],
)
def test_the_learners_that_cover_dags_hold_on_all(learner, n):
    report = verify(learner, families.dags(n), workers=2)
    assert (report.holds, report.graphs) == (True, len(families.dags(n)))


def test_minimal_imap_is_caught_on_the_collider():
    report = verify(MinimalIMap(), families.dags(4), workers=2)
    assert report == verify(broken.correct, families.dags(4))
    assert (report.counterexamples, report.details[0].output.edges) == ([COLLIDER], COLLIDER.arcs)
    assert "the edge 0 - 1 is missing\n  arcs: 0->2 1->2" in str(report)


def test_counterexamples_differ_as_dags():
    report = check(lambda dag: len(dag.arcs) < 2, families.dags(4), max_counterexamples=50)
    shapes = [
        sorted((dag.in_degree(v), dag.out_degree(v)) for v in dag)
        for dag in map(Dag.to_networkx, report.counterexamples)
    ]
    assert sorted(shapes) == [
        [(0, 1), (0, 1), (1, 0), (1, 0)],
        [(0, 1), (0, 1), (2, 0)],
        [(0, 1), (1, 0), (1, 1)],
        [(0, 2), (1, 0), (1, 0)],
    ]


def test_dags_of_ones_own_among_graphs():
    own = [
        cycle(4),
        COLLIDER,
        nx.DiGraph([("a", "c"), ("b", "c")]),
        Graph.complete(range(3)),
        igraph.Graph([(0, 2), (1, 2)], directed=True),
        DSeparationOracle(COLLIDER.arcs),
    ]
    assert (verify(FullOrder(), own).holds, verify(MinimalIMap(), own).failures) == (True, 4)
    assert verify(FullOrder(), own, claim=lambda hidden, out: hidden == out).failures == 1
    assert verify(MinimalIMap(), own[2]).failures == 1


@pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")
def test_digraph6_is_that_of_nauty(tmp_path):
    path = tmp_path / "a.d6"
    subprocess.run(f"nauty-geng -q 5 | nauty-directg -qa > {path}", shell=True, check=True)
    assert [dag.to_digraph6() for dag in families.graph6(path)] == path.read_text().split()
    assert verify(FullOrder(), families.graph6(path, relabellings=2)).graphs == 2 * 302
    path.write_text(f"{Dag([(0, 1), (65, 3)], range(70)).to_digraph6()}\n")
    listed = subprocess.check_output(["nauty-showg", "-qe", path]).split()
    assert list(map(int, listed)) == [70, 2, 0, 1, 65, 3]


def test_a_dag_is_a_value():
    dag = Dag(iter([("a", "b"), ("a", "b")]), "c")
    assert (
        dag == pickle.loads(pickle.dumps(dag)) == Dag([("a", "b")], "abc") != Dag([("b", "a")], "c")
    )
    assert repr(dag) == "Dag([('a', 'b')], nodes=['c', 'a', 'b'])"
    assert (list(dag), "a" in dag, "d" in dag) == (["c", "a", "b"], True, False)


def test_bad_input(tmp_path):
    with pytest.raises(InputError, match="directed cycle: 0 -> 1 -> 0"):
        verify(FullOrder(), [nx.DiGraph([(0, 1), (1, 0)])])
    with pytest.raises(InputError, match="too large to count"):
        families.dags(11)
    with pytest.raises(InputError, match="undirected"):
        Dag(nx.path_graph(2))
    for line, cause in ("&AW", "directed cycle"), ("&@_", "directed cycle"), ("&D?", "too soon"):
        (tmp_path / "a.d6").write_text(f"&AO\n{line}\n")
        with pytest.raises(InputError, match=f"line 2: .*{cause}"):
            verify(FullOrder(), families.graph6(tmp_path / "a.d6"))


def test_the_command(command):
    assert command.json("verify", "--random-dags", 9, 0.3, 20, "--method", "full-order")["holds"]
    status, out, _ = command("verify", "--dags", 3)
    assert (status, "counterexample &BH? " in out) == (1, True)
    assert command("verify", "--graph6", "&BH?")[0] == 1
