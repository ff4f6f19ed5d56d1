"""Graph files from other programs, and for them."""

import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from pgmpy.factors.discrete import TabularCPD
from pgmpy.models import DiscreteBayesianNetwork
from pgmpy.readwrite import BIFWriter
from scipy import sparse

from chordal import (
    ChordalWarning,
    GaussianTest,
    Graph,
    InputError,
    families,
    read_graph,
    triangulate,
    write_graph,
)

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

ROOMS = [("Ann", "Room 1"), ("Bob", "Room 2")]


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="graph.csv", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return read_graph(tmp_path / name, **options)

    return read_text


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("node_1,node_2\n0,1\n1,2", [(0, 1), (1, 2)]),
        ("FromNodeId\tToNodeId\n0\t1", [(0, 1)]),
        ("protein1 protein2\nTP53 MDM2", [("TP53", "MDM2")]),
        ("who,whom,score\na,b,0.5", [("a", "b")]),
        (",source,target\n0,a,b\n1,b,c", [("a", "b"), ("b", "c")]),
        ("Id,Source,Target,Type\n7,a,b,Undirected", [("a", "b")]),
        ("n1 n2\nn3 n4", [("n1", "n2"), ("n3", "n4")]),
        ("Ann,Room 1\nBob,Room 2", ROOMS),
        ("Ann\tRoom 1\nBob\tRoom 2", ROOMS),
        ("Ann;Room 1\nBob;Room 2", ROOMS),
        ("Ann Lee;Room 1\nBob;Room 2", [("Ann Lee", "Room 1"), ("Bob", "Room 2")]),
        ("New York,Boston", [("New York", "Boston")]),
        ('"Perth, WA",Room #1\n"a ""b""",c', [("Perth, WA", "Room #1"), ('a "b"', "c")]),
        ("a;b c\nd c", [("a;b", "c"), ("d", "c")]),
        ("1 2 {'weight': 4, 'kind': 'x'}", [(1, 2)]),
        ("source,target\n1,2.0\n2,3.0", [(1, 2), (2, 3)]),
        ("1.000e+00 2.000e+00\n2.000e+00 1.200e+01", [(1, 2), (2, 12)]),
        ("Zürich,Genève".encode("cp1252"), [("Zürich", "Genève")]),
        ("a b\nAnn,Room 1", None),
        ("1,2\n3,", None),
    ],
)
def test_edge_lists(read, text, edges):
    if edges is None:
        with pytest.raises(InputError, match="line"):
            read(text)
    else:
        assert read(text) == Graph(edges)


def test_a_guessed_header_is_said_and_can_be_overruled(read):
    with pytest.warns(ChordalWarning, match="header=False"):
        read("a b\n1 2")
    assert read("a b\n1 2", header=False) == Graph([("a", "b"), (1, 2)])
    with pytest.warns(ChordalWarning, match="counts the nodes and edges"):
        read("4 3\n1 2\n2 3\n3 4")
    assert len(read("4 3\n1 2\n2 3\n3 4", header=True).edges) == 3
    with pytest.warns(ChordalWarning, match="names the columns"):
        assert len(read("port1,port2\nOslo,Lima").edges) == 2
    with pytest.warns(ChordalWarning, match="line 2 was skipped"):
        read("a,b\n#tag,b")


def test_two_separators_that_both_fit_are_named(read):
    with pytest.raises(InputError, match="sep=';'"):
        read("Perth, WA;Lima")
    assert read("Perth, WA;Lima", sep=";").nodes == ("Perth, WA", "Lima")


def test_matrix_market(read, tmp_path):
    text = "%%MatrixMarket matrix coordinate integer symmetric\n5 5 2\n2 1 1\n3 2 1"
    expected = Graph([(1, 2), (2, 3)], range(1, 6))
    assert read(text, "a.mtx") == read(text, "a.txt") == expected
    for matrix in expected.to_numpy(float), sparse.coo_matrix(expected.to_numpy(float)):
        for symmetry in "general", "symmetric":
            scipy.io.mmwrite(tmp_path / "b.mtx", matrix, symmetry=symmetry)
            assert read_graph(tmp_path / "b.mtx") == expected
    for spoiled, cause in (text[:-6], "truncated"), (text.replace("5 5", "5 4"), "square"):
        with pytest.raises(InputError, match=cause):
            read(spoiled, "a.mtx")


def test_graphml(read, tmp_path):
    graph = Graph([("a <b>", "C#"), ("C#", "日本")], ["alone"])
    for write in (
        lambda path: write_graph(graph, path),
        lambda path: nx.write_graphml(graph.to_networkx(), path),
        lambda path: igraph.Graph.from_networkx(graph.to_networkx(), "name").write_graphml(path),
    ):
        write(str(tmp_path / "a.graphml"))
        assert read_graph(tmp_path / "a.graphml") == graph
    text = (tmp_path / "a.graphml").read_text()
    assert read(text, "a.xml") == graph
    for spoiled, cause in (
        (text[:-30], "truncated"),
        (text.replace("undirected", "directed"), "directed"),
    ):
        with pytest.raises(InputError, match=cause):
            read(spoiled, "a.graphml")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("\n".join(nx.generate_gml(nx.path_graph(3))), "GML"),
        ("*Vertices 2\n*Edges\n1 2", "Pajek"),
        ("\n".join(nx.generate_gexf(nx.path_graph(3))), "GEXF"),
        ("graph G {\n a -- b\n}", "DOT"),
        ('{"nodes": [], "links": []}', "JSON"),
        (":C\n;w", "incremental sparse6"),
        ("&DI?AO?", "digraph6"),
    ],
)
def test_other_formats_are_refused_by_name(read, text, name):
    with pytest.raises(InputError, match=name):
        read(text, "graph.txt")


