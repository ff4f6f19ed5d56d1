"""The package's exceptions."""

import inspect
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

from chordal._support import brief, public


@public
class ChordalError(Exception):
    """The base of every error that this package raises on purpose.

    Examples
    --------
    >>> from chordal import ChordalError, Graph
    >>> try:
    ...     Graph([(0, 1), (1, 2), (2, 3), (3, 0)]).cliques()
    ... except ChordalError as error:
    ...     print(type(error).__name__)
    NotChordalError
    """


@public
class InputError(ChordalError, ValueError):
    """An argument, table or file cannot be used.

    The message names the cause, and for a file the line. It is also a ``ValueError``.

    Examples
    --------
    >>> from chordal import InputError, Splitting
    >>> try:
    ...     Splitting(max_tests=-1)
    ... except InputError as error:
    ...     print(error)
    max_tests must be a whole number of at least 0, not -1
    """


class MissingFileError(InputError, FileNotFoundError):
    """Caught by those who expect either of its bases."""


class NoDataError(ChordalError, AttributeError):
    """An attribute needs a table, and there was none."""


class MissingExtraError(ChordalError, ImportError):
    """An optional library is not installed."""


@public
class NotChordalError(ChordalError):
    """A chordal graph was needed, and this one is not.

    Parameters
    ----------
    cycle : iterable of hashable
        The nodes of a cycle that has no chord, in order.
    advice : str, default ""
        A sentence to end the message with.

    Attributes
    ----------
    cycle : list
        Those nodes, which prove that the graph is not chordal.

    Examples
    --------
    >>> from chordal import Graph, NotChordalError
    >>> try:
    ...     Graph([(0, 1), (1, 2), (2, 3), (3, 0)]).junction_tree()
    ... except NotChordalError as error:
    ...     print(error.cycle)
    [0, 1, 2, 3]
    """

    def __init__(self, cycle: Iterable[Hashable], advice: str = "") -> None:
        self.cycle = list(cycle)
        self._advice = advice
        shown = brief([*self.cycle, *self.cycle[:1]], " - ", most=20)
        message = f"the graph is not chordal: the cycle {shown} has no chord"
        super().__init__(f"{message}. {advice}" if advice else message)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle, self._advice), vars(self)


@public
class StopRun(Exception):
    """Raise this in an oracle or a progress function to end a run with what it has.

    Examples
    --------
    >>> from chordal import FunctionOracle, Splitting, StopRun
    >>> def out_of_budget(x, y, given):
    ...     raise StopRun
    >>> Splitting().run(FunctionOracle(out_of_budget, "abc")).finished
    False
    """


@public
class ChordalWarning(UserWarning):
    """The call goes on, but its result may not be what was meant.

    Each one says what was assumed or set aside, and names the option that changes it. Results keep
    the texts as their ``notices``.

    Examples
    --------
    >>> import warnings
    >>> from chordal import ChordalWarning, example_path, learn
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ChordalWarning)
    ...     result = learn(example_path("commute"))
    >>> any("'id'" in notice for notice in result.notices)
    True
    """


def warn(notices: Iterable[str]) -> None:
    """Issue each as a ChordalWarning, from the line where the user's code called the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "chordal":
        level, frame = level + 1, frame.f_back
    for notice in notices:
        warnings.warn(notice, ChordalWarning, stacklevel=level)
