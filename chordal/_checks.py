"""Checks on arguments, with errors that name the argument."""

import contextlib
import importlib
import math
import numbers
import os
import resource
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from chordal._errors import InputError, MissingExtraError


def whole_number(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    bounds = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")


def real_number(name: str, value: object, most: float = math.inf) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if 0 <= number <= most:
            return number
    bounds = "of at least 0" if most == math.inf else f"from 0 to {most:g}"
    raise InputError(f"{name} must be a number {bounds}, not {value!r}")


def seconds_allowed(timeout: object) -> float:
    return math.inf if timeout is None else real_number("timeout", timeout)


def true_or_false(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {value!r}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def read_once(given: Any) -> Any:
    """What can be iterated only once becomes a list, as do such items within it."""
    if isinstance(given, Iterator):
        return [tuple(item) if isinstance(item, Iterator) else item for item in given]
    return given


def as_list(given: Any) -> list[Any]:
    """Of an option that takes nothing, one value or several."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(given) if several else [given]


def _memory_limit() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(address_space)
    with contextlib.suppress(OSError, ValueError):  # a container's
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


def require_memory(size: int, what: str, remedy: str = "") -> None:
    """Refuse work that cannot fit. The system would grant the memory, and then kill the process."""
    if size > 2**26 and size > (limit := _memory_limit()):  # for less, asking is not worth its time
        raise InputError(
            f"{what} would take {size / 2**30:,.1f} GiB of memory, "
            f"and there is {limit / 2**30:,.1f} GiB{remedy}"
        )


def stored_version(what: str, found: object, newest: int = 1) -> None:
    """Refuse something stored in a format that this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{what} is damaged: its format version is {found!r}")
    if found > newest:
        raise InputError(
            f"{what} has format version {found}, and this release reads up to {newest}: "
            "upgrade chordal"
        )


def optional_module(name: str, purpose: str) -> Any:
    """Import a library that one of the extras installs."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}: install it with `pip install {package}`"
        ) from error
