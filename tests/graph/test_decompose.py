import itertools
import math
import os
import pickle
import signal

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
import scipy.sparse
from hypothesis import given, settings
from memory import growth_in_new_process_mb
from reference import adjacency, is_minimal_imap
from samples import WORD_EDGES, cycle, grid, narrow_graph, random_graph, seeds, small_graphs
from sparse_samples import (
    check_tree,
    lattice,
    lattice_with_diagonals,
    matrix_of,
    mesh,
    shuffled,
    width_and_fill,
)

from chordal import (
    ChordalWarning,
    DSeparationOracle,
    Graph,
    InputError,
    SeparationOracle,
    StopRun,
    _checks,
    decompose,
    write_graph,
)


def as_matrix(graph):
    return matrix_of(len(graph), np.argwhere(graph.to_numpy()))


def checked(matrix, **options):
    tree = decompose(matrix, **options)
    check_tree(matrix, tree)
    assert width_and_fill(matrix, tree.order) == (tree.width, tree.fill_size)
    return tree


def table_size(tree, states):
    return sum(math.prod(states[v] for v in clique) for clique in tree.cliques)


@pytest.mark.kernels
@settings(max_examples=60)
@given(small_graphs, seeds)
def test_small_graphs_under_every_aim(graph, seed):
    matrix, states = as_matrix(graph), [1 + (seed >> v) % 7 for v in range(len(graph))]
    quick, usual = checked(matrix, effort=0), checked(matrix, seed=seed)
    exact = checked(matrix, exact=True)
    assert exact.optimal
    assert max(quick.lower_bound, usual.lower_bound) <= exact.width <= usual.width <= quick.width
    assert checked(matrix, aim="fill", seed=seed).fill_size <= quick.fill_size
    assert table_size(checked(matrix, weights=states), states) <= table_size(quick, states)


@pytest.mark.kernels
@pytest.mark.parametrize("n", WORD_EDGES)
def test_word_edges(n):
    matrix = as_matrix(random_graph(n, 0.06, n))
    assert (
        checked(matrix, effort=8).width <= checked(matrix).width <= checked(matrix, effort=0).width
    )