def test_a_family_refuses_them_by_name_too(tmp_path):
    (tmp_path / "a.s6").write_text(":C\n;w\n")
    with pytest.raises(InputError, match="line 2: incremental sparse6"):
        list(families.graph6(tmp_path / "a.s6"))


@pytest.mark.parametrize(
    "text", ["p edge 3 4\ne 2 1\ne 3 2", "p edge 3 2\nn\t1\t5\ne\t1\t2\ne 2 3"]
)
def test_dimacs_as_published(read, text):
    assert read(text, "a.col") == Graph([(1, 2), (2, 3)])


@pytest.mark.parametrize("note", ["url = http://example.org ;", 'a = 5" /* { ;', '"x; y";'])
def test_a_bif_property_runs_to_its_semicolon(read, note):
    text = f"""network n {{ property {note} }}
    variable a {{ property {note} type discrete [ 2 ] {{ property, no }}; property {note} }}
    probability ( a ) {{ table 0.5, 0.5; }}"""
    assert read(text, "a.bif").nodes == ("a",)


def test_bif_names_with_spaces(read):
    network = DiscreteBayesianNetwork([("heart rate", "blood oxygen level")])
    network.add_cpds(
        TabularCPD("heart rate", 2, [[0.5], [0.5]]),
        TabularCPD("blood oxygen level", 2, [[1, 0], [0, 1]], ["heart rate"], [2]),
    )
    assert read(str(BIFWriter(network)), "a.bif") == Graph(network.edges)


@pytest.mark.parametrize(
    "graph",
    [
        Graph([(0, 2), (1, 2)], range(3)),
        Graph([("C#", "F#")]),
        Graph([(0, 1)], range(3)),
        Graph([("New York", "Boston")]),
        Graph([("a", "b"), (1, 2)]),
    ],
)
def test_the_writer_warns_of_what_others_would_misread(tmp_path, graph):
    with pytest.warns(ChordalWarning, match="other programs"):
        write_graph(graph, tmp_path / "a.edges")
    assert read_graph(tmp_path / "a.edges").nodes == graph.nodes
    assert read_graph(tmp_path / "a.edges") == graph


@pytest.mark.filterwarnings("error::chordal.ChordalWarning")
def test_others_read_what_is_written_without_a_warning(tmp_path):
    graph = Graph([("a", "b"), ("a", "d"), ("b", "c")], "abcd")
    write_graph(graph, path := str(tmp_path / "a.edges"))
    assert (
        Graph(igraph.Graph.Read_Ncol(path, directed=False))
        == Graph(nx.read_edgelist(path))
        == graph
    )


def test_rows_and_columns_of_a_matrix_are_matched_by_label():
    frame = pd.DataFrame([[1, 0], [0, 1]], index=["b", "a"], columns=["a", "b"])
    assert Graph.from_numpy(frame).edges == [("a", "b")]
    covariance = pd.DataFrame(np.eye(3) + 1, index=list("xyz"), columns=list("xyz"))
    assert GaussianTest.from_covariance(covariance[::-1], n=9).test("x", "y")[0] == pytest.approx(
        0.5
    )
    with pytest.raises(InputError, match="rows are"):
        Graph.from_numpy(frame.set_axis(["b", "z"]))


def test_an_igraph_graph_is_taken():
    assert len(triangulate(igraph.Graph.Ring(5)).edges) == 7
    with pytest.raises(InputError, match="directed"):
        Graph(igraph.Graph.Ring(5, directed=True))


LABELS = {
    "numbers": list(range(30)),
    "words": ["ash", "elm", "C#", "x_1", "x_2", "n1", "n2", "a.b", "3.5"],
    "phrases": ["New York", "Room 1", "Room 2", "Perth, WA", 'the "Hague"', "a;b", "Lima"],
}


def by_networkx(edges, path, rng):
    graph = nx.Graph([(u, v, {"weight": 0.5}) for u, v in edges])
    nx.write_edgelist(
        graph, path, delimiter=rng.choice(" ,\t"), data=rng.choice([False, True, ["weight"]])
    )


def by_igraph(edges, path, rng):
    graph = igraph.Graph.TupleList([(str(u), str(v), 2.5) for u, v in edges], weights=True)
    graph.write_ncol(str(path), weights=rng.choice([None, "weight"]))


def by_pandas(edges, path, rng):
    names = rng.choice([["source", "target"], ["From", "To"], ["node_1", "node_2"], None])
    frame = pd.DataFrame(edges, columns=names)
    frame = frame.assign(weight=1.5) if rng.random() < 0.5 else frame
    frame.to_csv(
        path, sep=rng.choice(",\t;"), header=bool(names), index=bool(names) and rng.random() < 0.5
    )


@pytest.mark.parametrize(
    ("write", "kind"),
    [(by_pandas, "phrases")]
    + [
        (write, kind)
        for write in (by_networkx, by_igraph, by_pandas)
        for kind in ("numbers", "words")
    ],
)
def test_an_edge_list_comes_back_or_is_refused(tmp_path, write, kind):
    rng, refused = random.Random(0), 0
    for _ in range(200):
        edges = [rng.sample(LABELS[kind], 2) for _ in range(rng.choice([1, 2, 5, 20]))]
        write(edges, tmp_path / "a.txt", rng)
        try:
            assert read_graph(tmp_path / "a.txt") == Graph(edges), (tmp_path / "a.txt").read_text()
        except InputError:
            refused += 1
    assert refused < 30
