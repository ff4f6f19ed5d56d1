"""Noticing p-values that are too coarse for the level that they are held to."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from chordal import _core
from chordal._support import counted

# Fewer steps could not even resolve 0.05: such values are a yes and a no, written as numbers.
_FEWEST_STEPS = 19
# Any number is near some fraction with a larger denominator.
_MOST_DIGITS = 6
# Lets a ratio be known that was computed in single precision.
_TOLERANCE = 2e-7


def _denominator(p_value: float) -> int | None:
    for digits in range(1, _MOST_DIGITS + 1):
        ratio = Fraction(p_value).limit_denominator(10**digits)
        if math.isclose(ratio, p_value, rel_tol=_TOLERANCE):
            return ratio.denominator
    return None


def _steps(p_values: Iterable[float], most: float) -> int | None:
    """The least number, up to `most`, of equal steps from 0 to 1 that all the p-values lie on."""
    inner, steps = {p_value for p_value in p_values if 0 < p_value < 1}, 1
    for p_value in inner:
        denominator = _denominator(p_value)
        if denominator is None:
            return None
        steps = math.lcm(steps, denominator)
        if steps > min(most, 10**_MOST_DIGITS):
            return None
    return steps if len(inner) > 1 and steps >= _FEWEST_STEPS else None


def resolution_notices(
    test: _core.FunctionTestHandle, outcome: _core.Outcome, alpha: float
) -> Iterator[str]:
    """A permutation test has a least p-value, which is too large to count or is written as 0."""
    pairs = math.comb(len(test.labels), 2)
    level, edges = alpha / max(pairs, 1), outcome.graph().edges
    if not edges:
        p_values = sorted(figures[2] for *_, figures in test.answers())
        if pairs > 1 and len(p_values) > 1 and level < p_values[0] == p_values[1] <= alpha:
            yield (
                f"no edge was found: one needs a p-value of at most {level:.2g}, and "
                f"the test's stop at {p_values[0]:.2g}; give it more permutations, or raise alpha"
            )
        return
    answers = (outcome.answer(u, v) for u, v in edges)
    zeros = sum(figures is not None and figures[2] == 0 for figures in answers)
    if not zeros:
        return
    # With so many permutations, an independent pair gets 0 once in steps + 1 times.
    if steps := _steps((figures[2] for *_, figures in test.answers()), 1 / level - 2):
        yield (
            f"the p-value of {counted(zeros, 'edge')} is 0, but the test's p-values come in steps "
            f"of 1/{steps:,}, as from permutations or rounding, so chance alone would give 0 to "
            f"about {pairs / (steps + 1):.2g} of the {pairs:,} pairs; an edge needs a p-value of "
            f"at most {level:.2g}, which takes {math.ceil(1 / level):,} permutations"
        )
