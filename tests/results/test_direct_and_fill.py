"""How a result tells direct edges from fill, wherever it shows them."""

import pickle
import re
import warnings
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from ring_tables import RING, ring_table
from sample_tables import chain_table, edge_set
from samples import cycle

from chordal import (
    Blanket,
    ChordalWarning,
    FullOrder,
    FunctionOracle,
    FunctionTest,
    GaussianTest,
    InputError,
    MinimalIMap,
    MixedTest,
    Robust,
    SeparationOracle,
    Stepwise,
    fit,
    learn,
    read_graph,
)
from chordal._learners import findings

SIDES = set(map(frozenset, RING))


@pytest.fixture(scope="module")
def ring():
    return learn(ring_table())


@pytest.fixture(scope="module")
def tree():
    """Its model has no room for the ring's weakest side."""
    return learn(ring_table(), max_width=1)


@pytest.fixture
def searches(monkeypatch):
    """The options of each search for direct edges."""
    made, find_direct = [], findings.find_direct

    def recorded(test, **options):
        made.append(options)
        return find_direct(test, **options)

    monkeypatch.setattr(findings, "find_direct", recorded)
    return made


def test_the_chords_of_a_ring_are_fill(ring):
    assert (edge_set(ring.direct), len(ring.fill), ring.is_chordal) == (SIDES, 2, True)
    assert edge_set(ring.graph) == SIDES | set(map(frozenset, ring.fill))
    assert "5 nodes, 5 direct edges, a model of 7 edges (2 fill), width 2" in repr(ring)


def test_direct_edges_are_searched_for_once_and_only_when_wanted(searches):
    result = learn(ring_table())
    assert (result.width, result.aic > 0, len(result.graph.edges)) == (2, True, 7)
    pickle.dumps(result)
    fit(ring_table(500))
    assert searches == []
    result.direct.remove_edge("a", "b")
    result.fill.clear()
    assert (len(result.fill), result.explain("a", "b").direct, len(searches)) == (2, True, 1)


def test_the_search_has_the_options_of_the_run(searches):
    options = {"alpha": 0.01, "workers": 2, "max_order": 3, "timeout": 1e6, "progress": [].append}
    edges = {"required": [("a", "c")], "forbidden": [("d", "e")]}
    result = learn(ring_table(), min_strength=0.01, **options, **edges)
    assert (result.direct.has_edge("a", "c"), result.direct.has_edge("d", "e")) == (True, False)
    assert options.items() | {("min_strength", 0.01)} <= {
        (name, value) for name, value in searches[0].items() if name not in edges
    }
    assert len(Stepwise().run(GaussianTest(ring_table(), alpha=0.001)).direct.edges) == 5
    assert searches[1]["alpha"] == 0.001


def test_min_strength_leaves_edges_out_and_says_so_once():
    result = learn(ring_table(), min_strength=0.24)
    assert result.notices == []
    with pytest.warns(ChordalWarning, match="min_strength") as caught:
        assert edge_set(result.direct) == SIDES - {frozenset("ae")}
    assert result.notices == [str(each.message) for each in caught]
    assert (("a", "e") in result.fill, result.graph) == (True, learn(ring_table()).graph)
    assert "a - e is fill, being significant but below min_strength" in str(result.explain(*"ae"))
    again = pickle.loads(pickle.dumps(result))
    assert (again.direct, again.notices) == (result.direct, result.notices)


@pytest.mark.parametrize("bad", [-0.1, 1.5, float("nan"), "0.1", True])
def test_min_strength_is_checked(bad):
    with pytest.raises(InputError, match="min_strength must be a number from 0 to 1"):
        learn(chain_table(), min_strength=bad)


def test_min_strength_needs_a_table():
    with pytest.raises(InputError, match="min_strength needs strengths"):
        learn(FunctionTest(lambda x, y, given: 0.5, "abc"), min_strength=0.1)


def test_a_search_that_was_cut_short_says_so():
    result = learn(ring_table(), timeout=0)
    with pytest.warns(ChordalWarning, match="limit ended the search for direct edges"):
        assert not result.direct.edges
    assert "before a limit ended the search" in str(result.explain("a", "b"))


def test_the_edge_table_leads_with_the_strongest_direct_edges(ring):
    table = ring.edge_table()
    assert list(zip(table.u, table.v, strict=True))[:5] == list(RING)
    assert table.strength.tolist() == pytest.approx([*RING.values(), 0, 0], abs=0.06)
    assert table.sign[:5].tolist() == [1, -1, 1, 1, 1]
    assert table.direct.tolist() == [True] * 5 + [False] * 2
    assert (table.in_model.all(), set(table.reason)) == (True, {"chosen"})
    assert sorted(zip(table.u[~table.direct], table.v[~table.direct], strict=True)) == ring.fill


def test_a_direct_edge_that_the_model_lacks(tree):
    table = tree.edge_table()
    assert (table.direct.all(), table.in_model.tolist(), tree.fill) == (
        True,
        [True] * 4 + [False],
        [],
    )
    assert table.p_value.iloc[-1] < 1e-20
    why = tree.explain("a", "e")
    assert (why.direct, why.adjacent, why.reason) == (True, False, "rejected")
    assert re.match(r"a - e is direct \(strength \+0\.\d\d .*; it is not in the model", str(why))


