"""Tree decompositions of graphs of any size."""

import contextlib
import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from chordal import _core
from chordal._checks import one_of, real_number, seconds_allowed, true_or_false, whole_number
from chordal._errors import InputError, StopRun, warn
from chordal._graphs.sources import sparse_graph
from chordal._graphs.triangulation import minimal_tree, states_of
from chordal._junction_tree import JunctionTree
from chordal._learners.full_order import FullOrder
from chordal._learners.progress import check_progress
from chordal._learners.result import Result
from chordal._oracles.basic import is_oracle
from chordal._support import public


@public
@dataclass(frozen=True)
class DecomposeProgress:
    """How far `decompose` has come, as it is handed to a `progress` function.

    That function may raise `StopRun` to end the search with the best tree so far.

    Attributes
    ----------
    width : int
        That of the best tree so far.
    lower_bound : int
        No tree is narrower.
    seconds : float
        The time since the search began.

    Examples
    --------
    >>> from chordal import decompose
    >>> seen = []
    >>> tree = decompose([(0, 1), (1, 2), (2, 3), (3, 0)], progress=seen.append)
    >>> seen[-1].width, seen[-1].lower_bound
    (2, 2)
    """

    width: int
    lower_bound: int
    seconds: float


_ProgressOption = bool | Callable[[DecomposeProgress], object] | None


@contextlib.contextmanager
def _reporter(progress: _ProgressOption) -> Iterator[Callable[[int, int], object] | None]:
    if callable(progress):
        start = time.monotonic()
        yield lambda width, bound: progress(
            DecomposeProgress(width, bound, time.monotonic() - start)
        )
    elif progress:
        from tqdm.auto import tqdm

        with tqdm(bar_format="{desc} [{elapsed}]", leave=False) as bar:
            yield lambda width, bound: bar.set_description_str(
                f"width {width}, lower bound {bound}"
            )
    else:
        yield None


def _checked_aim(aim: str | None, weights: object, exact: bool) -> str:
    if aim is None:
        aim = "width" if weights is None else "tables"
    if (one_of("aim", aim, _core.AIMS) == "tables") == (weights is None):
        raise InputError("weights, each node's number of states, go with aim='tables' and no other")
    if exact and aim != "width":
        raise InputError(f"exact proves the least width, and cannot aim at the {aim}")
    return aim


def narrowest_imap(result: Result, **options: Any) -> JunctionTree:
    """Every I-map has the direct edges, so their treewidth is the least that one can have."""
    if result.direct is None or not result.finished:
        # Not all direct edges are known, so nothing is known of the narrowest.
        nodes, graph = sparse_graph(result.graph)
        found = _core.Decomposition.search(graph, 0)
        return JunctionTree._of(nodes, found, min(found.sizes["width"], 0), found.sizes["fill"])
    return minimal_tree(result.direct, decompose(result.direct, **options))


def decompose(
    graph: Any,
    effort: float = 1,
    exact: bool = False,
    timeout: float | None = None,
    seed: int = 0,
    *,
    aim: str | None = None,
    weights: Mapping[Hashable, float] | Iterable[float] | None = None,
    workers: int = 1,
    max_memory: int = 2147483648,
    progress: _ProgressOption = None,
) -> JunctionTree:
    """Find an elimination order and a narrow junction tree, for a graph of any size.

    Memory grows with the edges, and the cliques are made only when they are asked for. Ctrl-C ends
    the search, and the best tree so far is returned.

    Parameters
    ----------
    graph : Graph, matrix, networkx or igraph graph, edges, path or Oracle
        A matrix may be scipy's, with either triangle or both, and what is not zero is an edge.
        Edges are pairs, an array of two columns, or a frame. An oracle is asked about each pair
        given all other nodes, and the tree is that of a minimal chordal I-map.
    effort : float, default 1
        0 is approximate minimum degree alone. 1 tries many methods, for about 70 times that
        work, and more goes on improving the best.
    exact : bool, default False
        Whether to go on until the width is proven to be the least. That can take exponential time.
    timeout : float, optional
        The most seconds to search. At the default effort the search uses them all, unless it
        proves its width first. The first order is always finished.
    seed : int, default 0
        Without a timeout, the same graph, options and seed give the same tree.
    aim : {"width", "fill", "tables"}, optional
        What to keep small: the largest clique, the number of added edges, or the total size of the
        cliques' tables. By default it is the width, or with `weights` the tables.
    weights : mapping or sequence of float, optional
        Each node's number of states, by node or in order.
    workers : int, default 1
        Threads, each of which spends the effort beyond 1, or which share the exact search.
    max_memory : int, default 2147483648
        The bytes that the exact search may take. There it gives up the proof, with a notice.
    progress : bool or callable, optional
        True shows both bounds. A function is handed a `DecomposeProgress` about 20 times a second.

    Returns
    -------
    JunctionTree
        With its `order`, `width`, `lower_bound`, `optimal` and `fill_size`.

    Raises
    ------
    InputError
        If the graph is directed or too large, a matrix is not square, or an index or an option is
        out of range.

    Examples
    --------
    >>> from chordal import decompose
    >>> ring = [(v, (v + 1) % 100_000) for v in range(100_000)]
    >>> tree = decompose(ring)
    >>> tree.width, tree.optimal, tree.fill_size, len(tree.order)
    (2, True, 99997, 100000)
    """
    effort, exact = real_number("effort", effort), true_or_false("exact", exact)
    seconds = seconds_allowed(timeout)
    options: dict[str, Any] = {
        "aim": _checked_aim(aim, weights, exact),
        "seed": whole_number("seed", seed, most=2**64 - 1),
        "workers": whole_number("workers", workers, 1, _core.MAX_WORKERS),
        "exact": exact,
    }
    max_memory = whole_number("max_memory", max_memory, most=2**63)
    check_progress(progress)
    if effort == 1 and timeout is not None and not exact:
        effort = math.inf if seconds < math.inf else 1
    start = time.monotonic()
    if is_oracle(graph):
        result = FullOrder().run(graph, timeout=timeout, progress=progress is True)
        left = max(seconds - (time.monotonic() - start), 0)
        options |= {"weights": weights, "max_memory": max_memory, "progress": progress}
        return narrowest_imap(result, effort=effort, timeout=left, **options)

    nodes, sparse = sparse_graph(graph)
    options |= {"states": states_of(nodes, weights), "max_bytes": max_memory}
    with _reporter(progress) as report:
        left = max(seconds - (time.monotonic() - start), 0)
        found = _core.Decomposition.search(sparse, effort, timeout=left, report=report, **options)
        sizes = found.sizes
        if report is not None and nodes:
            with contextlib.suppress(StopRun):
                report(sizes["width"], sizes["lower_bound"])
    tree = JunctionTree._of(nodes, found, sizes["lower_bound"], sizes["fill"])
    if sizes["capped"]:
        warn(
            [
                f"the exact search needs more than max_memory, {max_memory:,} bytes, so the "
                f"treewidth is only known to be from {tree.lower_bound} to {tree.width}"
            ]
        )
    return tree
