"""Required and forbidden edges, and saying which of them cannot be met."""

from collections.abc import Hashable, Iterable
from typing import Any

from chordal._core import Graph
from chordal._errors import InputError
from chordal._oracles.basic import Oracle
from chordal._support import brief

Pairs = list[tuple[Hashable, Hashable]]


def as_pairs(role: str, edges: Any) -> Pairs:
    edges = getattr(edges, "edges", () if edges is None else edges)
    if not isinstance(edges, Iterable):
        raise InputError(f"{role} must be a collection of pairs, not {edges!r}")
    pairs = []
    for edge in edges:
        ends = list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else []
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"each of {role} must be a pair of different columns, not {edge!r}")
        pairs.append((ends[0], ends[1]))
    return pairs


def as_graph_on(oracle: Oracle, role: str, pairs: Pairs) -> Graph | None:
    for pair in pairs:
        for end in pair:
            if end not in oracle._handle.labels:
                columns = getattr(oracle, "columns", {})
                known = isinstance(end, Hashable) and end in columns
                why = f"is {columns[end]}" if known else f"is not among {brief(oracle.nodes)}"
                raise InputError(f"the {role} edge {pair!r} names {end!r}, which {why}")
    return Graph(pairs, oracle.nodes) if pairs else None


def _core_of(graph: Graph, least_degree: int) -> Graph:
    """What is left when nodes with fewer neighbours are taken away, again and again."""
    neighbours = {v: set(graph.neighbors(v)) for v in graph.nodes}
    waiting = list(neighbours)
    while waiting:
        v = waiting.pop()
        if v in neighbours and len(neighbours[v]) < least_degree:
            for u in neighbours.pop(v):
                neighbours[u].discard(v)
                waiting.append(u)
    return Graph([(u, v) for u, v in graph.edges if u in neighbours and v in neighbours])


def conflict(required: Graph, forbidden: Pairs, limit: str | None, width: int) -> InputError:
    """`limit` names what bounds the width, if anything does."""
    if both := [pair for pair in forbidden if required.has_edge(*pair)]:
        return InputError(f"these edges are both required and forbidden: {brief(both)}")
    cores = (_core_of(required, degree) for degree in (width + 1, 3, 2, 1))
    core = next(core for core in cores if len(core))
    cyclic = _core_of(required, 2)
    chords = [(u, v) for u, v in forbidden if u in cyclic and v in cyclic]
    obstacles = [f"within {limit}"] if limit else []
    if chords:
        core = cyclic
        obstacles.append(f"without the forbidden edges {brief(chords)}")
    return InputError(
        f"found no chordal graph that holds the required edges {brief(core.edges, most=12)} "
        + " and ".join(obstacles)
    )
