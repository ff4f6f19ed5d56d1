"""The many forms in which users have a large graph."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordal import _core
from chordal._core import MAX_NODES, MAX_SPARSE_NODES, Graph, SparseGraph
from chordal._errors import InputError, warn
from chordal._foreign_graphs import (
    igraph_nodes,
    is_foreign_graph,
    is_igraph,
    pairs_and_nodes,
    refuse_directed,
)
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats.by_extension import read_edges
from chordal._graphs.formats.edge_header import named_ends, zero_weight_notice
from chordal._matrices import labelled_square
from chordal._support import brief


def _order_of(matrix: Any) -> int:
    if len(shape := matrix.shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {shape}")
    check_size(shape[0], MAX_SPARSE_NODES, "the matrix has")
    return int(shape[0])


def _check_indices(indices: NDArray[Any], size: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < size:
        index = indices[(indices < 0) | (indices >= size)][0]
        raise InputError(f"the index {index} is out of range: the matrix allows 0 to {size - 1}")


def _of_sparse_matrix(matrix: Any) -> SparseGraph:
    """scipy trusts a matrix's indices, so they are checked before it is asked to do anything."""
    size = _order_of(matrix)
    if matrix.format in ("csr", "csc"):
        starts, indices = np.ascontiguousarray(matrix.indptr, np.int64), matrix.indices
        stored = min(len(indices), len(matrix.data))
        framed = len(starts) == size + 1 and starts[0] == 0 and starts[-1] <= stored
        if not framed or (starts[1:] < starts[:-1]).any():
            raise InputError(f"the matrix's indptr must be {size + 1} offsets that rise from 0")
        _check_indices(indices[: starts[-1]], size)
        if np.count_nonzero(matrix.data) == len(matrix.data):
            return SparseGraph.from_rows(starts, np.ascontiguousarray(indices, np.intc))
    entries = matrix.tocoo()
    ends = np.column_stack([entries.row, entries.col])
    _check_indices(ends, size)
    return SparseGraph.from_edges(size, ends if entries.data.all() else ends[entries.data != 0])


def _of_dense_matrix(matrix: Any) -> Edges:
    array, labels = labelled_square(matrix, None, MAX_NODES)
    return Edges(_core.Labels(labels).nodes, np.argwhere(array))


def _of_array(array: NDArray[Any]) -> Edges:
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    if is_square and (len(array) != 2 or array.dtype == bool):  # other 2 by 2 ones are two edges
        return _of_dense_matrix(array)
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(
            "an array must have two columns of nodes, or be a square matrix, but its shape is "
            f"{array.shape}"
        )
    if array.dtype.kind not in "iuf":
        return Edges.of_pairs(array.tolist())
    valid = (array >= 0) & (array < 2**63)
    if array.dtype.kind == "f":
        valid &= array == np.floor(array)
    if not valid.all():
        raise InputError(
            f"the index {array[~valid][0]} is out of range: an array of edges numbers its nodes "
            "with whole numbers from 0"
        )
    labels, ends = np.unique(array.astype(np.int64, copy=False), return_inverse=True)
    return Edges(labels.tolist(), ends.reshape(-1, 2))


def _has_rows_named_as_columns(frame: Any) -> bool:
    """Then it is a matrix, whatever they are called. pandas' own 0, 1, ... are no names."""
    columns = list(frame.columns)
    if len(frame) != len(columns) or columns == list(range(len(columns))):
        return False
    return set(getattr(frame, "index", ())) == set(columns)


def _of_frame(frame: Any) -> Edges:
    import pandas as pd

    names = [str(name).lower() for name in frame.columns]
    places = named_ends(names) or ((0, 1) if names[:2] == ["u", "v"] or len(names) == 2 else None)
    if _has_rows_named_as_columns(frame) or (places is None and len(names) == len(frame)):
        return _of_dense_matrix(frame)
    if places is None:
        raise InputError(
            "a frame of edges must have two columns, or name two of them 'source' and 'target', "
            f"but it has {brief(frame.columns)}"
        )

    def column(at: int) -> NDArray[Any]:
        return np.asarray(frame.iloc[:, at] if hasattr(frame, "iloc") else frame[frame.columns[at]])

    u, v = map(column, places)
    pairs = np.column_stack([u, v] if u.dtype == v.dtype else [u.astype(object), v.astype(object)])
    if (gaps := pd.isna(pairs).any(axis=1)).any():
        raise InputError(f"an end of the edge is missing in row {gaps.argmax()} of the frame")
    nodes, ends = Edges.of_numbers(pairs)
    if "in_model" in names:
        ends = ends[column(names.index("in_model")).astype(bool)]
    elif "weight" in names and (zero := column(names.index("weight")) == 0).any():
        warn([zero_weight_notice(int(zero.sum()), named=True)])
        ends = ends[~zero]
    return Edges(nodes, ends)


def _of_foreign_graph(graph: Any) -> Edges:
    if is_igraph(graph):  # it has the positions already
        return Edges(igraph_nodes(graph), np.array(graph.get_edgelist(), np.intc).reshape(-1, 2))
    return Edges.of_pairs(*pairs_and_nodes(graph))


def _edges_of(source: Any, most: int) -> Edges:
    if isinstance(source, Edges):
        return source
    if isinstance(source, str | os.PathLike):
        return read_edges(source, most=most)
    refuse_directed(source)
    if is_foreign_graph(source):
        return _of_foreign_graph(source)
    if hasattr(source, "columns"):
        return _of_frame(source)
    if isinstance(source, np.ndarray):
        return _of_array(np.asarray(source))
    is_adjacency = isinstance(source, Mapping) and not isinstance(source, Set)
    if isinstance(source, Iterable) and not (is_adjacency or isinstance(source, bytes)):
        return Edges.of_pairs(source)
    raise InputError(
        f"expected a Graph, a matrix, another library's graph, edges or a path, "
        f"not {type(source).__name__}"
    )


def sparse_graph(source: Any) -> tuple[Sequence[Hashable], SparseGraph]:
    """The labels of its nodes, and the graph on their positions."""
    if isinstance(source, Graph):
        return source.nodes, SparseGraph.from_graph(source)
    if hasattr(source, "tocoo"):
        graph = _of_sparse_matrix(source)
        return range(graph.size), graph
    edges = _edges_of(source, MAX_SPARSE_NODES)
    return edges.nodes, edges.sparse()


def bitset_graph(source: Any) -> Graph:
    if isinstance(source, Graph):
        return source
    if hasattr(source, "tocoo"):
        nodes, graph = sparse_graph(source)
        return Edges(nodes, graph.ends()).graph()
    return _edges_of(source, MAX_NODES).graph()