AWKWARD = {
    "no nodes": (nx.empty_graph(0), -1),
    "no edges": (nx.empty_graph(300), 0),
    "star": (nx.star_graph(3000), 1),
    "tree": (nx.balanced_tree(3, 6), 1),
    "wheel": (nx.wheel_graph(3000), 3),
    "two hubs": (nx.complete_bipartite_graph(2, 3000), 2),
    "complete": (nx.complete_graph(200), 199),
    "complete bipartite": (nx.complete_bipartite_graph(30, 40), 30),
    "many pieces": (nx.disjoint_union_all([nx.petersen_graph()] * 40), 4),
    "ring of cliques": (nx.ring_of_cliques(50, 9), 8),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_graphs_of_known_treewidth(name):
    graph, treewidth = AWKWARD[name]
    matrix = matrix_of(len(graph), list(graph.edges))
    assert checked(matrix, effort=0).lower_bound <= treewidth
    tree = checked(matrix)
    assert tree.lower_bound <= tree.width == treewidth
    checked(matrix, aim="fill")


@pytest.mark.parametrize("aim", ["width", "fill"])
def test_a_chordal_graph_gets_no_fill(aim):
    tree = checked(as_matrix(narrow_graph(500, 7, 1)), aim=aim)
    assert (tree.fill_size, tree.optimal) == (0, True)


@pytest.mark.parametrize("sides", [(30, 30), (7, 90), (17, 90), (9, 9, 9), (5, 7, 20)])
def test_lattices_come_near_slice_by_slice(sides):
    assert checked(shuffled(lattice(*sides))).width <= 1.1 * math.prod(sorted(sides)[:-1])


@pytest.mark.parametrize(("sides", "by_rows"), [((40, 40), 41), ((20, 70), 21), ((9, 9, 9), 91)])
def test_a_lattice_with_diagonals_is_swept_from_a_side(sides, by_rows):
    assert checked(shuffled(lattice_with_diagonals(*sides))).width <= 1.1 * by_rows


@pytest.mark.parametrize(("size", "dimensions"), [(4000, 2), (1500, 3)])
def test_meshes_gain_a_tenth_on_minimum_degree(size, dimensions):
    matrix = mesh(size, dimensions)
    quick = checked(matrix, effort=0)
    assert checked(matrix).width <= 0.9 * quick.width
    assert checked(matrix, aim="fill").fill_size <= 0.97 * quick.fill_size


def test_effort_pays_and_is_seeded_with_any_number_of_workers():
    matrix = as_matrix(random_graph(300, 0.015, 0))
    for workers in 1, 3:
        first, again, other = (
            checked(matrix, effort=8, seed=s, workers=workers) for s in (1, 1, 2)
        )
        assert first.order == again.order != other.order
        assert first.width < decompose(matrix, seed=1).width


@pytest.mark.parametrize("seed", range(4))
def test_the_least_fill_and_tables_of_a_small_graph_are_found(seed):
    graph = cycle(6)
    graph.add_edge(0, 6), graph.add_edge(3, 6)
    states = {v: 2 + hash((seed, v)) % 20 for v in graph.nodes}

    def costs(order):
        around, cliques = {v: set(graph.neighbors(v)) for v in order}, []
        for v in order:
            cliques.append({v} | (later := around.pop(v)))
            for u in later:
                around[u] = (around[u] | later) - {u, v}
        maximal = [c for c in cliques if not any(c < other for other in cliques)]
        return sum(map(len, cliques)) - 15, sum(math.prod(map(states.get, c)) for c in maximal)

    fills, tables = zip(*map(costs, itertools.permutations(graph.nodes)), strict=True)
    assert decompose(graph, aim="fill", seed=seed).fill_size == min(fills)
    assert table_size(decompose(graph, weights=states, seed=seed), states) == min(tables)


MATRIX = mesh(60)
PAIRS = np.column_stack(scipy.sparse.triu(MATRIX).nonzero())


def with_unsorted_rows(matrix):
    rows = np.split(matrix.indices, matrix.indptr[1:-1])
    indices = np.concatenate([row[::-1] for row in rows])
    return scipy.sparse.csr_array((matrix.data, indices, matrix.indptr), matrix.shape)


def with_stored_zeros(matrix):
    full = scipy.sparse.csr_array(np.ones(matrix.shape))
    full.data[:] = matrix.toarray().ravel()
    return full


FORMS = {
    "upper": scipy.sparse.triu(MATRIX, format="csr"),
    "lower": scipy.sparse.tril(MATRIX, format="csr"),
    "with a diagonal": scipy.sparse.csr_matrix(MATRIX * -1.5 + scipy.sparse.identity(60)),
    "unsorted": with_unsorted_rows(MATRIX),
    "stored zeros": with_stored_zeros(MATRIX),
    **{name: MATRIX.asformat(name) for name in ("csc", "coo", "lil", "dok", "bsr")},
    "dense": MATRIX.toarray(),
    "dense frame": pd.DataFrame(MATRIX.toarray()),
    "array": PAIRS,
    "floats with loops and repeats": np.concatenate([PAIRS, PAIRS[:, ::-1], [[3, 3]]]) * 1.0,
    "Graph": Graph(PAIRS, range(60)),
    "networkx": nx.from_scipy_sparse_array(MATRIX),
    "igraph": igraph.Graph(60, PAIRS.tolist()),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_tree(name):
    tree = decompose(FORMS[name])
    assert (tree, tree.nodes) == (checked(MATRIX), tuple(range(60)))


def test_labels_are_kept(tmp_path):
    pairs = [("a", "b"), ("b", 3), (3, "d"), ("d", "a")]
    (tmp_path / "g.edges").write_text("".join(f"{u} {v}\n" for u, v in pairs))
    named = pd.DataFrame(pairs, columns=["Source", "Target"]).assign(kind="x")
    sources = [
        pairs,
        iter(pairs),
        nx.Graph(pairs).edges,
        tmp_path / "g.edges",
        str(tmp_path / "g.edges"),
    ]
    for source in *sources, pd.DataFrame(pairs), named[["kind", "Source", "Target"]]:
        tree = decompose(source)
        assert (set(tree.nodes), tree.width, tree.fill_size) == ({"a", "b", 3, "d"}, 2, 1)
        assert all(tree.to_graph().has_edge(u, v) for u, v in pairs)
    assert decompose(polars.DataFrame({"x": ["a", "b"], "y": ["b", "c"]})).nodes == ("a", "b", "c")
    assert decompose(np.array([[10**12, 7], [7, 9]])).nodes == (7, 9, 10**12)


def test_a_row_of_weight_zero_in_a_frame_is_no_edge():
    frame = pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 0], "weight": [0.5, 0, 1]})
    with pytest.warns(ChordalWarning, match="left out 1 row"):
        assert decompose(frame).width == 1