def test_explanations_lead_with_direct_or_fill(ring):
    assert re.match(r"b - c is direct \(strength -0\.4\d given", str(ring.explain("b", "c")))
    why = ring.explain(*ring.fill[0])
    assert (why.direct, why.adjacent, why.reason) == (False, True, "chosen")
    assert " is fill, with no direct dependence found" in str(why)


def test_a_strength_without_a_direction_is_a_size():
    rng = np.random.default_rng(0)
    kind = rng.integers(3, size=1000)
    table = {"kind": np.array(list("xyz"))[kind], "size": rng.normal(size=1000) - 2 * (kind == 1)}
    result = learn(table, transform=False)
    why = result.explain("kind", "size")
    assert (why.sign, why.strength) == (0, pytest.approx(0.68, abs=0.06))
    assert f"(strength {why.strength:.2f} given" in str(why)


@pytest.mark.parametrize("run", [learn, Robust().run], ids=["learn", "Robust"])
def test_a_pair_that_no_row_has_together_is_not_called_tested(run):
    table = ring_table(600)[["a", "b", "c"]]
    table.loc[:299, "a"] = table.loc[300:, "c"] = np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChordalWarning)
        result = run(MixedTest(table))
        assert str(result.explain("a", "c")) == (
            "a - c could not be tested, as no row has the two together; it is not in the model"
        )
    assert (result.explain("a", "c").strength, result.explain("a", "b").direct) == (None, True)


def test_a_notebook_shows_direct_edges_then_fill_then_cliques(ring):
    cells = re.findall(r"<tr><t[hd][^>]*>([^<]*)<", ring._repr_html_())
    assert cells[:7] == ["direct edge", *(f"{u} - {v}" for u, v in RING), "fill"]
    assert cells[9] == "clique"


def test_the_csv_file_is_the_edge_table(tree, tmp_path):
    tree.write(tmp_path / "edges.csv")
    names = ["u", "v", "strength", "sign", "direct", "in_model"]
    written = pd.read_csv(tmp_path / "edges.csv")
    pd.testing.assert_frame_equal(written[names], tree.edge_table()[names])


def test_graphml_has_the_model_with_typed_attributes(ring, tmp_path):
    ring.write(path := tmp_path / "ring.graphml")
    assert read_graph(path) == ring.graph
    read = nx.read_graphml(path)
    for row in ring.edge_table().itertuples():
        data = read.edges[row.u, row.v]
        assert (data["strength"], data["sign"]) == (row.strength, row.sign)
        assert data["direct"] is row.direct
    root = ElementTree.parse(path).getroot()
    assert root[-1].tag.endswith("graph")  # the schema wants the keys before it
    ends = [(edge.get("source"), edge.get("target")) for edge in root.findall(".//{*}edge")]
    assert ends[:5] == list(RING)


def test_graph_files_can_have_the_direct_edges_instead(tree, tmp_path):
    with pytest.warns(ChordalWarning, match=r"lacks 1 direct edge: \('a', 'e'\); direct=True"):
        tree.write(tmp_path / "model.graphml")
    assert read_graph(tmp_path / "model.graphml") == tree.graph
    for name in "direct.graphml", "direct.edges":
        tree.write(tmp_path / name, direct=True)
        assert edge_set(read_graph(tmp_path / name)) == SIDES
    assert nx.read_graphml(tmp_path / "direct.graphml").edges["a", "e"]["in_model"] is False


def blind(graph):
    return FunctionOracle(SeparationOracle(graph).independent, graph.nodes)


@pytest.mark.parametrize("learner", [Robust, Blanket, FullOrder], ids=lambda kind: kind.__name__)
def test_learners_that_tell_direct_edges_from_fill(learner):
    result = learner().run(blind(cycle(6)))
    assert (result.direct, len(result.fill)) == (cycle(6), 3)
    table = result.edge_table()
    assert table.direct.tolist() == [True] * 6 + [False] * 3
    assert table.strength.isna().all()
    assert learner(max_tests=3).run(blind(cycle(6))).fill is None
    # They report what they found, even where the answer could be looked up.
    assert len(learner(max_tests=3).run(SeparationOracle(cycle(6))).direct.edges) <= 3


def test_other_learners_know_them_only_from_a_hidden_graph(tmp_path):
    assert MinimalIMap().run(SeparationOracle(cycle(5))).direct == cycle(5)
    result = MinimalIMap().run(blind(cycle(5)))
    assert (result.direct, result.fill, result.explain(0, 1).direct) == (None, None, None)
    assert result.edge_table().direct.isna().all()
    with pytest.raises(InputError, match="does not know its direct edges"):
        result.write(tmp_path / "a.edges", direct=True)


def test_robust_on_a_table_has_strengths():
    table = Robust().run(GaussianTest(ring_table())).edge_table()
    assert (table.u[0], table.v[0], table.sign[1], table.strength[1] < -0.3) == ("a", "b", -1, True)


def test_a_pickle_keeps_the_direct_edges_or_the_options_to_find_them(searches):
    result = learn(ring_table(), alpha=0.01, min_strength=0.1, progress=lambda _: None)
    early = pickle.loads(pickle.dumps(result))
    table = result.edge_table()
    late = pickle.loads(pickle.dumps(result))
    assert late.edge_table().equals(table)
    assert len(searches) == 1
    assert early.edge_table().equals(table)
    assert searches[1] == searches[0] | {"progress": None}
