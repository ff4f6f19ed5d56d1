"""Large graphs as scipy matrices, and checks of their trees that share no code with the package."""

import functools

import numpy as np
import scipy.sparse
import scipy.spatial


def matrix_of(size, ends):
    ends = np.asarray(ends, np.int32).reshape(-1, 2)
    u, v = ends[ends[:, 0] != ends[:, 1]].T
    half = scipy.sparse.coo_array((np.ones(len(u), bool), (u, v)), (size, size)).tocsr()
    return (half + half.T).tocsr()


def shuffled(matrix, seed=0):
    entries, numbers = matrix.tocoo(), np.random.default_rng(seed).permutation(matrix.shape[0])
    return matrix_of(matrix.shape[0], numbers[np.column_stack([entries.row, entries.col])])


def lattice(*sides):
    grid = np.arange(np.prod(sides)).reshape(sides)
    steps = [
        np.column_stack([np.delete(grid, 0, axis).ravel(), np.delete(grid, -1, axis).ravel()])
        for axis in range(len(sides))
    ]
    return matrix_of(grid.size, np.concatenate(steps))


def lattice_with_diagonals(*sides):
    paths = [scipy.sparse.csr_array(lattice(side) + scipy.sparse.identity(side)) for side in sides]
    entries = functools.reduce(scipy.sparse.kron, paths).tocoo()
    return matrix_of(
        entries.shape[0], np.column_stack([entries.row, entries.col])[entries.data != 0]
    )


def mesh(size, dimensions=2, seed=0):
    """The Delaunay mesh of random points in a square or a cube."""
    cells = scipy.spatial.Delaunay(np.random.default_rng(seed).random((size, dimensions))).simplices
    sides = [cells[:, [i, j]] for i in range(dimensions + 1) for j in range(i)]
    return matrix_of(size, np.concatenate(sides))


def width_and_fill(matrix, order):
    """By eliminating the nodes in turn, each of which hands its later neighbours to the first."""
    order = np.asarray(order)
    assert sorted(order.tolist()) == list(range(matrix.shape[0]))
    upper = scipy.sparse.triu(matrix[order][:, order], 1).tocsr()
    starts, columns = upper.indptr.tolist(), upper.indices.tolist()
    handed, width, edges = {}, -1, 0
    for v in range(len(order)):
        *others, later = sorted([set(), *handed.pop(v, [])], key=len)
        later.update(columns[starts[v] : starts[v + 1]], *others)
        later.discard(v)
        width, edges = max(width, len(later)), edges + len(later)
        if later:
            handed.setdefault(min(later), []).append(later)
    return width, edges - upper.nnz


def check_tree(matrix, tree):
    """That it is a junction tree of the graph, with the width, fill and separators that it says."""
    size, arrays = matrix.shape[0], tree.to_arrays()
    starts, members, shared, parents = (
        arrays[k] for k in ("starts", "members", "shared", "parents")
    )
    count, sizes = len(parents), np.diff(starts)
    assert (count, sizes.max(initial=0) - 1) == (len(tree), tree.width)
    if not size:
        return
    assert parents[0] == -1
    assert ((parents >= 0) & (parents < np.arange(count)))[1:].all()
    holds = scipy.sparse.csr_array(
        (np.ones(len(members), np.int8), members.copy(), starts.copy()), (count, size)
    )
    holds.sum_duplicates()
    assert holds.nnz == len(members)
    owners = np.repeat(np.arange(count), sizes)
    in_parent = (holds[np.maximum(parents, 0)[owners], members] > 0) & (owners > 0)
    assert (in_parent == (np.arange(len(members)) - starts[owners] < shared[owners])).all()
    # No clique lies in a neighbour, and each node's cliques have one top, and so are connected.
    assert ((shared < sizes) & (shared < sizes[parents]))[1:].all()
    assert (np.bincount(members[~in_parent], minlength=size) == 1).all()
    top = np.empty(size, int)
    top[members[~in_parent]] = owners[~in_parent]
    u, v = scipy.sparse.triu(matrix, 1).nonzero()
    assert not len(u) or (holds[top[u], v] + holds[top[v], u] > 0).all()
    pairs = (sizes * (sizes - 1) - shared.astype(int) * (shared - 1)).sum() // 2
    assert pairs - len(u) == tree.fill_size
    assert 0 <= tree.lower_bound <= tree.width
