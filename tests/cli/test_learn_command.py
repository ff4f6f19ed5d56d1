import pytest
from sample_tables import chain_table

from chordal import read_graph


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
