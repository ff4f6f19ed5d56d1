"""One question for each pair."""

from chordal._learners.learner import Learner
from chordal._learners.options import LEARNER_OPTIONS
from chordal._shared_options import spelled_out
from chordal._support import public


@public
@spelled_out(LEARNER_OPTIONS)
class FullOrder(Learner):
    """Find a minimal chordal I-map with one question for each pair.

    It asks about each pair given all other nodes, and then triangulates. It assumes the exact
    answers of an undirected graph or a DAG. That takes polynomial time, and suits oracles for which
    a question with many given nodes costs nothing extra.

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
