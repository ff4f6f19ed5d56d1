import re

import numpy as np
import pytest
from messy_tables import damaged_table
from ring_tables import RING, ring_table
from sample_tables import chain_table

from chordal import DecomposableModel, read_graph


@pytest.fixture
def chain(tmp_path):
    chain_table().to_csv(tmp_path / "chain.csv", index=False)
    return tmp_path / "chain.csv"


def test_the_summary_gives_cliques_tree_and_columns(command, chain):
    status, out, err = command("learn", chain)
    assert (status, err) == (0, "")
    assert "1. {A, B}\n  2. {B, C} under 1" in out
    assert "A: discrete, 2 levels" in out


def test_json_and_files(command, chain, tmp_path):
    fields = command.json("learn", chain, "--criterion", "2.5", "-o", tmp_path / "a.edges")
    assert fields["edges"] == [["A", "B"], ["B", "C"]]
    assert fields["edge_table"][0]["statistic"] == pytest.approx(83.7197, abs=5e-5)
    assert read_graph(tmp_path / "a.edges").edges == [("A", "B"), ("B", "C")]


@pytest.fixture
def ring(tmp_path):
    ring_table().to_csv(tmp_path / "ring.csv", index=False)
    return tmp_path / "ring.csv"


def test_the_summary_leads_with_the_strongest_direct_edges(command, ring):
    out = command("learn", ring)[1]
    assert "direct: 5 edges\ngraph: 5 nodes, 7 edges (2 of them fill)" in out
    listed = re.findall(r"^  ([-+]0\.\d\d)  (\w) - (\w)$", out, re.MULTILINE)
    assert [row[1:] for row in listed] == list(RING)
    assert [float(row[0]) for row in listed] == pytest.approx(list(RING.values()), abs=0.06)
    assert out.index("direct edges") < out.index("fill:") < out.index("cliques and")
    assert (
        "direct: 5 edges (1 of them not in the graph)"
        in command("learn", ring, "--max-width", 1)[1]
    )


def test_json_has_both_graphs(command, ring):
    fields = command.json("learn", ring, "--confidence", "--resamples", 3)
    assert fields["direct"] == [list(side) for side in RING]
    assert sorted(fields["direct"] + fields["fill"]) == fields["edges"]
    assert fields["strengths"] == [row["strength"] for row in fields["edge_table"][:5]]
    assert fields["signs"] == [1, -1, 1, 1, 1]
    assert fields["confidence"]["direct"] == [[*side, 1] for side in RING]


def test_min_strength_and_a_file_of_direct_edges(command, ring, tmp_path):
    path = tmp_path / "direct.edges"
    fields = command.json("learn", ring, "--min-strength", 0.24, "--direct", "-o", path)
    assert (len(fields["edges"]), len(fields["direct"])) == (7, 4)
    assert read_graph(path).edges == list(RING)[:4]
    assert sum("min_strength" in notice for notice in fields["notices"]) == 1
    assert "from 0 to 1" in command.refusal("learn", ring, "--min-strength", 2)


def test_the_demo_tells_direct_edges_from_fill(command):
    fields = command.json("demo")
    assert (len(fields["direct"]), fields["fill"]) == (6, [["rain", "sprinkler"]])
    assert "direct edges:\n  season - rain\n" in command("demo")[1]


def test_constraints_and_columns(command, chain):
    assert command.json("learn", chain, "--required", "A", "C")["width"] == 2
    assert ["A", "B"] not in command.json("learn", chain, "--forbidden", "A", "B")["edges"]
    assert command.json("learn", chain, "--ignore", "A,C")["nodes"] == ["B"]
    fields = command.json("learn", chain, "--no-header", "--skip-lines", "1", "--ignore", "1")
    assert fields["edges"] == [[0, 2]]


def test_notices_go_to_standard_error(command, tmp_path):
    path = tmp_path / "counts.csv"
    chain_table().value_counts().rename("Freq").to_csv(path)
    assert "--weights Freq" in command("learn", path)[2]
    assert command.json("learn", path, "--weights", "Freq")["n"] == 320


def test_bad_input(command, chain):
    assert "'Z'" in command.refusal("learn", chain, "--weights", "Z")
    assert "max_width=0" in command.refusal(
        "learn", chain, "--required", "A", "B", "--max-width", 0
    )
    assert "encoding" in command.refusal("learn", chain, "--encoding", "klingon")
    assert "--skip-lines" in command.refusal("learn", chain, "--skip-lines", "x")


def test_an_infinite_level_is_text_in_json(command, tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n" + "1,x\ninf,y\n" * 20)
    fields = command.json("learn", tmp_path / "a.csv", "--discrete", "a", "-o", tmp_path / "m.json")
    assert fields["columns"][0]["levels"] == [1, "Infinity"]
    assert (
        command.json("query", tmp_path / "m.json", "b", "--given", "a=inf")["probabilities"][1]
        > 0.9
    )


@pytest.fixture
def messy(tmp_path):
    table = damaged_table("skew + gaps", 6, 800, seed=1, categories=0.4)[1].add_prefix("v")
    table["height"] = np.where(np.arange(800) == 7, 1e4, np.random.default_rng(0).normal(size=800))
    table["often"] = np.resize(["never", "daily", "weekly"], 800)
    table.to_csv(tmp_path / "messy.csv", index=False)
    return tmp_path / "messy.csv"


def test_what_is_done_to_a_table_is_said_and_can_be_turned_off(command, messy):
    said = command("learn", messy)[2]
    assert all(flag in said for flag in ("--no-transform", "--outliers keep", "--missing level"))
    said = command("learn", messy, "--no-transform", "--outliers", "keep", "--missing", "level")[2]
    assert "a level of its own" in said
    assert "normal scores" not in said
    assert "outlying" not in said


def test_an_order_is_given_by_its_levels(command, messy):
    often = command.json("learn", messy, "--ordinal", "often=never,weekly,daily")["columns"][-1]
    assert (often["kind"], often["levels"]) == ("ordinal", ["never", "weekly", "daily"])
    assert "LOW,...,HIGH" in command.refusal("learn", messy, "--ordinal", "often")


def test_the_model_of_a_mixed_table_has_its_graph(command, messy, tmp_path):
    edges = command.json("learn", messy, "-o", tmp_path / "model.json")["edges"]
    assert edges
    assert DecomposableModel.load(tmp_path / "model.json").graph_.edges == list(map(tuple, edges))
