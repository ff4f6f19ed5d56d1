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
    """Make the family of all graphs on the nodes 0 to n - 1.

    Parameters
    ----------
    n : int
        The number of nodes, at most 11. There are 2^(n(n-1)/2) graphs.

    Returns
    -------
    Family
        It has a length, and ``family[i]`` makes graph i. Bit k of i is the k-th of the pairs 0-1,
        0-2, 1-2, 0-3, ...

    Raises
    ------
    InputError
        If n is above 11.

    Examples
    --------
    >>> from chordal import families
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
    """Make a family of random graphs, whose edges are drawn independently.

    Parameters
    ----------
    n : int
        The number of nodes.
    p : float
        The chance of each edge.
    count : int
        The number of graphs.
    seed : int, default 0
        Graph number i depends only on this and i, in every release.

    Returns
    -------
    Family
        It has a length, and ``family[i]`` makes graph i.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> from chordal import Splitting, families, verify
    >>> verify(Splitting(), families.random_graphs(12, 0.3, 100)).failures
    0
    """
    chance = _real_number("p", p, most=1)
    return _sources.Generated(random_graphs, _nodes(n), chance, _count(count), _seed(seed))


def random_chordal(n: int, width: int, count: int, seed: int = 0) -> _sources.Generated:
    """Make a family of random chordal graphs with shuffled labels.

    Every such graph can come up, disconnected ones too, though not all equally often.

    Parameters
    ----------
    n : int
        The number of nodes.
    width : int
        The size of the largest clique less one. More than n - 1 is taken as n - 1.
    count : int
        The number of graphs.
    seed : int, default 0
        Graph number i depends only on this and i, in every release.

    Returns
    -------
    Family
        It has a length, and ``family[i]`` makes graph i.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> from chordal import families
    >>> [graph.junction_tree().width for graph in families.random_chordal(20, 3, 4)]
    [3, 3, 3, 3]
    """
    width = min(_whole_number("width", width), _MAX_NODES)
    return _sources.Generated(random_chordal, _nodes(n), width, _count(count), _seed(seed))


def graph6(path: _FilePath, relabellings: int = 0, seed: int = 0) -> Family:
    """Make a family of the graphs in a graph6 or sparse6 file, such as nauty writes.

    Parameters
    ----------
    path : str or path
        A file with one graph to a line, gzipped or not. "-" is standard input.
    relabellings : int, default 0
        If above 0, each line stands for so many randomly relabelled copies of its graph.
    seed : int, default 0
        Decides those copies.

    Returns
    -------
    Family
        The file is read as the graphs are needed, and a bad line is then an `InputError`.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> from chordal import Graph, MinimalIMap, families, verify, write_graph
    >>> write_graph(Graph([(0, 1), (1, 2)]), "path.g6")
    >>> verify(MinimalIMap(), families.graph6("path.g6", relabellings=10)).graphs
    10
    """
    copies = _whole_number("relabellings", relabellings, most=2**31 - 1)
    return _sources.Graph6(graph6, None if path == "-" else _as_path(path), copies, _seed(seed))
