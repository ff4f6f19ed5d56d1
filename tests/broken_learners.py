"""Learners for `verify` to judge. They are in a module so that other processes can load them."""

from itertools import combinations

from chordal import Graph, MinimalIMap


def correct(oracle):
    return MinimalIMap().run(oracle).graph


def edge_too_many(oracle):
    graph = correct(oracle)
    for pair in combinations(graph.nodes, 2):
        if not graph.has_edge(*pair):
            graph.add_edge(*pair)
            break
    return graph


def edge_too_few(oracle):
    return Graph(correct(oracle).edges[1:])


def no_fill(oracle):
    pairs = combinations(oracle.nodes, 2)
    return Graph(
        pair for pair in pairs if not oracle.independent(*pair, set(oracle.nodes) - {*pair})
    )


def complete(oracle):
    return Graph.complete(oracle.nodes)
