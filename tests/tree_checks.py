"""Checks a tree decomposition by its definition, with none of the library's code."""

import networkx as nx


def checked_width(graph, bags, links):
    """The width of a forest of bags, which must decompose the graph. Links are pairs of places."""
    forest = nx.MultiGraph(list(links))
    forest.add_nodes_from(range(len(bags)))
    assert len(forest) == len(bags)
    assert not bags or nx.is_forest(forest)
    homes = {node: set() for node in graph.nodes}
    for at, bag in enumerate(bags):
        for node in bag:
            homes[node].add(at)
    assert all(homes[u] & homes[v] for u, v in graph.edges)
    # In a forest, some bags are connected just if they have one link fewer than their number.
    parts = {node: len(places) for node, places in homes.items()}
    for a, b in links:
        for node in set(bags[a]) & set(bags[b]):
            parts[node] -= 1
    assert set(parts.values()) <= {1}
    return max(map(len, bags), default=0) - 1
