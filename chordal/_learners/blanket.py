"""Each node's Markov blanket, and then a triangulation."""

from chordal._learners.learner import Learner
from chordal._support import public


@public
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
