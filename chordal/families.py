"""Families of graphs for `verify`. Graph number i depends only on the arguments and i."""

from chordal._checks import real_number as _real_number
from chordal._checks import whole_number as _whole_number
from chordal._core import MAX_NODES as _MAX_NODES
from chordal._errors import InputError as _InputError
from chordal._files.io import FilePath as _FilePath
from chordal._files.io import as_path as _as_path
from chordal._verify import sources as _sources
from chordal._verify.sources import Family

__all__ = ["Family", "graph6", "labelled", "random_chordal", "random_graphs"]

_MOST_LABELLED_NODES = 11


def _nodes(n: int) -> int:
    return _whole_number("the number of nodes", n, most=_MAX_NODES)


def _count(count: int) -> int:
    if _whole_number("count", count) >= 2**63:
        raise _InputError("the family is too large to count: count must be below 2^63")
    return int(count)


def _seed(seed: int) -> int:
    return _whole_number("seed", seed, most=2**64 - 1)


def labelled(n: int) -> _sources.Generated:
    """All 2^(n(n-1)/2) graphs on the nodes 0 to n - 1, for n up to 11.

    >>> len(families.labelled(4)), families.labelled(4)[5].edges
    (64, [(0, 1), (1, 2)])
    """
    if _whole_number("the number of nodes", n) > _MOST_LABELLED_NODES:
        raise _InputError(
            f"the family is too large to count: there are 2^{n * (n - 1) // 2} labelled graphs on "
            f"{n} nodes, and the limit is {_MOST_LABELLED_NODES} nodes"
        )
    return _sources.Generated(labelled, int(n))


def random_graphs(n: int, p: float, count: int, seed: int = 0) -> _sources.Generated:
    """Graphs on n nodes in which each edge is there with chance p."""
    chance = _real_number("p", p, most=1)
    return _sources.Generated(random_graphs, _nodes(n), chance, _count(count), _seed(seed))


def random_chordal(n: int, width: int, count: int, seed: int = 0) -> _sources.Generated:
    """Chordal graphs on n nodes with shuffled labels, of the given width (or n - 1, if less).

    Every such graph can come up, disconnected ones too, though not all equally often.
    """
    width = min(_whole_number("width", width), _MAX_NODES)
    return _sources.Generated(random_chordal, _nodes(n), width, _count(count), _seed(seed))


def graph6(path: _FilePath, relabellings: int = 0, seed: int = 0) -> Family:
    """The lines of a graph6 or sparse6 file, gzipped or not, or of standard input for "-".

    With `relabellings`, each line stands for that many randomly relabelled copies of its graph.
    """
    copies = _whole_number("relabellings", relabellings, most=2**31 - 1)
    return _sources.Graph6(graph6, None if path == "-" else _as_path(path), copies, _seed(seed))
