"""The options that several learners take, and the functions that run them."""

from typing import TypedDict

from chordal._learners.progress import ProgressOption


class RunKeywords(TypedDict, total=False):
    max_order: int | None
    max_tests: int | None
    timeout: float | None
    progress: ProgressOption


LEARNER_OPTIONS = """
criterion : {"fwer", "aic", "bic"} or float, default "fwer"
    Chooses the model. "fwer" holds the chance of any false edge near `alpha`. The others
    minimise -2 log L plus a penalty for each parameter: 2, the logarithm of the number of rows,
    or the given number.
required : iterable of pairs, default ()
    Edges to keep. They are completed to a chordal graph if need be.
forbidden : iterable of pairs, default ()
    Edges to avoid.
max_width : int, optional
    No clique has more nodes than this plus one, so 1 gives a forest.
workers : int, default 1
    The number of threads. The result does not depend on it.
effort : float, default 1
    Scales the work spent on leaving local optima. With 0 the search is plainly greedy.
exact : bool, default False
    Whether to prove the graph best, on up to 17 complete columns.
max_order : int, optional
    The most nodes that a question may be given. By default there is no limit.
max_tests : int, optional
    The most questions to ask. By default there is no limit.
timeout : float, optional
    The most seconds to run. By default there is no limit.
progress : bool or callable, optional
    True shows a bar. A function is handed a `Progress` about 20 times a second.
"""
