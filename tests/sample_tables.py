"""Tables to test on."""

from itertools import combinations, product

import numpy as np
import pandas as pd

from chordal import Graph


def chain_table():
    """Binary A - B - C, with A and C exactly independent given B."""
    rows = [
        cell
        for cell in product([0, 1], repeat=3)
        for _ in range(10 * (3 if cell[0] == cell[1] else 1) * (3 if cell[1] == cell[2] else 1))
    ]
    return pd.DataFrame(rows, columns=list("ABC"))


def random_model(nodes, width, rng):
    """Each node's parents, which are complete, and their weights of 0.4 to 0.9 in size."""
    families, cliques = [([], np.zeros(0))], [[0]]
    for v in range(1, nodes):
        clique = cliques[rng.integers(len(cliques))]
        size = min(len(clique), rng.integers(1, width + 1))
        parents = rng.choice(clique, size, replace=False).tolist()
        families.append((parents, rng.uniform(0.4, 0.9, size) * rng.choice([-1, 1], size)))
        cliques.append([*parents, v])
    edges = [(u, v) for v, (parents, _) in enumerate(families) for u in parents]
    return Graph(edges, range(nodes)), families


def logistic_table(nodes, rows, seed, width=3):
    """The true graph, and rows of -1 and 1."""
    rng = np.random.default_rng(seed)
    graph, families = random_model(nodes, width, rng)
    cells = np.empty((nodes, rows), np.int8)
    for v, (parents, weights) in enumerate(families):
        chance = 1 / (1 + np.exp(-weights @ cells[parents]))
        cells[v] = np.where(rng.random(rows) < chance, 1, -1)
    return graph, cells.T


def gaussian_table(nodes, rows, seed, width=3):
    rng = np.random.default_rng(seed)
    graph, families = random_model(nodes, width, rng)
    cells = rng.standard_normal((nodes, rows))
    for v, (parents, weights) in enumerate(families):
        cells[v] += 0.6 * weights @ cells[parents]
    return graph, cells.T


def edge_set(graph):
    return set(map(frozenset, graph.edges))


def edge_f1(truth, learned):
    both = edge_set(truth) & edge_set(learned)
    return 2 * len(both) / (len(truth.edges) + len(learned.edges))


def neighbouring_graphs(graph):
    """The chordal graphs that differ by one edge."""
    for u, v in combinations(graph.nodes, 2):
        other = graph.copy()
        (other.remove_edge if graph.has_edge(u, v) else other.add_edge)(u, v)
        if other.is_chordal():
            yield other


def plain_mixed_table(rows, seed):
    """Two normal numbers that differ by group, and a category that does."""
    rng = np.random.default_rng(seed)
    group = rng.choice(3, rows, p=[0.5, 0.3, 0.2])
    size = 50 + 4 * group + rng.normal(0, 5, rows)
    weight = 20 + 0.5 * size - 2 * (group == 1) + rng.normal(0, 2, rows)
    colour = np.where(rng.random(rows) < 0.2 + 0.25 * group, "red", "blue")
    groups = np.array(list("abc"))[group]
    return pd.DataFrame({"group": groups, "colour": colour, "size": size, "weight": weight})


def curved_table(rows, seed):
    """All follow the age: on a curve, with long tails, as a rating, and with a mass at 0."""
    rng = np.random.default_rng(seed)
    age, region = rng.normal(45, 10, rows), rng.choice(3, rows)
    z, noise = (age - 45) / 10, rng.logistic(size=(2, rows))
    odds = np.column_stack([0 * z, 1.5 * z + (region == 1), 1 - z * z - (region == 2)])
    return pd.DataFrame(
        {
            "age": age,
            "region": np.array(["east", "north", "south"])[region],
            "hours": 40 - 3 * z * z + 2 * region + rng.standard_t(3, rows),
            "rating": np.clip(np.round(3 + z + 0.6 * noise[0]), 1, 5).astype(int),
            "owner": np.where(1.5 * z + noise[1] > 0, "yes", "no"),
            "plan": np.array(["basic", "free", "plus"])[
                (odds + rng.gumbel(size=odds.shape)).argmax(1)
            ],
            "debt": np.maximum(z + rng.normal(size=rows), 0),
        }
    )
