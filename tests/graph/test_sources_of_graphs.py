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
