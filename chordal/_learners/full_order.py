"""One question for each pair."""

from chordal._learners.learner import Learner
from chordal._support import public


@public
class FullOrder(Learner):
    """Finds a minimal chordal I-map. It assumes the exact answers of an undirected graph or a DAG.

    It asks about each pair given all other nodes, and then triangulates. That takes polynomial
    time, and suits oracles for which a high order costs nothing.

    >>> FullOrder().run(DSeparationOracle([("a", "c"), ("b", "c")])).graph.edges
    [('a', 'c'), ('a', 'b'), ('c', 'b')]
    """

    _method = "full-order"
    _covers_dags = True