def damaged(**parts):
    matrix = lattice(2, 2)
    for name, values in parts.items():
        setattr(matrix, name, np.array(values))
    return matrix


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (scipy.sparse.csr_array((3, 4)), {}, r"must be square, but its shape is \(3, 4\)"),
        (damaged(indices=[1, 2, 0, 3, 0, 3, 1, 4]), {}, "index 4 is out of range"),
        (damaged(indices=[1, 2, 0, 3, 0, 3, 1, -1]), {}, "index -1 is out of range"),
        (damaged(indptr=[0, 4, 2, 6, 8]), {}, "indptr"),
        (damaged(indptr=[0, 2, 4, 6, 9]), {}, "indptr"),
        (scipy.sparse.coo_array((2**31, 2**31)), {}, "the limit is 500,000,000"),
        (np.array([[0, 1], [1, -1], [1, 2]]), {}, "index -1 is out of range"),
        (np.array([[0, 1.5]]), {}, "index 1.5 is out of range"),
        (np.array([[0, np.nan]]), {}, "index nan is out of range"),
        (np.zeros((2, 5), int), {}, "two columns"),
        (pd.DataFrame({"a": [1, None], "b": [2, 3]}), {}, "missing in row 1"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), {}, "'source' and 'target'"),
        (nx.DiGraph([(0, 1)]), {}, "directed"),
        (nx.path_graph(3).adj, {}, "not AdjacencyView"),
        ([(0, 1, 2)], {}, "must be a pair"),
        (7, {}, "not int"),
        ("absent.gr", {}, "no such file"),
        (MATRIX, {"effort": -1}, "effort"),
        (MATRIX, {"timeout": math.nan}, "timeout"),
        (MATRIX, {"workers": 0}, "workers"),
        (MATRIX, {"aim": "depth"}, "aim must be one of"),
        (MATRIX, {"aim": "tables"}, "weights"),
        (MATRIX, {"aim": "fill", "weights": [2] * 60}, "weights"),
        (MATRIX, {"weights": [2]}, "60 nodes, but 1 weights"),
        (MATRIX, {"aim": "fill", "exact": True}, "least width"),
        (MATRIX, {"progress": "yes"}, "progress"),
    ],
)
def test_bad_input(graph, options, cause):
    with pytest.raises(InputError, match=cause):
        decompose(graph, **options)


