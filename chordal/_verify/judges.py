"""The user's functions that say whether a claim holds."""

import ctypes
import importlib
import operator
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from chordal import _core
from chordal._core import Graph
from chordal._errors import InputError, StopRun
from chordal._graphs.dag import Arc
from chordal._oracles.compiled import Signature, function_address, is_compiled
from chordal._verify.members import as_member

_PROPERTY = Signature(
    "a compiled property",
    "int (*)(const uint64_t *rows, int nodes, int words)",
    ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_uint64), ctypes.c_int, ctypes.c_int),
    "int(*)(uint64_t*,int,int)",
)


def is_function_name(name: object) -> bool:
    if not isinstance(name, str):
        return False
    module, _, function = name.partition(":")
    return bool(module and function) and not module.startswith(".")


def imported(name: str) -> Any:
    """The function that "module:function" names. The module may be in the current folder."""
    module, _, function = name.partition(":")
    if "" not in sys.path:
        sys.path.append("")
    try:
        return operator.attrgetter(function)(importlib.import_module(module))
    except (ImportError, AttributeError) as error:
        cause = str(error)
        if module.endswith(".py") or os.sep in module:
            cause = f"name the module, as in {Path(module).stem}:{function}, and run in its folder"
        raise InputError(f"cannot load {name}: {cause}") from None


@dataclass(frozen=True)
class Judge:
    """A property of one graph, or else a claim about a hidden graph and a learner's output."""

    source: Any
    """The function, or its name, by which other processes load it."""
    is_property: bool

    @property
    def function(self) -> Any:
        return imported(self.source) if isinstance(self.source, str) else self.source

    @property
    def name(self) -> str:
        """What reports call the claim, which is never the name of a built-in one."""
        if isinstance(self.source, str):
            name = self.source.partition(":")[2]
        else:
            name = getattr(getattr(self.source, "func", self.source), "__name__", "the function")
        return f"{name}()" if name in _core.CLAIMS else name

    def checked(self) -> "Judge":
        role = "prop" if self.is_property else "claim"
        if not (is_function_name(self.source) or callable(self.source) or is_compiled(self.source)):
            raise InputError(
                f"{role} must be a function, or 'module:function', not {self.source!r}"
            )
        if is_compiled(self.function) and not self.is_property:
            raise InputError("a claim must be a Python function; only check takes a compiled one")
        if not (is_compiled(self.function) or callable(self.function)):
            raise InputError(f"{self.source} is not a function")
        self.handle()
        return self

    def handle(self) -> int | Callable[..., bool]:
        """A compiled function's address, or what the binding calls on each case."""
        function = self.function
        if is_compiled(function):
            if not (address := function_address(function, _PROPERTY)):
                raise InputError("the compiled property's function pointer is NULL")
            return address

        def holds(graph: Graph, arcs: list[Arc] | None, output: Graph, is_shrunk: bool) -> bool:
            arguments = (as_member(graph, arcs),) if self.is_property else (graph, output)
            try:
                return self._verdict(function(*arguments))
            except Exception as error:
                # A part of a graph may lie outside the family, and outside the function's domain.
                if is_shrunk and not isinstance(error, StopRun | MemoryError):
                    return True
                raise

        return holds

    def _verdict(self, answer: object) -> bool:
        # A forgotten return would otherwise pass for a counterexample.
        if isinstance(answer, int | np.integer | np.bool_) and answer in (0, 1):
            return bool(answer)
        raise InputError(f"{self.name} must return True or False, and it returned {answer!r}")

    def __reduce__(self) -> tuple[Any, ...]:
        if is_compiled(self.source):
            raise InputError(
                "a compiled function cannot be sent to another process: name it as "
                "'module:function', and each worker loads it"
            )
        return Judge, (self.source, self.is_property)
