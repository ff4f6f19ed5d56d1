"""The options that several learners take, and the functions that run them."""

from collections.abc import Hashable, Iterable
from typing import TypedDict

from chordal._learners.progress import ProgressOption
from chordal._tables.options import TableKeywords

Edges = Iterable[tuple[Hashable, Hashable]]


class RunKeywords(TypedDict, total=False):
    max_order: int | None
    max_tests: int | None
    timeout: float | None
    progress: ProgressOption


class GraphKeywords(TypedDict, total=False):
    """Of every search for the graph of a table."""

    required: Edges
    forbidden: Edges
    max_width: int | None
    effort: float


class SearchKeywords(GraphKeywords, total=False):
    criterion: str | float | None
    exact: bool
    max_order: int | None
    max_tests: int | None


class LearnKeywords(SearchKeywords, TableKeywords, total=False):
    pass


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
