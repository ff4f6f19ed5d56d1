"""Families of graphs and DAGs, in which number i depends only on the arguments and i."""

from chordal import _core
from chordal._checks import real_number as _real_number
from chordal._checks import true_or_false as _true_or_false
from chordal._checks import whole_number as _whole_number
from chordal._core import MAX_NODES as _MAX_NODES
from chordal._errors import InputError as _InputError
from chordal._files.io import FilePath as _FilePath
from chordal._files.io import as_path as _as_path
from chordal._verify import unlabelled as _unlabelled
from chordal._verify.family import Family
from chordal._verify.family import Numbered as _Numbered
from chordal._verify.streams import Graph6 as _Graph6

__all__ = [
    "Family",
    "dags",
    "graph6",
    "labelled",
    "random_chordal",
    "random_dags",
    "random_graphs",
    "unlabelled",
]

# With more, they cannot be counted in 63 bits.
_MOST_LABELLED_NODES = 11
_MOST_DAG_NODES = 10


def _nodes(n: int) -> int:
    return _whole_number("the number of nodes", n, most=_MAX_NODES)


def _count(count: int) -> int:
    if _whole_number("count", count) >= 2**63:
        raise _InputError("the family is too large to count: count must be below 2^63")
    return int(count)


def _seed(seed: int) -> int:
    return _whole_number("seed", seed, most=2**64 - 1)


def _relabellings(relabellings: int) -> int:
    return _whole_number("relabellings", relabellings, most=2**31 - 1)


def labelled(n: int) -> Family:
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
    return _Numbered(labelled, int(n))


def unlabelled(n: int, chordal: bool = False, relabellings: int = 0, seed: int = 0) -> Family:
    """Make a family with one graph of each isomorphism class on n nodes.

    On 8 nodes that is 12,346 graphs, in place of 268 million labelled ones.

    Parameters
    ----------
    n : int
        The number of nodes: at most 14, or 16 for chordal graphs.
    chordal : bool, default False
        Whether to make only the chordal graphs.
    relabellings : int, default 0
        If above 0, each graph stands for so many randomly relabelled copies. Use it for a learner,
        whose questions depend on the labels.
    seed : int, default 0
        Decides those copies.

    Returns
    -------
    Family
        Above 9 nodes (10 if chordal) it is made from its start, so ``family[i]`` and slices take
        time for the graphs that they pass over. The length of such a chordal family is found by
        making it.

    Raises
    ------
    InputError
        If an argument is out of range.

    References
    ----------
    B. D. McKay, "Isomorph-Free Exhaustive Generation", Journal of Algorithms 26, 1998.

    Examples
    --------
    >>> from chordal import Splitting, families, verify
    >>> len(families.unlabelled(7)), len(families.unlabelled(7, chordal=True))
    (1044, 393)
    >>> verify(Splitting(), families.unlabelled(7, relabellings=10)).holds
    True
    """
    n = _whole_number("the number of nodes", n, most=_core.MAX_UNLABELLED_NODES)
    chordal, copies = _true_or_false("chordal", chordal), _relabellings(relabellings)
    if _unlabelled.rough_count(n, chordal) * max(copies, 1) >= 2**63:
        raise _InputError("the family is too large to count: it has 2^63 graphs or more")
    kind = _Numbered if n <= _unlabelled.most_nodes_at_once(chordal) else _unlabelled.Unlabelled
    return kind(unlabelled, n, chordal, copies, _seed(seed))


def dags(n: int) -> Family:
    """Make the family of all directed acyclic graphs on the nodes 0 to n - 1.

    `verify` hides each behind d-separation, and judges the learner by the moral graph.

    Parameters
    ----------
    n : int
        The number of nodes, at most 10. On 6 there are 3,781,503 DAGs, and on 7 over a billion.

    Returns
    -------
    Family
        It has a length, and ``family[i]`` makes `Dag` number i.

    Raises
    ------
    InputError
        If n is above 10.

    Examples
    --------
    >>> from chordal import FullOrder, MinimalIMap, families, verify
    >>> verify(FullOrder(), families.dags(4)).holds
    True
    >>> verify(MinimalIMap(), families.dags(3)).counterexamples
    [Dag([(0, 2), (1, 2)], nodes=[0, 1, 2])]
    """
    if _whole_number("the number of nodes", n) > _MOST_DAG_NODES:
        raise _InputError(
            f"the family is too large to count: the limit for all DAGs is {_MOST_DAG_NODES} nodes"
        )
    return _Numbered(dags, int(n))


def random_dags(n: int, p: float, count: int, seed: int = 0) -> Family:
    """Make a family of random DAGs, whose arcs follow a random order of the nodes.

    Parameters
    ----------
    n : int
        The number of nodes.
    p : float
        The chance that a pair has an arc.
    count : int
        The number of DAGs.
    seed : int, default 0
        DAG number i depends only on this and i, in every release.

    Returns
    -------
    Family
        It has a length, and ``family[i]`` makes `Dag` number i.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> from chordal import FullOrder, families, verify
    >>> verify(FullOrder(), families.random_dags(20, 0.15, 100)).holds
    True
    """
    chance = _real_number("p", p, most=1)
    return _Numbered(random_dags, _nodes(n), chance, _count(count), _seed(seed))


def random_graphs(n: int, p: float, count: int, seed: int = 0) -> Family:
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
    return _Numbered(random_graphs, _nodes(n), chance, _count(count), _seed(seed))


def random_chordal(n: int, width: int, count: int, seed: int = 0) -> Family:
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
    return _Numbered(random_chordal, _nodes(n), width, _count(count), _seed(seed))


def graph6(path: _FilePath, relabellings: int = 0, seed: int = 0) -> Family:
    """Make a family of the graphs in a graph6, sparse6 or digraph6 file, such as nauty writes.

    Parameters
    ----------
    path : str or path
        A file with one graph or DAG to a line, gzipped or not. "-" is standard input.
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
    copies = _relabellings(relabellings)
    return _Graph6(graph6, None if path == "-" else _as_path(path), copies, _seed(seed))
