import gzip
import random
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest
from samples import cycle, narrow_graph, random_graph

from chordal import Graph, InputError, NotChordalError, read_graph, write_graph

BIF = """// a comment
network "two causes" { property "a { b" ; }
variable a { type discrete [ 2 ] { yes, no }; }
variable "b b" { type discrete[3] { <5, 5-12, Asy/Patch }; /* } */ }
variable c { type discrete [ 2 ] { yes, no }; property position = (1, 2); }
probability ( a ) { table 0.5, 0.5; }
probability ( "b b" ) { table 0.2, 0.3, 0.5; }
probability ( c | a, "b b" ) { default 0.5, 0.5; }
"""
PATH = Graph([(1, 2), (2, 3)])
SAMPLES = {
    "edges": ("# a path\n1 2\n2,3 # and a loop\n3\t3\n", PATH),
    "gr": ("c a path\np tw 3 2\n1 2\n2 3\n", PATH),
    "col": ("c a path\np edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH),
    "g6": (">>graph6<<Bg\n", Graph([(0, 1), (1, 2)])),
    "s6": (":Fa@x^\n", Graph([(0, 1), (0, 2), (1, 2), (5, 6)], range(7))),
    "bif": (BIF, Graph.complete(["a", "b b", "c"])),
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
AWKWARD = [
    'say "hi"',
    "a b",
    "<b>&amp;",
    "=1+1",
    "back\\",
    "7",
    "#x",
    "日本",
    "two\nlines",
    "",
    "{",
]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("extension", SAMPLES)
def test_how_a_file_was_saved_changes_nothing(tmp_path, extension, saving):
    text, expected = SAMPLES[extension]
    path = tmp_path / f"graph.{extension.upper()}"
    path.write_bytes(SAVINGS[saving](text))
    assert read_graph(path) == expected


@pytest.mark.parametrize("extension", ["edges", "gr", "col", "g6", "bif"])
def test_contents_decide_when_the_name_does_not(tmp_path, extension):
    (tmp_path / "graph.txt").write_text(SAMPLES[extension][0])
    assert read_graph(tmp_path / "graph.txt") == SAMPLES[extension][1]


@pytest.mark.parametrize("name", ["a.edges", "a.gr", "a.col.gz", "a.g6", "a.s6.gz"])
@pytest.mark.parametrize("n", [0, 1, 70])
@pytest.mark.filterwarnings("ignore:other programs may misread")
def test_round_trip(tmp_path, name, n):
    graph = random_graph(n, 0.03, n)
    write_graph(graph, tmp_path / name)
    assert read_graph(tmp_path / name).to_graph6() == graph.to_graph6()


@pytest.mark.filterwarnings("ignore:other programs may misread")
def test_edge_lists_keep_labels_and_their_order(tmp_path):
    for graph in (
        Graph(zip(AWKWARD, [7, *AWKWARD], strict=False), ["alone"]),
        Graph([("from", "to")]),
    ):
        write_graph(graph, tmp_path / "a.edges")
        read = read_graph(tmp_path / "a.edges")
        assert (read.nodes, read.edges) == (graph.nodes, graph.edges)


@pytest.mark.parametrize(
    "text", ["1 2 {}\n2 3 {'weight': 4}", "1 2 0.5\n2 3 1e3", "Source,Target\n1,2\n2,3"]
)
def test_edge_lists_from_other_tools(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert read_graph(tmp_path / "a.csv") == PATH


def test_tree_decomposition(tmp_path):
    write_graph(Graph([(1, 2), (2, 3), (1, 3), (3, 4)], [1, 2, 3, 4, 5]), tmp_path / "a.td")
    assert (tmp_path / "a.td").read_text() == "s td 3 3 5\nb 1 1 2 3\nb 2 3 4\nb 3 5\n1 2\n2 3\n"


def test_graphml_keeps_text_as_text(tmp_path):
    graph = Graph(zip(AWKWARD[1:-2], AWKWARD, strict=False))
    write_graph(graph, tmp_path / "a.graphml")
    assert Graph.from_networkx(nx.read_graphml(tmp_path / "a.graphml")) == graph


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_dot_keeps_text_as_text(tmp_path):
    labels = [*AWKWARD, "\\N"]
    write_graph(Graph(zip(labels[1:], labels, strict=False)), tmp_path / "a.dot")
    drawn = subprocess.run(["dot", "-Tsvg", tmp_path / "a.dot"], capture_output=True, check=True)
    texts = {item.text for item in ElementTree.fromstring(drawn.stdout).findall(".//{*}text")}
    assert texts == {line for label in labels for line in label.splitlines()}


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.td"
    path.write_text("old")
    with pytest.raises(NotChordalError):
        write_graph(cycle(4), path)
    with pytest.raises(InputError, match="both be written"):
        write_graph(Graph([(1, "1")]), path, "dot")

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_graph(narrow_graph(9, 2, 0), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.td", "old")]


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("a.edges", "1 2\n3\n", "line 2: expected two nodes"),
        ("a.edges", "1 2\n3 4 5\n", "line 2: expected two nodes"),
        ("a.edges", '1 "2\n', "line 1: cannot read"),
        ("a.edges", b"1 2\n\xe9 3\n", "line 2: the byte 0xe9"),
        ("a.gr", "", "header"),
        ("a.gr", "1 2\n", "line 1: expected the header"),
        ("a.gr", "p tw 3 2\n1 2\n", "line 2: the file is truncated"),
        ("a.gr", "p tw 3 1\n1 2\n2 3\n", "line 3: there are too many"),
        ("a.gr", "p tw 3 1\n\n1 4\n", "line 3: unknown node 4"),
        ("a.gr", "p tw 3 1\n0 1\n", "line 2: unknown node 0"),
        ("a.gr", "p tw 4000000000 0\n", "line 1: .* 65,536"),
        ("a.col", "p edge 3 1\ne 1 x\n", "line 2: expected an edge"),
        ("a.g6", "\nD?\n", "line 2: .* ends too soon"),
        ("a.g6", "Bg\nBg\n", "line 2: there is a second graph"),
        ("a.g6", "~~?@????\n", "line 1: .* 65,536"),
        ("a.bif", BIF[:-8], "line 8: the file is truncated"),
        ("a.bif", BIF[: BIF.rindex("probability")], "line 7: .* 'c' has no probability"),
        ("a.bif", BIF.replace("| a", "| z"), "line 8: .* 'z' is not declared"),
        ("a.bif", BIF.replace("variable c", "variable a"), "line 5: .* declared twice"),
        ("a.bif", BIF.replace("( a )", "( a | c )"), "directed cycle: 'a' -> 'c' -> 'a'"),
        ("a.gr.gz", gzip.compress(b"p tw 3 0\n", mtime=0)[:-6], "gzip data is truncated"),
        ("a.dot", "graph { a -- b }", "written but not read"),
    ],
)
def test_faults_give_the_file_the_line_and_the_cause(tmp_path, name, contents, cause):
    (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_graph(tmp_path / name)


def test_a_missing_file_is_both_kinds_of_error(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        read_graph(tmp_path / "absent.gr")
    assert isinstance(caught.value, InputError)


@pytest.mark.parametrize("extension", SAMPLES)
@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_fuzz_gives_a_graph_or_an_input_error(tmp_path, extension):
    rng, path, refused = random.Random(extension), tmp_path / f"a.{extension}", 0
    for attempt in range(400):
        data = bytearray(SAVINGS["gzip" if attempt % 8 == 0 else "plain"](SAMPLES[extension][0]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            noise = rng.choices(b'019 \n-"{}()|,~:?e\\\0\xff\xc2\xb2', k=rng.randint(0, 3))
            data[at : at + rng.choice([0, 1, 2, 99])] = bytes(noise)
        path.write_bytes(data)
        try:
            assert isinstance(read_graph(path), Graph)
        except InputError:
            refused += 1
    assert 0 < refused < 400


def test_public_graphs_have_their_published_sizes(data):
    for row in (data / "graphs" / "treewidth.csv").read_text().splitlines()[1:]:
        name, nodes, edges, *_ = row.split(",")
        graph = read_graph(data / "graphs" / name)
        assert (len(graph), graph.number_of_edges()) == (int(nodes), int(edges))
