"""Oracles that are compiled functions."""

import ctypes
import sys
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from chordal import _core
from chordal._checks import real_number
from chordal._errors import InputError
from chordal._oracles.basic import Oracle
from chordal._oracles.statistical import StatisticalTest
from chordal._support import public

_QUESTION = (
    ctypes.c_void_p,
    ctypes.c_int,
    ctypes.c_int,
    ctypes.POINTER(ctypes.c_int),
    ctypes.c_int,
)


class _Signature(NamedTuple):
    """One function type, as messages, ctypes and cffi spell it."""

    text: str
    ctype: Any
    cffi: str


_ORACLE = _Signature(
    "int (*)(void *context, int x, int y, const int *given, int size)",
    ctypes.CFUNCTYPE(ctypes.c_int, *_QUESTION),
    "int(*)(void*,int,int,int*,int)",
)
_TEST = _Signature(
    "int (*)(void *context, int x, int y, const int *given, int size, double *test)",
    ctypes.CFUNCTYPE(ctypes.c_int, *_QUESTION, ctypes.POINTER(ctypes.c_double)),
    "int(*)(void*,int,int,int*,int,double*)",
)


def _ffi_for(value: object) -> Any:
    """An FFI if the value is cffi's, without importing cffi otherwise."""
    backend = sys.modules.get("_cffi_backend")
    return backend.FFI() if backend and isinstance(value, backend.FFI.CData) else None


def _wrong_signature(wanted: _Signature, found: str) -> InputError:
    return InputError(
        f"a native oracle's signature must be {wanted.text}, but this one's is {found}"
    )


def _ctypes_address(function: Any, wanted: _Signature) -> int:
    if function.argtypes is None:
        raise _wrong_signature(wanted, "not declared: set its argtypes and restype")
    declared = [function.restype, *function.argtypes]
    if declared != [wanted.ctype._restype_, *wanted.ctype._argtypes_]:
        returned, *taken = (getattr(kind, "__name__", "void") for kind in declared)
        raise _wrong_signature(wanted, f"{returned} (*)({', '.join(taken)})")
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _cffi_address(ffi: Any, function: Any, wanted: _Signature) -> int:
    name = ffi.typeof(function).cname
    if name.replace("int32_t", "int").replace(" ", "") != wanted.cffi:
        raise _wrong_signature(wanted, name)
    return int(ffi.cast("uintptr_t", function))


def _function_address(function: Any, wanted: _Signature) -> int:
    if hasattr(function, "argtypes"):
        return _ctypes_address(function, wanted)
    if hasattr(function, "address") and hasattr(function, "ctypes"):  # numba's cfunc
        return _ctypes_address(function.ctypes, wanted)
    if ffi := _ffi_for(function):
        return _cffi_address(ffi, function, wanted)
    raise InputError(
        f"expected {'a capsule or ' * (wanted is _ORACLE)}a ctypes, cffi or numba function "
        "pointer, not "
        f"{type(function).__name__}. For a Python function use FunctionOracle or FunctionTest, "
        "and for one in a compiled cffi module, ffi.addressof(lib, name)"
    )


def _context_address(context: Any) -> int:
    if context is None:
        return 0
    if isinstance(context, np.ndarray):
        if not context.flags.c_contiguous:
            raise InputError("an array that serves as context must be C-contiguous")
        return int(context.ctypes.data)
    if ffi := _ffi_for(context):
        return int(ffi.cast("uintptr_t", context))
    if isinstance(context, ctypes.c_void_p | ctypes._Pointer) or hasattr(context, "_obj"):
        return ctypes.cast(context, ctypes.c_void_p).value or 0
    try:
        return ctypes.addressof(context)
    except TypeError:
        raise InputError(
            f"context must be a numpy array or ctypes or cffi data, not {type(context).__name__}"
        ) from None


@public
class NativeOracle(Oracle):
    """An oracle that asks a compiled function, with no Python and no GIL between questions.

    It holds addresses in this process, so it cannot be pickled.

    Parameters
    ----------
    function : ctypes, cffi or numba function pointer, or capsule
        ``int f(void *context, int x, int y, const int *given, int size)``, on positions in `nodes`.
        It returns 1 for independent, 0 for dependent, -1 to fail or -2 to stop the run. chordal.h
        describes the capsule.
    nodes : iterable of hashable
        The variables, in the order in which learners take them.
    context : numpy array, ctypes or cffi data, optional
        Handed to the function, and kept alive as it is. A capsule brings its own.

    Attributes
    ----------
    ctype : type
        The ctypes prototype of the function.

    Raises
    ------
    InputError
        If the function has another signature, or is NULL.

    Examples
    --------
    >>> from chordal import NativeOracle, Splitting
    >>> @NativeOracle.ctype
    ... def on_a_path(context, x, y, given, size):
    ...     return any(min(x, y) < given[i] < max(x, y) for i in range(size))
    >>> Splitting().run(NativeOracle(on_a_path, "abc")).graph.edges
    [('a', 'b'), ('b', 'c')]
    """

    ctype = _ORACLE.ctype

    def __init__(self, function: Any, nodes: Iterable[Hashable], context: Any = None) -> None:
        if type(function).__name__ != "PyCapsule":
            addresses = _function_address(function, _ORACLE), _context_address(context)
        elif context is None:
            addresses = _core.open_capsule(function)
        else:
            raise InputError("a capsule brings its own context")
        if not addresses[0]:
            raise InputError("the native oracle's function pointer is NULL")
        self._handle = _core.native_oracle(*addresses, nodes, (function, context))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a NativeOracle holds addresses in this process, so it cannot be pickled")


@public
class NativeTest(StatisticalTest):
    """A compiled test of conditional independence, asked with no Python and no GIL.

    Like `FunctionTest`, it remembers every answer. With several `workers`, `Robust` calls the
    function on several threads at once.

    Parameters
    ----------
    function : ctypes, cffi or numba function pointer
        ``int f(void *context, int x, int y, const int *given, int size, double *test)``, on
        positions in `nodes`. It sets ``test[2]`` to the p-value, and may set ``test[0]`` to the
        statistic and ``test[1]`` to its degrees of freedom. It returns 0, or -1 to fail, or -2 to
        stop the run.
    nodes : iterable of hashable
        The variables.
    alpha : float, default 0.05
        `independent` is true for a p-value above this. `Robust` goes by its own `alpha`.
    context : numpy array, ctypes or cffi data, optional
        Handed to the function, and kept alive as it is.

    Attributes
    ----------
    ctype : type
        The ctypes prototype of the function.

    Raises
    ------
    InputError
        If the function has another signature, or is NULL.

    Examples
    --------
    >>> from chordal import NativeTest, learn
    >>> @NativeTest.ctype
    ... def on_a_path(context, x, y, given, size, test):
    ...     test[2] = 0.5 if any(x < given[i] < y for i in range(size)) else 1e-9
    ...     return 0
    >>> learn(NativeTest(on_a_path, "abc")).graph.edges
    [('a', 'b'), ('b', 'c')]
    """

    ctype = _TEST.ctype

    def __init__(
        self, function: Any, nodes: Iterable[Hashable], alpha: float = 0.05, context: Any = None
    ) -> None:
        self._alpha = real_number("alpha", alpha, most=1)
        if not (address := _function_address(function, _TEST)):
            raise InputError("the native test's function pointer is NULL")
        self._handle = _core.native_test(
            address, _context_address(context), nodes, self._alpha, (function, context)
        )

    def __reduce__(self) -> NoReturn:
        raise TypeError("a NativeTest holds addresses in this process, so it cannot be pickled")
