"""Finding strong edges to which a posterior gives next to no probability.

A vague prior charges for every cell of a table, so with few rows it can outweigh plain evidence
(Lindley's paradox). And a true edge that would close a long ring may cost more fill than it gains.
"""

import itertools
from collections.abc import Hashable, Iterator

import numpy as np

from chordal._confidence.confidence import Confidence, pairs_at
from chordal._core import Graph
from chordal._errors import InputError
from chordal._learners.stepwise import Stepwise
from chordal._support import brief

Pair = tuple[Hashable, Hashable]

_LOW = 0.1
"""Anyone would read a lower probability as evidence against the edge."""
_FALSE_ALARMS = 0.001
"""The chance that some independent pair is called dependent."""
_STRONG = 0.3
"""On the scale of a correlation. With many rows, a prior may rightly outweigh a weaker one."""


def _separator(graph: Graph, u: Hashable, v: Hashable) -> list[Hashable]:
    """Those of u's neighbours that v reaches without passing another."""
    around, seen, waiting = set(graph.neighbors(u)), {v}, [v]
    while waiting:
        fresh = set(graph.neighbors(waiting.pop())) - seen
        seen |= fresh
        waiting.extend(fresh - around)
    return [node for node in graph.neighbors(u) if node in seen]


def dismissed_edges(found: Confidence, timeout: float) -> list[Pair]:
    """The edges of a greedy search that stay strongly dependent given what separates them, even in
    the graph of all the pairs that the posterior takes seriously."""
    test, nodes = found._test, found.nodes
    if test is None or not found.finished:
        return []
    ends = zip(*pairs_at(np.flatnonzero(found._probabilities >= _LOW)), strict=True)
    plausible = Graph([(nodes[u], nodes[v]) for u, v in ends], nodes)
    level = _FALSE_ALARMS / max(len(found._probabilities), 1)

    def is_strong(u: Hashable, v: Hashable) -> bool:
        given = min(_separator(plausible, u, v), _separator(plausible, v, u), key=len)
        statistic, df, p_value = test.test(u, v, given)
        excess = statistic if test._are_numbers(u, v) else max(statistic - df, 0)
        return p_value < level and test._strength(u, v, excess) > _STRONG

    try:
        edges = Stepwise(effort=0, timeout=timeout).run(test).graph.edges
        return [pair for pair in edges if not plausible.has_edge(*pair) and is_strong(*pair)]
    except InputError:
        # Singular numbers, or next to no rows, have a posterior but no tests.
        return []


def dismissal_notices(dismissed: list[Pair], found: Confidence) -> Iterator[str]:
    if not dismissed or found._test is None:
        return
    columns = found._test.columns
    remedy = "An edge may cost too much fill: compare with bootstrap"
    if any(len(columns[end].levels) > 2 for end in itertools.chain(*dismissed)):
        remedy = (
            "The prior charges for every cell of their tables: raise pseudo_count "
            "(--pseudo-count), name any ratings in ordinal (--ordinal), or use bootstrap"
        )
    yield (
        f"these pairs are strongly dependent, yet have a probability below {_LOW}: "
        f"{brief(dismissed)}. {remedy}"
    )
