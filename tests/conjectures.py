"""Properties of graphs, in a module that other processes and the command can load."""

import functools


def is_connected(graph):
    return len(graph.components()) <= 1


def complement_is_chordal(graph):
    return graph.complement().is_chordal()


def takes_few_colours(graph):
    return len(set(graph.coloring().values())) <= len(graph)


def _has_no_triangle(rows, nodes, words):
    for u in range(nodes):
        for v in range(u):
            if rows[u] >> v & 1 and rows[u] & rows[v]:
                return 0
    return 1


@functools.cache
def __getattr__(name):
    """numba is loaded only by the tests that need it."""
    if name != "compiled_has_no_triangle":
        raise AttributeError(name)
    import numba

    return numba.cfunc("intc(CPointer(uint64), intc, intc)")(_has_no_triangle)
