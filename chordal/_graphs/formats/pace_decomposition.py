"""PACE's tree decompositions (.td), and the proof that one is right."""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordal._checks import require_memory
from chordal._core import Decomposition, SparseGraph
from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._graphs.edges import Edges, check_size
from chordal._graphs.formats.integers import (
    INDENT,
    SPACE,
    filled_line,
    first_line_unlike,
    integers_in,
    lines_like,
    without_lines,
)
from chordal._graphs.formats.numbered import numbering
from chordal._junction_tree import JunctionTree

# While it is written, a node of a bag is held as a number, as text and as bytes.
_BYTES_A_MEMBER = 32


def write(tree: JunctionTree) -> str:
    require_memory(
        _BYTES_A_MEMBER * tree._member_count, f"the text of a tree of width {tree.width:,}"
    )
    numbers, lines = numbering(tree.nodes)
    arrays = tree.to_arrays()
    names = [str(number) for number in range(len(numbers) + 1)]
    members = numbers[arrays["members"]]
    lines.append(f"s td {len(tree)} {tree.width + 1} {len(numbers)}")
    for bag, (start, end) in enumerate(itertools.pairwise(arrays["starts"].tolist()), 1):
        lines.append(
            f"b {bag} " + " ".join([names[v] for v in sorted(members[start:end].tolist())])
        )
    lines += [f"{parent + 1} {child + 1}" for parent, child in tree.edges]
    return "\n".join(lines) + "\n"


class Bags(NamedTuple):
    """All is numbered from 0. Node members[i] is in bag owners[i]."""

    size: int
    total: int
    owners: NDArray[np.int64]
    members: NDArray[np.int64]
    links: NDArray[np.int64]


def _parse(text: str, most: int) -> Bags:
    text = without_lines("c", text)
    number, line = filled_line(text, 0)
    if not (header := re.fullmatch(r"s\s+td" + r"\s+([0-9]{1,18})" * 3, line)):
        raise fault_at(
            number, f"expected the header 's td BAGS LARGEST NODES', found {line[:40]!r}"
        )
    count, largest, size = map(int, header.groups())
    check_size(size, most, f"line {number}: the header claims")
    text = without_lines("s", text, count=1)
    if stray := first_line_unlike(rf"b{SPACE}+[0-9](?:[0-9]|{SPACE})*|[0-9]+{SPACE}+[0-9]+", text):
        raise fault_at(stray[0], f"expected a bag or two bags' numbers, found {stray[1][:40]!r}")
    lines = list(lines_like(f"{INDENT}b", text))
    lengths = np.array([len(line.split()) - 1 for _, line in lines], np.int64)
    numbers, heads = (
        integers_in(" ".join(line for _, line in lines)) - 1,
        np.cumsum(lengths) - lengths,
    )
    if len(lines) != count or not np.array_equal(np.sort(numbers[heads]), np.arange(count)):
        raise InputError(
            f"the header promises the bags 1 to {count:,}, each once, but the file has others"
        )
    owners, members = np.repeat(numbers[heads], lengths - 1), np.delete(numbers, heads)
    if (unknown := (members < 0) | (members >= size)).any():
        at = unknown.argmax()
        number = lines[np.flatnonzero(numbers[heads] == owners[at])[0]][0]
        raise fault_at(number, f"unknown node {members[at] + 1}: the header allows 1 to {size}")
    if (found := lengths.max(initial=1) - 1) != largest:
        raise InputError(
            f"the header says that the largest bag has {largest:,} nodes, but it has {found:,}"
        )
    links = integers_in(without_lines("b", text)).reshape(-1, 2) - 1
    if (unknown := (links < 0) | (links >= count)).any():
        raise InputError(f"the tree has the unknown bag {links[unknown][0] + 1}")
    return Bags(size, count, owners, members, links)


def _rooted(bags: Bags) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each bag's parent, and a rank that is greater than its parent's."""
    around: list[list[int]] = [[] for _ in range(bags.total)]
    for a, b in bags.links.tolist():
        around[a].append(b)
        around[b].append(a)
    parents, met = [-1] * bags.total, [0] if bags.total else []
    for bag in met:
        for other in around[bag]:
            if other and parents[other] < 0:
                parents[other] = bag
                met.append(other)
    if len(met) < bags.total or len(bags.links) != max(bags.total - 1, 0):
        fault = "some are not joined" if len(met) < bags.total else "they have a cycle"
        raise InputError(f"the bags are not a tree: {fault}")
    return np.array(parents, np.int64), np.argsort(met)


def _is_among(keys: NDArray[Any], ascending: NDArray[Any]) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = ascending[np.searchsorted(ascending[:-1], keys)] == keys
    return found


def _decomposition(bags: Bags, nodes: Sequence[Hashable], ends: NDArray[Any]) -> Decomposition:
    """Checks the bags against the edges. Its cliques are the bags that lie in no other."""
    size, _, owners, members, _ = bags
    parents, ranks = _rooted(bags)
    keys = np.sort(owners * size + members)
    if len(twice := keys[1:][keys[1:] == keys[:-1]]):
        raise InputError(
            f"bag {twice[0] // size + 1} has the node {nodes[twice[0] % size]!r} twice"
        )
    # A node's bags are connected exactly if just one of them has a parent without it.
    is_top = ~_is_among(parents[owners] * size + members, keys)
    if (faulty := (pieces := np.bincount(members[is_top], minlength=size)) != 1).any():
        v = faulty.argmax()
        fault = "is in bags that are not connected" if pieces[v] else "is in no bag"
        raise InputError(f"the node {nodes[v]!r} {fault}")
    top = np.empty(size, np.int64)
    top[members[is_top]] = owners[is_top]
    u, v = ends.T
    covered = _is_among(top[u] * size + v, keys) | _is_among(top[v] * size + u, keys)
    if not covered.all():
        at = covered.argmin()
        raise InputError(f"no bag has both ends of the edge {nodes[u[at]]!r} - {nodes[v[at]]!r}")
    # Eliminating the first node of each bag makes the bag a clique, if it is joined to the others.
    order = np.argsort(-ranks[top], kind="stable")
    first = np.full(bags.total, size)
    np.minimum.at(first, owners, np.argsort(order)[members])
    stars = np.column_stack([order[first[owners]], members])
    return Decomposition.from_order(SparseGraph.from_edges(size, stars), order)


def read(
    text: str, most: int, graph: tuple[Sequence[Hashable], SparseGraph] | None = None
) -> JunctionTree:
    bags = _parse(text, most)
    if graph is None:
        numbers = range(1, bags.size + 1)
        found = _decomposition(bags, numbers, np.empty((0, 2), np.intc))
        return JunctionTree._of(numbers, found, found.sizes["width"], 0)
    nodes, sparse = graph
    if len(nodes) != bags.size:
        raise InputError(f"it is for {bags.size:,} nodes, but the graph has {len(nodes):,}")
    positions = np.argsort(numbering(nodes)[0])
    found = _decomposition(bags._replace(members=positions[bags.members]), nodes, sparse.ends())
    fill = found.sizes["fill"] + found.graph.number_of_edges() - sparse.number_of_edges()
    bound = Decomposition.search(sparse, 0).sizes["lower_bound"] if fill else found.sizes["width"]
    return JunctionTree._of(nodes, found, bound, fill)


def read_filled(text: str, most: int) -> Edges:
    return Edges.of_graph(read(text, most).to_graph())
