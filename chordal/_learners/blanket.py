"""Each node's Markov blanket, and then a triangulation."""

from chordal._learners.learner import Learner
from chordal._learners.options import LEARNER_OPTIONS
from chordal._shared_options import spelled_out
from chordal._support import public


@public
@spelled_out(LEARNER_OPTIONS)
class Blanket(Learner):
    """Find the Markov graph and a minimal chordal I-map, in about n² questions for n nodes.

    For each node in turn it grows a set until that shields the node from all others, and shrinks
    the set to the node's neighbours. Those give `Result.direct`, which is then triangulated. It
    assumes the exact answers of an undirected graph or a DAG, and of a DAG it finds the moral
    graph. Whatever the answers, it ends and its result is chordal.

    Parameters
    ----------
    max_order : int, optional
        The most nodes that a question may be given. It goes on with the nodes that need no more,
        and the result is unfinished if some pair is left undecided. By default there is no limit.

    Raises
    ------
    InputError
        If an option is out of range.

    See Also
    --------
    Robust : For answers that may be wrong.
    Splitting : Lower orders, in a number of questions that is exponential in the width.
    FullOrder : Fewer questions, each given all the other nodes.

    Examples
    --------
    >>> from chordal import Blanket, Graph, SeparationOracle
    >>> square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> result = Blanket().run(SeparationOracle(square))
    >>> result.direct == square, result.fill
    (True, [(1, 3)])
    """

    _method = "blanket"
    _covers_dags = True
