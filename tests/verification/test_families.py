import gzip
import json
import pickle
import shutil
import subprocess
import sys
from collections import Counter

import networkx as nx
import pytest
from samples import WORD_EDGES, all_graphs, cycle

from chordal import InputError, MinimalIMap, Recovery, families, verify

TEXT = "".join(graph.to_graph6() + "\n" for graph in families.labelled(5))


def test_labelled_graphs_are_all_there_once():
    for n in range(5):
        assert sorted(g.to_graph6() for g in families.labelled(n)) == sorted(
            g.to_graph6() for g in all_graphs(n)
        )
    assert families.labelled(11)[-1].number_of_edges() == 55


@pytest.mark.parametrize(
    ("make", "shape"), [(families.random_graphs, 0.3), (families.random_chordal, 3)]
)
def test_a_random_graph_depends_only_on_the_seed_and_its_number(make, shape):
    few, many = make(12, shape, 5, 7), pickle.loads(pickle.dumps(make(12, shape, 10**15, 7)))
    assert list(few) == [many[i] for i in range(5)]
    assert len({graph.to_graph6() for graph in [*few, *make(12, shape, 5, 8)]}) == 10


def test_seeded_graphs_never_change():
    assert families.random_graphs(9, 0.4, 10, seed=1)[3].to_graph6() == "HiH`lZi"
    assert families.random_chordal(9, 3, 10, seed=1)[3].to_graph6() == "Ho}C]]y"


def test_random_graphs_have_the_stated_density():
    edges = Counter(edge for graph in families.random_graphs(6, 0.3, 4000) for edge in graph.edges)
    assert len(edges) == 15
    assert all(abs(count / 4000 - 0.3) < 0.03 for count in edges.values())
    assert families.random_graphs(70, 1, 1)[0].number_of_edges() == 2415


@pytest.mark.parametrize("n", WORD_EDGES)
@pytest.mark.parametrize("width", [0, 1, 4, 200])
def test_random_chordal_graphs_have_the_stated_width(n, width):
    for graph in families.random_chordal(n, width, 3):
        assert graph.junction_tree().width == min(width, n - 1)


def test_every_chordal_graph_of_the_width_comes_up():
    wanted = {
        g.to_graph6() for g in all_graphs(5) if g.is_chordal() and g.junction_tree().width == 2
    }
    assert {graph.to_graph6() for graph in families.random_chordal(5, 2, 60000)} == wanted


@pytest.mark.parametrize(
    "contents",
    [
        TEXT.encode(),
        (">>graph6<<" + TEXT.rstrip()).encode("utf-8-sig"),
        TEXT.replace("\n", " \r\n\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode()),
        "".join(graph.to_sparse6() + "\n" for graph in families.labelled(5)).encode(),
    ],
    ids=range(7),
)
def test_graph6_files_however_saved(tmp_path, contents):
    (tmp_path / "a.g6").write_bytes(contents)
    assert verify(MinimalIMap(), families.graph6(tmp_path / "a.g6")) == verify(
        MinimalIMap(), families.labelled(5)
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("line", "cause"),
    [("D?", "ends too soon"), ("D? ?", "does not belong"), ("~~~~~~~~", "65,536")],
)
def test_a_malformed_line_gives_its_number(tmp_path, line, cause, line_end):
    (tmp_path / "a.g6").write_text(f"{TEXT}\n{line}\n{TEXT}", newline=line_end)
    with pytest.raises(InputError, match=f"a.g6: line 1026: .*{cause}"):
        verify(MinimalIMap(), families.graph6(tmp_path / "a.g6"))


def test_relabellings(tmp_path):
    (tmp_path / "a.g6").write_text(f"{cycle(7).to_graph6()}\n" * 40)
    family = families.graph6(tmp_path / "a.g6", relabellings=9, seed=1)
    graphs = list(family)
    assert len(graphs) == 360
    assert len({graph.to_graph6() for graph in graphs}) > 200
    assert all(nx.is_isomorphic(graph.to_networkx(), nx.cycle_graph(7)) for graph in graphs)
    assert verify(Recovery(), family, claim="chordal", workers=3) == verify(
        Recovery(), iter(graphs), claim="chordal"
    )


@pytest.mark.skipif(not shutil.which("nauty-geng"), reason="needs nauty")
def test_a_pipe_from_nauty():
    command = [sys.executable, "-m", "chordal", "verify", "-", "--json"]
    with subprocess.Popen(["nauty-geng", "-q", "8"], stdout=subprocess.PIPE) as geng:
        fields = json.loads(subprocess.check_output(command, stdin=geng.stdout))
    assert (fields["graphs"], fields["chordal"], fields["failures"]) == (12346, 2119, 0)
    assert subprocess.run(command, input=b"", capture_output=True).returncode == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: families.labelled(12), "too large to count"),
        (lambda: families.random_graphs(5, 0.5, 2**63), "too large to count"),
        (lambda: families.random_graphs(5, 1.5, 1), "p must"),
        (lambda: families.random_chordal(70000, 2, 1), "65,536"),
        (lambda: families.random_chordal(5, 2, 1, seed=-1), "seed"),
        (lambda: list(families.graph6("absent.g6")), "no such file"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
