"""METIS, tree decompositions, orders, the table of edges, and files beyond a Graph's limit."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from samples import small_graphs
from sparse_samples import lattice, mesh

from chordal import (
    ChordalWarning,
    Graph,
    InputError,
    decompose,
    example_path,
    learn,
    read_decomposition,
    read_graph,
    triangulate,
    write_graph,
)

SQUARE = Graph([(1, 2), (2, 3), (3, 4), (4, 1)])


@pytest.fixture
def file(tmp_path):
    def made(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return made


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.metis", "% a path\n4 2\n2\n1 4\n\n% and\n2\n"),
        ("a.graph", "4 2\r\n2\r\n1 4\r\n\r\n2"),
        ("a.metis", "4 2 1\n2 9\n1 9 4 7\n\n2 7\n\n"),
        ("a.metis", "4 2 10\n5 2\n5 1 4\n5\n5 2\n"),
        ("a.metis", "4 2 111 2\n1 5 6 2 9\n1 5 6 1 9 4 7\n1 5 6\n1 5 6 2 7\n"),
    ],
)
def test_metis(file, name, text):
    assert read_graph(file(name, text)) == Graph([(1, 2), (2, 4)], [3])


def test_an_edge_list_may_still_be_called_graph(file):
    assert read_graph(file("a.graph", "1 2\n2 3\n3 4\n4 1\n")) == SQUARE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: expected the METIS header"),
        ("3 1\n2\n1", "truncated"),
        ("2 1\n2\n1\n1\n", "line 4: there are more lines"),
        ("2 1\n2\n3\n", "line 3: unknown node 3"),
        ("2 1\n2\n-1\n", "line 3: expected whole numbers"),
        ("2 2\n2\n1\n", "promises 2 edges"),
        ("3 1\n2\n3\n\n", "line 2: node 1 lists node 2, which does not list it"),
        ("2 1 1\n2\n1 5\n", "line 2: a weight"),
        ("70000 0\n", "line 1: .* 65,536; `decompose` takes"),
    ],
)
def test_damaged_metis(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(file("a.metis", text))


@settings(max_examples=40)
@given(graph=small_graphs)
def test_a_decomposition_reads_back(tmp_path_factory, graph):
    tree, path = decompose(graph), tmp_path_factory.getbasetemp() / "back.td.gz"
    write_graph(tree, path)
    back = read_decomposition(path, graph)
    assert (set(back.cliques), back.fill_size) == (set(tree.cliques), tree.fill_size)
    assert back.lower_bound <= tree.width


def test_the_filled_graph_reads_back_by_name_or_contents(tmp_path):
    filled = triangulate(Graph(SQUARE.edges, [4, 2, 5]))
    write_graph(filled, tmp_path / "a.td")
    write_graph(filled, tmp_path / "a.txt", "td")
    assert read_graph(tmp_path / "a.td") == read_graph(tmp_path / "a.txt") == filled
    assert set(read_decomposition(tmp_path / "a.td", filled).cliques) == set(filled.cliques())


def test_another_solvers_bags_need_be_neither_maximal_nor_in_order(file):
    text = "c\ns td 5 3 4\nb 3 4 3 1\nb 1\nc here\nb 2 1 3\nb 4 2\nb 5 1 2 3\n2 3\n1 3\n5 2\n4 5\n"
    tree = read_decomposition(file("a.td", text), SQUARE)
    assert set(tree.cliques) == {frozenset({1, 2, 3}), frozenset({1, 3, 4})}
    assert (tree.fill_size, tree.optimal) == (1, True)


def test_a_published_decomposition(data):
    tree = read_decomposition(data / "graphs" / "ex070.td", data / "graphs" / "ex070.gr")
    assert (tree.width, tree.optimal) == (8, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("s td 2 3 4\nb 1 1 2 3\nb 2 3 4\n1 2", "no bag has both ends of the edge 1 - 4"),
        ("s td 1 3 4\nb 1 1 2 3", "node 4 is in no bag"),
        ("s td 1 0 4\nb 1", "node 1 is in no bag"),
        ("s td 3 3 4\nb 1 1 2\nb 2 2 3\nb 3 1 3 4\n1 2\n2 3", "node 1 is in bags that are not"),
        ("s td 2 3 4\nb 1 1 2 3\nb 2 1 3 4", "not a tree: some are not joined"),
        ("s td 2 3 4\nb 1 1 2 3\nb 2 1 3 4\n1 2\n2 1", "not a tree: they have a cycle"),
        ("s td 2 3 4\nb 1 1 2 3\nb 2 1 3 4\n1 3", "unknown bag 3"),
        ("s td 2 4 4\nb 1 1 2 3 4", "bags 1 to 2"),
        ("s td 1 3 4\nb 1 1 2 3 4", "largest bag has 3 nodes, but it has 4"),
        ("s td 1 5 4\nb 1 1 2 3 4 4", "bag 1 has the node 4 twice"),
        ("s td 1 4 4\n\nb 1 1 2 3 5", "line 3: unknown node 5"),
        ("s td 1 4 4\nb 1 1 2 3 -4", "line 2: expected a bag"),
        ("s td 1 1 1\nb 1 1", "for 1 node.*, but the graph has 4"),
        ("p tw 4 4", "line 1: expected the header"),
    ],
)
def test_a_wrong_decomposition_is_refused_with_its_fault(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_decomposition(file("a.td", text), SQUARE)


def test_an_order_has_a_node_to_a_line(tmp_path):
    write_graph(Graph([("a b", 2), (2, "3")]), tmp_path / "a.order")
    assert (tmp_path / "a.order").read_text() == '"3"\n2\n"a b"\n'
    with pytest.raises(InputError, match="written but not read"):
        read_graph(tmp_path / "a.order")


def test_a_table_of_edges_gives_its_model(tmp_path):
    table = pd.read_csv(example_path("garden"))
    result = learn(table.set_axis(["=a", "#b", "c, d", *table.columns[3:]], axis=1))
    result.write(tmp_path / "edges.csv")
    edges = set(map(frozenset, result.graph.edges))
    assert set(map(frozenset, read_graph(tmp_path / "edges.csv").edges)) == edges
    assert set(map(frozenset, decompose(result.edge_table()).to_graph().edges)) == edges


def test_rows_outside_the_model_are_no_edges(file):
    text = "u,v,reason,direct,in_model\na,b,x,True,True\nb,c,x,True,False\n"
    assert read_graph(file("a.csv", text)) == Graph([("a", "b")], ["c"])
    with pytest.raises(InputError, match="line 4: expected 5 fields"):
        read_graph(file("a.csv", text + "c,d\n"))


def test_a_weight_of_zero(file):
    with pytest.warns(ChordalWarning, match="weight of 0 means no edge, which left out 1 row"):
        assert read_graph(file("a.csv", "from,to,weight\na,b,0.4\na,c,0.0")).edges == [("a", "b")]
    with pytest.warns(ChordalWarning, match="still gave an edge"):
        assert read_graph(file("a.txt", "a b 0.4\na c 0")).number_of_edges() == 2


def test_graphml_in_the_encoding_that_it_declares(tmp_path):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    text += '<graphml><graph><node id="Śląsk"/></graph></graphml>'
    (tmp_path / "a.graphml").write_bytes(text.encode("iso-8859-2"))
    assert read_graph(tmp_path / "a.graphml").nodes == ("Śląsk",)


def test_a_matrix_of_unsigned_integers(tmp_path):
    scipy.io.mmwrite(tmp_path / "a.mtx", np.array([[0, 2], [2, 0]], "uint32"))
    assert read_graph(tmp_path / "a.mtx").edges == [(1, 2)]


@pytest.mark.parametrize(
    ("head", "line", "last"),
    [
        ("", "{} {}", ""),
        ("# made by a tool\nsource,target\n", "{},{}", ""),
        ("target\tsource\n", "{1}\t{0}", ""),
        ("from;to;weight\n", "{};{};0.25e-3", ""),
        ("", "{} {}", "007 x"),
    ],
)
def test_a_long_edge_list_reads_as_a_short_one(file, head, line, last):
    pairs = np.random.default_rng(0).integers(10**6, 10**6 + 3000, (6000, 2)).tolist()
    graph = read_graph(file("a.txt", head + "".join(line.format(*p) + "\n" for p in pairs) + last))
    expected = Graph(pairs + [last.split()] * bool(last))
    assert (graph, graph.nodes) == (expected, expected.nodes)


def write_large(matrix, path):
    size, (u, v) = matrix.shape[0], scipy.sparse.triu(matrix).nonzero()
    pairs = np.column_stack([u, v]) + 1
    if path.suffix == ".mtx":
        scipy.io.mmwrite(path, matrix * 1.5, symmetry="symmetric")
    elif path.suffix == ".graph":
        rows = (" ".join(str(v + 1) for v in row) for row in matrix.tolil().rows)
        path.write_text("\n".join([f"{size} {len(u)}", *rows]))
    else:
        heads = {".gr": f"p tw {size} {len(u)}", ".col": f"p edge {size} {len(u)}", ".txt": ""}
        tag = "e " if path.suffix == ".col" else ""
        path.write_text(heads[path.suffix] + "".join(f"\n{tag}{a} {b}" for a, b in pairs.tolist()))


@pytest.mark.parametrize("name", ["a.gr", "a.col", "a.mtx", "a.graph", "a.txt"])
def test_files_beyond_the_limit_of_a_graph(tmp_path, name):
    write_large(lattice(2, 35_000), tmp_path / name)
    tree = decompose(tmp_path / name, effort=0)
    assert (len(tree.nodes), tree.width, tree.fill_size) == (70_000, 2, 34_999)
    with pytest.raises(InputError, match="70,000 nodes, and the limit is 65,536"):
        read_graph(tmp_path / name)


def test_the_command_on_a_large_file(command, tmp_path):
    graph, td, order = (tmp_path / name for name in ("a.gr", "a.td", "a.order"))
    write_large(lattice(3, 23_000), graph)
    status, out, _ = command("triangulate", graph, "-o", td, "-o", order)
    assert (status, "69,000 nodes" in out, "treewidth: 3, proven" in out) == (0, True, True)
    assert sorted(map(int, order.read_text().split())) == list(range(1, 69_001))
    assert command.json("triangulate", graph, "--check", td)["width"] == 3
    assert ".td, .order and .json" in command.refusal("triangulate", graph, "-o", tmp_path / "a.g6")


def test_the_command_searches_and_checks(command, tmp_path):
    graph, td = tmp_path / "a.gr", tmp_path / "a.td"
    write_large(mesh(400), graph)
    quick = command.json("triangulate", graph, "--effort", 0)
    found = command.json("triangulate", graph, "--effort", 5, "--workers", 2, "-o", td)
    assert found["lower_bound"] < found["width"] < quick["width"]
    assert found["fill_size"] == len(found["fill"])
    assert command.json("triangulate", graph, "--aim", "fill")["fill_size"] < quick["fill_size"]
    assert "valid" in command("triangulate", graph, "--check", td)[1]
    write_large(mesh(400, seed=1), graph)
    assert "no bag has both ends" in command.refusal("triangulate", graph, "--check", td)
    assert "exclude" in command.refusal("triangulate", graph, "--exact", "--restarts", 5)


@pytest.mark.parametrize("name", ["triangulate", "imap"])
def test_the_commands_prove_a_width(command, tmp_path, name):
    write_large(lattice(7, 7), graph := tmp_path / "a.gr")
    fields = command.json(name, graph, "--exact", "-o", tmp_path / "filled.gr")
    assert (fields["width"], fields["lower_bound"], fields["width_proven"]) == (7, 7, True)
    assert read_graph(tmp_path / "filled.gr").junction_tree().width == 7
    _, out, err = command(name, graph, "--exact", "--max-memory", 0)
    assert ("treewidth: from" in out, "max_memory" in err) == (True, True)


@pytest.mark.parametrize("limit", [("--max-tests", 50), ("--max-order", 2)])
def test_an_imap_within_limits_proves_nothing(command, tmp_path, limit):
    write_large(lattice(4, 4), graph := tmp_path / "a.gr")
    status, out, err = command("imap", graph, "--exact", *limit)
    assert "max_order" in err if status else "treewidth: from 0" in out
