import json
import subprocess
import sys

import pytest
from samples import cycle

from chordal import read_graph, write_graph


@pytest.fixture
def pentagon(tmp_path):
    write_graph(cycle(5), tmp_path / "pentagon.edges")
    return tmp_path / "pentagon.edges"


def test_demo_runs_as_a_module():
    done = subprocess.run([sys.executable, "-m", "chordal", "demo"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "{rain, sprinkler, wet soil}" in done.stdout


def test_importing_loads_only_numpy():
    script = (
        "import sys, chordal; print(*{'pandas', 'tqdm', 'networkx', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_imap_of_alarm(command, data):
    fields = command.json("imap", data / "networks" / "alarm.bif.gz", "--method", "minimal-imap")
    assert (fields["tests"], len(fields["fill"]), fields["width"]) == (18434, 5, 4)


def test_outputs(command, pentagon, tmp_path):
    fields = command.json("imap", pentagon, "-o", tmp_path / "a.g6", "-o", tmp_path / "a.json")
    assert [list(edge) for edge in read_graph(tmp_path / "a.g6").edges] == fields["edges"]
    assert json.loads((tmp_path / "a.json").read_text()) == fields
    assert len(fields["cliques"]) == 3


def test_unfinished_and_non_chordal_outcomes_are_said(command, pentagon, tmp_path):
    assert "unfinished" in command("imap", pentagon, "--max-tests", 3)[1]
    path = tmp_path / "seven.gr"
    path.write_text("p tw 7 7\n1 5\n1 7\n2 3\n2 7\n3 6\n4 5\n4 6\n")
    assert "not chordal: the cycle" in command("imap", path, "--method", "recovery")[1]
    assert command.json("imap", path, "--method", "recovery")["cliques"] is None


def test_bad_input_is_one_line_and_status_2(command, pentagon, tmp_path):
    assert "no such file" in command.refusal("imap", tmp_path / "absent.gr")
    assert "cannot be read" in command.refusal("imap", tmp_path)
    assert "invalid choice" in command.refusal("imap", pentagon, "--method", "magic")
    assert "max_order" in command.refusal("imap", pentagon, "--max-order", -1)
    assert "extension" in command.refusal("imap", pentagon, "-o", tmp_path / "a.xyz")
    assert "does not exist" in command.refusal("imap", pentagon, "-o", tmp_path / "no" / "a.gr")
    assert "required" in command.refusal()


@pytest.mark.slow
def test_imap_picks_a_method_that_finishes_on_every_public_graph(command, data):
    files = [*data.glob("networks/*.gz"), *data.glob("graphs/*.gr"), *data.glob("graphs/*.col")]
    found = [command.json("imap", file) for file in files]
    assert all(fields["finished"] and fields["is_chordal"] for fields in found)
    assert {fields["method"] for fields in found} == {"splitting-frugal", "full-order"}


def test_triangulate_and_imap_of_a_dag(command, data):
    network = data / "networks" / "insurance.bif.gz"
    assert command.json("triangulate", network, "--restarts", 50, "--seed", 1)["width"] <= 7
    assert "total table size" in command("triangulate", network, "--weighted")[1]
    learned = command.json("imap", network, "--dag")
    assert (learned["method"], learned["edges"]) == (
        "full-order",
        command.json("triangulate", network)["edges"],
    )
    assert "FullOrder" in command("imap", network, "--dag", "--method", "recovery")[2]


@pytest.mark.parametrize("method", ["blanket", "robust", "full-order"])
def test_imap_tells_direct_edges_from_fill(command, pentagon, method):
    fields = command.json("imap", pentagon, "--method", method)
    sides = [list(edge) for edge in read_graph(pentagon).edges]
    assert (fields["method"], fields["direct"], len(fields["fill"])) == (method, sides, 2)
    summary = command("imap", pentagon, "--method", method)[1]
    assert "direct" in summary
    assert "fill" in summary


def test_blanket_finds_the_moral_graph_of_a_dag(command, data):
    network = data / "networks" / "alarm.bif.gz"
    fields = command.json("imap", network, "--dag", "--method", "blanket")
    assert fields["direct"] == [list(edge) for edge in read_graph(network).edges]
