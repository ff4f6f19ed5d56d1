"""Oracles that are compiled functions."""

import ctypes
import sys
from collections.abc import Hashable, Iterable
from typing import Any, NoReturn

import numpy as np

from chordal import _core
from chordal._errors import InputError
from chordal._oracles.basic import Oracle
from chordal._support import public

_SIGNATURE = "int (*)(void *context, int x, int y, const int *given, int size)"
_CTYPE = ctypes.CFUNCTYPE(
    ctypes.c_int,
    ctypes.c_void_p,
    ctypes.c_int,
    ctypes.c_int,
    ctypes.POINTER(ctypes.c_int),
    ctypes.c_int,
)


def _ffi_for(value: object) -> Any:
    """An FFI if the value is cffi's, without importing cffi otherwise."""
    backend = sys.modules.get("_cffi_backend")
    return backend.FFI() if backend and isinstance(value, backend.FFI.CData) else None


def _wrong_signature(found: str) -> InputError:
    return InputError(
        f"a native oracle's signature must be {_SIGNATURE}, but this one's is {found}"
    )


def _ctypes_address(function: Any) -> int:
    if function.argtypes is None:
        raise _wrong_signature("not declared: set its argtypes and restype")
    declared = [function.restype, *function.argtypes]
    if declared != [_CTYPE._restype_, *_CTYPE._argtypes_]:
        returned, *taken = (getattr(kind, "__name__", "void") for kind in declared)
        raise _wrong_signature(f"{returned} (*)({', '.join(taken)})")
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _cffi_address(ffi: Any, function: Any) -> int:
    name = ffi.typeof(function).cname
    if name.replace("int32_t", "int").replace(" ", "") != "int(*)(void*,int,int,int*,int)":
        raise _wrong_signature(name)
    return int(ffi.cast("uintptr_t", function))


def _function_address(function: Any) -> int:
    if hasattr(function, "argtypes"):
        return _ctypes_address(function)
    if hasattr(function, "address") and hasattr(function, "ctypes"):  # numba's cfunc
        return _ctypes_address(function.ctypes)
    if ffi := _ffi_for(function):
        return _cffi_address(ffi, function)
    raise InputError(
        f"expected a capsule or a ctypes, cffi or numba function pointer, not "
        f"{type(function).__name__}. For a Python function use FunctionOracle, and for one in a "
        "compiled cffi module, ffi.addressof(lib, name)"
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
    """Asks a compiled function, with no Python and no GIL between questions.

    The function is `int f(void *context, int x, int y, const int *given, int size)`, on positions
    in `nodes`. It returns 1 for independent, 0 for dependent, -1 to fail or -2 to stop the run.

    function  a ctypes, cffi or numba `cfunc` pointer, or a capsule as described in chordal.h
    context   a numpy array, or a ctypes or cffi object; a capsule brings its own

    Both are kept alive for as long as the oracle is in use. `NativeOracle.ctype` is the ctypes
    prototype.
    """

    ctype = _CTYPE

    def __init__(self, function: Any, nodes: Iterable[Hashable], context: Any = None) -> None:
        if type(function).__name__ != "PyCapsule":
            addresses = _function_address(function), _context_address(context)
        elif context is None:
            addresses = _core.open_capsule(function)
        else:
            raise InputError("a capsule brings its own context")
        if not addresses[0]:
            raise InputError("the native oracle's function pointer is NULL")
        self._handle = _core.native_oracle(*addresses, nodes, (function, context))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a NativeOracle holds addresses in this process, so it cannot be pickled")
