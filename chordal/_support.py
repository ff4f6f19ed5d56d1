"""Small helpers that depend on nothing else in the package."""

import importlib
import shlex
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

_Class = TypeVar("_Class", bound=type)
_Value = TypeVar("_Value")


def _unpickle(name: str, as_new: bool, *arguments: Any) -> Any:
    cls = getattr(importlib.import_module("chordal"), name)
    return cls.__new__(cls, *arguments) if as_new else cls(*arguments)


_unpickle.__module__ = "chordal"


def public(cls: _Class) -> _Class:
    """Make pickles of its instances name `chordal.X`, so that private modules are free to move."""

    def __reduce_ex__(self: object, protocol: int) -> Any:
        usual: Any = object.__reduce_ex__(self, 2)
        maker, arguments, *rest = usual
        if maker is cls:
            return _unpickle, (cls.__name__, False, *arguments), *rest
        if type(self) is cls and getattr(maker, "__name__", "") == "__newobj__":
            return _unpickle, (cls.__name__, True, *arguments[1:]), *rest
        return usual

    cls.__reduce_ex__ = __reduce_ex__  # type: ignore[assignment, method-assign]
    return cls


class cached(Generic[_Value]):
    """As `functools.cached_property`, which before Python 3.12 holds one lock for all instances,
    so that no two threads can work on different ones."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value


def brief(items: Iterable[object], separator: str = ", ", most: int = 8) -> str:
    """The items' reprs, cut short if there are many."""
    listed = list(items)
    shown = separator.join(repr(item) for item in listed[:most])
    return shown if len(listed) <= most else f"{shown}{separator}... ({len(listed) - most:,} more)"


def first_few(phrases: Iterable[str], most: int = 6, rest: str = "and {:,} more") -> str:
    """Joined by semicolons. `rest` counts those that are left out."""
    listed = list(phrases)
    if len(listed) > most:
        listed[most:] = [rest.format(len(listed) - most)]
    return "; ".join(listed)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(label: object) -> str:
    """A label on one line, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(label))


def option(name: str, value: object) -> str:
    """An option as it is given in Python and on the command line, for messages that advise it."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{flag})"
    typed = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f"{name}={value!r} (--{flag} {shlex.quote(typed)})"


def question_in_words(x: object, y: object, given: Iterable[object]) -> str:
    return f"{x!r} and {y!r} given {brief(given, most=20) or 'nothing'}"