def test_a_tree_too_large_for_memory_is_refused_but_has_its_order(monkeypatch, tmp_path):
    ends = np.random.default_rng(0).integers(0, 50_000, (200_000, 2))
    tree = decompose(matrix_of(50_000, ends), effort=0)
    monkeypatch.setattr(_checks, "_memory_limit", lambda: 2**26)
    for use in lambda: tree.cliques, lambda: write_graph(tree, tmp_path / "a.td"):
        with pytest.raises(InputError, match=f"width {tree.width:,} would take .* GiB of memory"):
            use()
    assert len(tree.order) == 50_000
    with pytest.raises(InputError, match="10,000,000 nodes, which would take"):
        decompose(scipy.sparse.coo_array((10**7, 10**7)))


def test_the_views_of_a_tree_agree():
    graph = Graph([(f"n{u}", f"n{v}") for u, v in PAIRS], ["alone"])
    found = decompose(graph)
    for tree in found, found.to_graph().junction_tree():
        arrays, nodes = tree.to_arrays(), np.array(tree.nodes)
        cliques = np.split(nodes[arrays["members"]], arrays["starts"][1:-1])
        assert list(map(frozenset, cliques)) == tree.cliques
        assert [frozenset(c[:k]) for c, k in zip(cliques, arrays["shared"], strict=True)][
            1:
        ] == tree.separators
        assert list(zip(arrays["parents"], itertools.count()))[1:] == tree.edges
        assert nodes[arrays["order"]].tolist() == tree.order
        assert width_and_fill(as_matrix(found.to_graph()), arrays["order"]) == (found.width, 0)
        assert set(tree.cliques) == set(found.cliques)
        assert not any(array.flags.writeable for array in arrays.values())
    assert (tree.optimal, tree.fill_size) == (True, 0)


def test_the_arrays_outlive_their_tree():
    arrays = decompose(MATRIX).to_arrays()
    others = [decompose(mesh(60, seed=seed)).to_arrays() for seed in range(1, 5)]
    expected = decompose(MATRIX).to_arrays()
    assert all(np.array_equal(arrays[name], expected[name]) for name in others[0])


def test_a_pickle_has_the_same_tree_and_bounds():
    tree = decompose(mesh(300))
    copy = pickle.loads(pickle.dumps(tree))
    assert (copy, copy.order, repr(copy), copy.fill_size) == (
        tree,
        tree.order,
        repr(tree),
        tree.fill_size,
    )
    version, nodes, *rest = tree.__getstate__()
    with pytest.raises(InputError, match="damaged"):
        copy.__setstate__((version, nodes[:-1], *rest))


@pytest.mark.parametrize(
    "options", [{"effort": math.inf}, {"effort": math.inf, "workers": 2}, {"exact": True}]
)
@pytest.mark.parametrize("by_key", [False, True])
def test_a_stop_or_ctrl_c_leaves_the_best_so_far(options, by_key):
    matrix, seen = as_matrix(random_graph(300, 0.03, 1)), []

    def watch(progress):
        seen.append(progress)
        if len(seen) == 3:
            if not by_key:
                raise StopRun
            os.kill(os.getpid(), signal.SIGINT)

    tree = checked(matrix, progress=watch, **options)
    assert (seen[-1].width, seen[-1].lower_bound) == (tree.width, tree.lower_bound)
    assert tree.lower_bound < tree.width < decompose(matrix, effort=0).width
    assert all(
        a.width >= b.width and a.lower_bound <= b.lower_bound for a, b in itertools.pairwise(seen)
    )


@pytest.mark.parametrize("exact", [False, True])
def test_an_error_in_progress_is_passed_on(exact):
    with pytest.raises(ZeroDivisionError):
        decompose(mesh(500), math.inf if not exact else 1, exact, progress=lambda _: 1 / 0)


@pytest.mark.parametrize("exact", [False, True])
def test_no_time_still_gives_a_tree(exact):
    matrix = mesh(2000)
    assert checked(matrix, timeout=0, exact=exact).width <= decompose(matrix, effort=0).width


def test_a_proof_ends_the_search_before_its_timeout():
    assert decompose(lattice(3, 500), timeout=10**6).optimal


