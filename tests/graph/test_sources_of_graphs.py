"""Whatever takes a graph takes each form of it, or says why not."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from chordal import Dag, DSeparationOracle, Graph, InputError, decompose, triangulate

# Each of these labels could itself pass for a pair.
ARCS = [("ab", "cd"), ("ef", "cd")]
NODES = ("ab", "cd", "ef")
takes_arcs = pytest.mark.parametrize("maker", [Dag, DSeparationOracle])
takes_edges = pytest.mark.parametrize("maker", [Graph, triangulate, decompose])


@takes_arcs
@pytest.mark.parametrize(
    "source",
    [
        Dag(ARCS),
        nx.DiGraph(ARCS),
        igraph.Graph.TupleList(ARCS, directed=True),
        pd.DataFrame(ARCS, columns=["fr", "to"]),
        pd.DataFrame(ARCS, columns=["parent", "is_directed"]),
        np.array(ARCS),
    ],
    ids=["Dag", "networkx", "igraph", "frame", "frame with a method's name", "array"],
)
def test_each_form_of_a_dag_gives_its_arcs(maker, source):
    made = maker(source)
    assert (made.arcs, made.nodes) == (ARCS, NODES)


@takes_arcs
def test_a_dag_keeps_its_lone_nodes(maker):
    assert maker(Dag(ARCS, ["lone"]), ["first"]).nodes == ("first", "lone", *NODES)


@takes_arcs
@pytest.mark.parametrize("source", [Graph(ARCS), nx.Graph(ARCS), igraph.Graph.TupleList(ARCS)])
def test_edges_are_no_arcs(maker, source):
    with pytest.raises(InputError, match="undirected|SeparationOracle"):
        maker(source)


@takes_edges
@pytest.mark.parametrize(
    "source", [Dag(ARCS), nx.DiGraph(ARCS), igraph.Graph.TupleList(ARCS, directed=True)]
)
def test_arcs_are_no_edges(maker, source):
    with pytest.raises(InputError, match="directed: pass its moral graph"):
        maker(source)


@takes_edges
def test_a_column_may_have_the_name_of_a_graphs_method(maker):
    assert maker(pd.DataFrame(ARCS, columns=["arcs", "is_directed"])).nodes == NODES


@pytest.mark.parametrize("maker", [Graph, decompose, Dag, DSeparationOracle])
def test_nodes_that_share_a_name_are_not_merged(maker):
    graph = igraph.Graph([(0, 1), (2, 3)], directed=maker in (Dag, DSeparationOracle))
    graph.vs["name"] = list("abcb")
    with pytest.raises(InputError, match="the same name, 'b'"):
        maker(graph)


@pytest.mark.parametrize("names", [["a", "b"], ["u", "v", "w"], ["source", "target", "x"]], ids=str)
def test_a_frame_whose_rows_are_named_as_its_columns_is_a_matrix(names):
    frame = pd.DataFrame(0, names, names)
    frame.iloc[0, 1] = frame.iloc[1, 0] = 1
    assert triangulate(frame) == Graph([names[:2]], names)
    assert decompose(frame[::-1]).to_graph() == Graph([names[:2]], names)


def test_a_frame_of_two_unnamed_rows_and_columns_is_two_edges():
    assert triangulate(pd.DataFrame([[5, 6], [6, 7]])).edges == [(5, 6), (6, 7)]


def test_any_object_with_nodes_and_answers_is_an_oracle_to_decompose():
    class Path:
        nodes = range(4)

        def independent(self, x, y, given=()):
            return any(min(x, y) < z < max(x, y) for z in given)

    assert decompose(Path()).to_graph().edges == [(0, 1), (1, 2), (2, 3)]
