"""The direct dependences of a table: its Markov graph, which may have any shape."""

import itertools
import math
from collections.abc import Hashable
from typing import Any, NamedTuple

from chordal._core import Graph
from chordal._errors import InputError
from chordal._families.interface import DataTest
from chordal._learners.constraints import as_pairs
from chordal._learners.progress import ProgressOption

MIN_STRENGTH = 0.05


class PairTest(NamedTuple):
    """The test that decided a pair. Its figures are NaN where no test could be made."""

    given: tuple[Hashable, ...]
    statistic: float
    df: float
    p_value: float
    strength: float
    sign: int
    rows: float


class DirectEdges:
    """The graph, the pairs that `min_strength` left out, and the test of any pair."""

    def __init__(self, test: DataTest, edges: Any, weak: Any, finished: bool, notices: Any) -> None:
        self._test, self.graph = test, Graph(edges, test.nodes)
        self.weak: list[tuple[Hashable, Hashable]] = list(weak)
        self.finished = finished
        self.notices: list[str] = list(notices)

    def pair(self, u: Hashable, v: Hashable) -> PairTest:
        sides = [tuple(w for w in self.graph.neighbors(end) if w not in (u, v)) for end in (u, v)]
        given, test = min(sides, key=len), self._test
        try:
            statistic, df, p_value = test.test(u, v, given)
        except InputError:
            return PairTest(given, math.nan, math.nan, math.nan, math.nan, 0, test.n)
        strength, sign = test._strength(u, v, statistic), test._sign(u, v, statistic)
        return PairTest(given, statistic, df, p_value, strength, sign, test.n)

    def state(self) -> dict[str, Any]:
        edges, weak = self.graph.edges, self.weak
        return {"edges": edges, "weak": weak, "finished": self.finished, "notices": self.notices}


def find_direct(
    test: DataTest,
    *,
    alpha: float = 0.05,
    required: Any = (),
    forbidden: Any = (),
    min_strength: float | None = None,
    workers: int = 1,
    max_order: int | None = None,
    timeout: float | None = None,
    progress: ProgressOption = None,
) -> DirectEdges:
    """Prunes a chordal graph by tests, and then adds the pairs that stay dependent."""
    from chordal._learners.stepwise import Stepwise

    least = MIN_STRENGTH if min_strength is None else min_strength
    kept, barred = (set(map(frozenset, as_pairs("edges", e))) for e in (required, forbidden))
    start = Stepwise(alpha=alpha, workers=workers, timeout=timeout, progress=progress).run(test)
    found = DirectEdges(test, start.graph.edges, [], start.finished, [])
    level = alpha / max(1, math.comb(len(test.nodes), 2))
    for u, v in [*start.graph.edges, *itertools.combinations(test.nodes, 2)]:
        pair, ends = found.pair(u, v), frozenset((u, v))
        significant = pair.p_value <= level and ends not in barred
        if ends in kept or (significant and pair.strength >= least):
            found.graph.add_edge(u, v)
        elif found.graph.has_edge(u, v):
            found.graph.remove_edge(u, v)
        elif significant:
            found.weak.append((u, v))
    if found.weak:
        found.notices.append(f"min_strength={least:g} left out {len(found.weak)} weak edges")
    return found


def restored_direct(test: DataTest, state: dict[str, Any]) -> DirectEdges:
    return DirectEdges(test, **state)