def test_the_cap_on_memory_gives_up_the_proof_with_a_notice():
    assert checked(lattice(7, 7), exact=True).lower_bound == 7
    with pytest.warns(ChordalWarning, match="more than max_memory, 10 bytes"):
        assert not checked(lattice(7, 7), exact=True, max_memory=10).optimal


def test_the_reductions_let_a_large_graph_be_solved_exactly():
    core = np.column_stack(scipy.sparse.triu(lattice(7, 7)).nonzero())
    loop = np.column_stack([np.arange(48, 99_999), np.arange(49, 100_000)])
    tree = decompose(np.concatenate([core, loop, [[99_999, 47]]]), exact=True)
    assert (tree.width, tree.optimal) == (7, True)


def test_an_oracle_gives_a_minimal_imap_of_least_width():
    hidden = grid(6, 6)
    tree = decompose(SeparationOracle(hidden), exact=True)
    assert (tree.width, tree.optimal, tree.nodes) == (6, True, hidden.nodes)
    assert is_minimal_imap(adjacency(hidden), adjacency(tree.to_graph()))
    assert tree.fill_size == tree.to_graph().number_of_edges() - hidden.number_of_edges()
    assert decompose(DSeparationOracle([("a", "c"), ("b", "c")]), exact=True).width == 2


def test_an_oracle_that_is_cut_short_proves_nothing():
    tree = decompose(SeparationOracle(cycle(200)), exact=True, timeout=0)
    assert tree.lower_bound <= 2 < tree.width
    assert all(tree.to_graph().has_edge(u, v) for u, v in cycle(200).edges)


def test_memory_grows_with_the_edges():
    setup = "import sparse_samples; ring = sparse_samples.lattice(2, 100_000)"
    assert growth_in_new_process_mb(setup, "chordal.decompose(ring).to_arrays()") < 100


# AMD's and METIS's widths, as bench/bench_decompose.py finds them.
PEERS = {
    "power2869": (14, 21),
    "power10480": (84, 97),
    "maxG32": (75, 59),
    "maxG55": (1722, 1734),
    "new_york_roads": (98, 103),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PEERS)
def test_public_graphs_are_no_wider_than_by_amd_or_metis(data, name):
    path = data / "graphs" / "sparse" / f"{name}.gr.gz"
    rows = np.loadtxt(path, int, skiprows=1)
    matrix, tree = matrix_of(rows.max(), rows - 1), decompose(path)
    check_tree(matrix, tree)
    assert checked(matrix, effort=0).width == PEERS[name][0]
    assert tree.width <= min(PEERS[name])


@pytest.mark.slow
def test_the_roads_take_under_200_mb(data):
    path = str(data / "graphs" / "sparse" / "new_york_roads.gr.gz")
    assert growth_in_new_process_mb("", f"chordal.decompose({path!r}).to_arrays()") < 150


@pytest.mark.slow
def test_a_million_nodes():
    matrix = lattice(1000, 1000)
    tree = decompose(matrix, effort=0)
    check_tree(matrix, tree)
    assert 1000 <= tree.width < 2500


@pytest.mark.slow
def test_many_kinds_of_graph_with_bounds_that_hold():
    for seed in range(60):
        size = 20 + 7 * seed
        kinds = [
            nx.gnm_random_graph(size, size * (2 + seed % 5) // 2, seed),
            nx.random_geometric_graph(size, 1.6 / size**0.5, seed=seed),
            nx.barabasi_albert_graph(size, 1 + seed % 3, seed),
        ]
        for graph in kinds:
            matrix = matrix_of(size, list(graph.edges))
            aims = {"effort": 4, "workers": 2}, {"aim": "fill"}, {"weights": [3] * size}
            trees = [checked(matrix, seed=seed, **options) for options in aims]
            assert max(tree.lower_bound for tree in trees) <= min(tree.width for tree in trees)
