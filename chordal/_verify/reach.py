"""A digest of the code and data that a Python callable can reach, the same in every process."""

import functools
import hashlib
import inspect
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from chordal._core import OracleHandle
from chordal._shared_options import spelled_out

_MOST_OBJECTS = 200_000  # a function may reach a whole data set, which would hold up the start
_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__"}
_CLASS_BOOKKEEPING |= {"__slotnames__", "_abc_impl", "__annotations__", "__dataclass_fields__"}


def _is_library(module_name: str | None) -> bool:
    """A library's functions and classes go by their names, and the user's own by their contents."""
    package = (module_name or "").partition(".")[0]
    if package == "chordal" or package in sys.stdlib_module_names:
        return True
    path = getattr(sys.modules.get(package), "__file__", None)
    return package != "__main__" and path is not None and str(Path(path)).startswith(_INSTALLED)


def _names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)


def _globals_of(function: types.FunctionType) -> Iterator[Any]:
    """Those that it names, also within the user's own modules."""
    names, spaces = list(dict.fromkeys(_names_in(function.__code__))), [function.__globals__]
    for space in spaces:
        for name in (name for name in names if name in space):
            yield from (name, found := space[name])
            own_module = isinstance(found, types.ModuleType) and not _is_library(found.__name__)
            if own_module and not any(vars(found) is known for known in spaces):
                spaces.append(vars(found))


def _parts_of_function(function: types.FunctionType) -> list[Any]:
    if function.__globals__ is spelled_out.__globals__:
        # Stored digests know these functions as plain ones, with every keyword named.
        parameters = inspect.signature(function).parameters.values()
        keywords = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
        defaults = inspect.unwrap(function).__defaults__
        return [function.__module__, function.__qualname__, defaults, keywords, {}, []]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    bound = [function.__defaults__, function.__kwdefaults__, vars(function), cells]
    if _is_library(function.__globals__.get("__name__")):
        return [function.__module__, function.__qualname__, *bound]
    return [function.__code__, *bound, *_globals_of(function)]


def _parts(item: Any) -> list[Any]:
    if isinstance(item, types.FunctionType):
        return _parts_of_function(item)
    if isinstance(item, types.CodeType):
        return [item.co_code, item.co_consts, item.co_names]
    if isinstance(item, types.MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, types.ModuleType):
        return [item.__name__]
    if isinstance(item, type):
        if _is_library(item.__module__):
            return [item.__qualname__]
        own = {k: v for k, v in vars(item).items() if k not in _CLASS_BOOKKEEPING}
        return [item.__qualname__, item.__bases__, own]
    if isinstance(item, property):
        return [item.fget]
    if isinstance(item, functools.cached_property):
        return [item.func]
    if type(item) in (list, tuple):
        return list(item)
    if type(item) is dict:
        return [part for pair in item.items() for part in pair]
    if type(item) in (set, frozenset):
        members = [digest_of_reach(member) for member in item]
        if None in members:
            raise TypeError("a member cannot be taken apart")
        return sorted(map(str, members))
    if isinstance(item, OracleHandle):  # one that the learner was handed, and has kept
        return []
    if "__wrapped__" in dir(item):
        return [item.__wrapped__]
    return _parts_of_instance(item)


def _parts_of_instance(item: Any) -> list[Any]:
    """As pickle would take it apart."""
    reduced = item.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def digest_of_reach(root: Any) -> str | None:
    """None if it reaches what cannot be taken apart, such as a file or a compiled object."""
    digest, stack = hashlib.sha256(), [root]
    # The objects are kept, so that no id is used twice.
    seen: dict[int, tuple[int, Any]] = {}
    try:
        while stack:
            if type(item := stack.pop()) in _ATOMS:
                digest.update(f"{item!r}\n".encode(errors="backslashreplace"))
            elif id(item) in seen:
                digest.update(f"again {seen[id(item)][0]}\n".encode())
            elif len(seen) > _MOST_OBJECTS:
                return None
            else:
                # Equal tuples may or may not be one object, and cannot start a cycle.
                if type(item) not in (tuple, frozenset):
                    seen[id(item)] = len(seen), item
                stack += (parts := _parts(item))
                digest.update(f"{type(item).__qualname__} {len(parts)}\n".encode())
    except Exception:  # whatever an object's own __reduce__ raises
        return None
    return digest.hexdigest()[:16]
