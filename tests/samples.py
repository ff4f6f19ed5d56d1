"""Graphs to test on."""

import random
from itertools import combinations

from hypothesis import strategies as st

from chordal import Graph

WORD_EDGES = [0, 1, 63, 64, 65, 128, 129]
seeds = st.integers(0, 2**32)


def cycle(n):
    return Graph([(v, (v + 1) % n) for v in range(n)], range(n))


def grid(rows, columns):
    cells = [(r, c) for r in range(rows) for c in range(columns)]
    steps = [((r, c), (r + dr, c + dc)) for r, c in cells for dr, dc in [(0, 1), (1, 0)]]
    return Graph([(a, b) for a, b in steps if b[0] < rows and b[1] < columns], cells)


def all_graphs(n):
    pairs = list(combinations(range(n), 2))
    for code in range(1 << len(pairs)):
        yield Graph([pair for i, pair in enumerate(pairs) if code >> i & 1], range(n))


def random_graph(n, density, seed):
    rng = random.Random(seed)
    return Graph([pair for pair in combinations(range(n), 2) if rng.random() < density], range(n))


def narrow_graph(n, width, seed, keep=1.0):
    """Chordal with shuffled labels, until `keep` below 1 drops some of its edges."""
    rng = random.Random(seed)
    cliques, edges = [[]], []
    for v in rng.sample(range(n), n):
        clique = rng.choice(cliques)
        parents = rng.sample(clique, min(len(clique), rng.choice([1, width, width, width])))
        edges += [(u, v) for u in parents if rng.random() < keep]
        cliques.append([*parents, v])
    return Graph(edges, range(n))


def random_dag(n, seed):
    import networkx as nx  # the tests of memory import this module, and should not load that

    rng = random.Random(seed)
    dag, density = nx.empty_graph(n, nx.DiGraph), rng.uniform(1, 4) / (n + 1)
    dag.add_edges_from(
        pair for pair in combinations(rng.sample(range(n), n), 2) if rng.random() < density
    )
    return dag


small_graphs = st.builds(random_graph, st.integers(0, 10), st.floats(0.1, 0.9), seeds)
