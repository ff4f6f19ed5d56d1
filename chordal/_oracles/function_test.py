"""A user's own statistical test, as an oracle."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from chordal import _core
from chordal._checks import real_number, stored_version
from chordal._errors import InputError
from chordal._oracles.basic import check_python_function
from chordal._oracles.statistical import StatisticalTest
from chordal._support import public, question_in_words

Figures = tuple[float, float, float]
Question = tuple[int, int, tuple[int, ...]]
"""Positions among the nodes, each part ascending."""


class OrderedSet(frozenset[Hashable]):
    """A frozenset that iterates in a fixed order, so that a test's rounding cannot depend on the
    hash seed."""

    def __init__(self, members: Sequence[Hashable] = ()) -> None:
        self._members = members

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._members)

    def __repr__(self) -> str:
        return f"frozenset({list(self)})"


def labelled(
    question: Question, nodes: Sequence[Hashable]
) -> tuple[Hashable, Hashable, OrderedSet]:
    x, y, given = question
    return nodes[x], nodes[y], OrderedSet([nodes[v] for v in given])


def _number(value: Any) -> float | None:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else None


def _parts(returned: Any) -> Sequence[Any]:
    for name in "pvalue", "p_value":
        if hasattr(returned, name):
            df = getattr(returned, "df", getattr(returned, "dof", None))
            known = _number(getattr(returned, "statistic", None)), _number(df)
            return *known, getattr(returned, name)
    is_triple = isinstance(returned, tuple | list) or getattr(returned, "shape", ()) == (3,)
    return tuple(returned) if is_triple and len(returned) == 3 else (None, None, returned)


def read_figures(returned: Any, x: Hashable, y: Hashable, given: Iterable[Hashable]) -> Figures:
    """What a test returned, as a statistic, df and p-value, of which the first two may be NaN."""
    parts = _parts(returned)
    statistic, df, p_value = (math.nan if part is None else _number(part) for part in parts)
    if isinstance(returned, bool | np.bool_):
        fault = "a test returns a p-value; for True or False there is FunctionOracle"
    elif statistic is None or df is None or p_value is None or parts[2] is None:
        fault = "a test must return a p-value, or (statistic, df, p_value)"
    elif 0 <= df < 1 <= p_value and p_value.is_integer() and (df > 0 or p_value > 1):
        fault = "the order is (statistic, df, p_value), and this has the last two the other way"
    elif not 0 <= p_value <= 1:
        fault = "a p-value must be from 0 to 1"
    else:
        return statistic, df, p_value
    raise InputError(
        f"for {question_in_words(x, y, given)} the test returned {returned!r}: {fault}"
    )


@public
class FunctionTest(StatisticalTest):
    """Your own test of conditional independence, as an oracle for any learner.

    It remembers every answer, also in its pickle. So no question reaches the function twice, and a
    run that follows an error or Ctrl-C asks only what is new.

    Parameters
    ----------
    function : callable
        Called as ``function(x, y, given)``, with x before y in `nodes`. `given` is a frozenset
        that iterates in the order of `nodes`. It returns a p-value, a tuple
        ``(statistic, df, p_value)``, or an object with a ``pvalue`` as scipy's tests do. Its
        exceptions come through unchanged, except `StopRun`, which ends the run.
    nodes : iterable of hashable
        The variables.
    alpha : float, default 0.05
        `independent` is true for a p-value above this. `Robust` goes by its own `alpha`.

    Raises
    ------
    InputError
        When a question is asked, if the function returns NaN, a number outside 0 to 1, or
        something else. The message names the question.

    See Also
    --------
    Robust : The learner for a test that may err.
    NativeTest : The same for a compiled function.

    Examples
    --------
    >>> from chordal import FunctionTest, learn
    >>> test = FunctionTest(lambda x, y, given: 0.6 if "b" in given else 1e-9, "abc")
    >>> test.test("a", "c", ["b"]).p_value, test.independent("a", "c")
    (0.6, False)
    >>> learn(test).graph.edges
    [('a', 'b'), ('b', 'c')]
    """

    _handle: _core.FunctionTestHandle

    def __init__(
        self,
        function: Callable[[Any, Any, frozenset[Any]], object],
        nodes: Iterable[Hashable],
        alpha: float = 0.05,
    ) -> None:
        check_python_function(function, "NativeTest")
        labels = _core.Labels(nodes).nodes

        def call(*question: Any) -> Figures:
            asked = labelled(question, labels)
            return read_figures(function(*asked), *asked)

        self._function, self._alpha = function, real_number("alpha", alpha, most=1)
        self._handle = _core.function_test(call, labels, self._alpha)

    def __getstate__(self) -> tuple[Any, ...]:
        return 2, self._function, self.nodes, self._alpha, self._handle.answers()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        stored_version("the pickled test", state[0], newest=2)
        FunctionTest.__init__(self, *state[1:4])
        for answer in state[4]:
            self._handle.remember(*answer)
