"""No work and no input is lost, and standard input serves as a file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from sample_tables import chain_table, gaussian_table

from chordal import DecomposableModel, Stepwise


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chain_table().to_csv("t.csv", index=False)
    return Path("t.csv")


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Stepwise, "run", lambda *_: pytest.fail("the search was started"))


def run(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE} | streams
    return subprocess.run(
        [sys.executable, "-m", "chordal", *arguments], stderr=subprocess.PIPE, **streams
    )


@pytest.mark.parametrize("output", ["t.csv", "sub/../t.csv", "soft.csv", "hard.csv"])
def test_the_input_is_never_overwritten(command, table, no_search, output):
    before = table.read_bytes()
    os.mkdir("sub")
    os.symlink(table, "soft.csv")
    os.link(table, "hard.csv")
    assert "is the input" in command.refusal("learn", table, "-o", output)
    assert table.read_bytes() == before


def test_nor_is_a_graph_or_a_redirected_file(command, table):
    Path("a.edges").write_text("1 2\n")
    for subcommand in "imap", "triangulate":
        assert "is the input" in command.refusal(subcommand, "a.edges", "-o", "./a.edges")
    with table.open("rb") as source:
        assert b"is the input" in run("learn", "-", "-o", table, stdin=source).stderr


def test_what_can_be_known_is_refused_before_the_work(command, table, no_search):
    os.mkdir("folder.dot")
    assert "is a folder" in command.refusal("learn", table, "-o", "folder.dot", "-o", "m.json")
    assert "cannot be written" in command.refusal("learn", table, "-o", "x" * 300 + ".dot")
    assert "--smoothing" in command.refusal("learn", table, "-o", "m.json", "--smoothing", "-1")
    pd.DataFrame(gaussian_table(3, 200, seed=0)[1]).add_prefix("v").to_csv("g.csv", index=False)
    for output in "m.bif", "m.uai":
        assert "Gaussian" in command.refusal("learn", "g.csv", "-o", output)
    assert sorted(os.listdir()) == ["folder.dot", "g.csv", "t.csv"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
class TestAFullDevice:
    def test_one_failed_output_loses_no_other(self, command, table):
        os.symlink("/dev/full", "full.dot")
        assert "No space" in command.refusal("learn", table, "-o", "full.dot", "-o", "m.json")
        assert len(DecomposableModel.load("m.json").graph_.edges) == 2

    @pytest.mark.parametrize("arguments", [["demo"], ["--help"], ["verify", "--all", "3"]])
    def test_standard_output(self, arguments):
        with open("/dev/full", "w") as full:
            done = run(*arguments, stdout=full)
        assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
        assert b"No space" in done.stderr


def test_every_subcommand_reads_standard_input(table):
    def fields(*arguments, given):
        return json.loads(run(*arguments, "--json", input=given).stdout)

    assert len(fields("learn", "-", "-o", "m.json", given=table.read_bytes())["edges"]) == 2
    assert fields("query", "-", "A", given=Path("m.json").read_bytes())["nodes"] == ["A"]
    assert fields("imap", "-", given=b"1 2\n2 3\n3 4\n4 1\n")["width"] == 2
    assert fields("triangulate", "-", given=b"Cl\n")["width"] == 2
    assert b"standard input: the file is empty" in run("learn", "-", input=b"").stderr
