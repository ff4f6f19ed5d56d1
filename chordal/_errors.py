"""The package's exceptions."""

import inspect
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

from chordal._support import brief, public


@public
class ChordalError(Exception):
    """The base of every error that this package raises on purpose."""


@public
class InputError(ChordalError, ValueError):
    """An argument, table or file cannot be used. The message names the cause."""


class MissingFileError(InputError, FileNotFoundError):
    """Caught by those who expect either of its bases."""


class NoDataError(ChordalError, AttributeError):
    """An attribute needs a table, and there was none."""


class MissingExtraError(ChordalError, ImportError):
    """An optional library is not installed."""


@public
class NotChordalError(ChordalError):
    """A chordal graph was needed. `cycle` lists the nodes of a chordless cycle, in order."""

    def __init__(self, cycle: Iterable[Hashable], advice: str = "") -> None:
        self.cycle = list(cycle)
        self._advice = advice
        shown = brief([*self.cycle, *self.cycle[:1]], " - ", most=20)
        message = f"the graph is not chordal: the cycle {shown} has no chord"
        super().__init__(f"{message}. {advice}" if advice else message)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle, self._advice)


@public
class StopRun(Exception):
    """Raise this in an oracle or a progress callback to end a run with what it has."""


@public
class ChordalWarning(UserWarning):
    """The call goes on, but its result may not be what was meant."""


def warn(notices: Iterable[str]) -> None:
    """Issue each as a ChordalWarning, from the line where the user's code called the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "chordal":
        level, frame = level + 1, frame.f_back
    for notice in notices:
        warnings.warn(notice, ChordalWarning, stacklevel=level)
