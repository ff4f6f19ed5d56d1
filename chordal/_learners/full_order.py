"""One question for each pair."""

from chordal._learners.learner import Learner
from chordal._support import public


@public
class FullOrder(Learner):
    """Find a minimal chordal I-map with one question for each pair.

    It asks about each pair given all other nodes, and then triangulates. It assumes the exact
    answers of an undirected graph or a DAG. That takes polynomial time, and suits oracles for which
    a question with many given nodes costs nothing extra.

    Parameters
    ----------
    max_order : int, optional
        The most nodes that a question may be given. By default there is no limit.
    max_tests : int, optional
        The most questions to ask. By default there is no limit.
    timeout : float, optional
        The most seconds to run. By default there is no limit.
    progress : bool or callable, optional
        True shows a bar. A function is handed a `Progress` about 20 times a second.

    Raises
    ------
    InputError
        If an option is out of range.

    Examples
    --------
    >>> from chordal import DSeparationOracle, FullOrder
    >>> FullOrder().run(DSeparationOracle([("a", "c"), ("b", "c")])).graph.edges
    [('a', 'c'), ('a', 'b'), ('c', 'b')]
    """

    _method = "full-order"
    _covers_dags = True
