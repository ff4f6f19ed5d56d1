"""The addresses of functions and data that ctypes, cffi or numba have compiled or allocated."""

import ctypes
import sys
from typing import Any, NamedTuple

import numpy as np

from chordal._errors import InputError

_COMPILED_TYPES = ("PyCapsule", "CFunc", "_CDataBase", "__CDataOwnGC")


class Signature(NamedTuple):
    """One function type, as messages, ctypes and cffi spell it."""

    role: str
    text: str
    ctype: Any
    cffi: str
    alternative: str = ""
    """What else may be given in its place, for messages."""


def is_compiled(function: object) -> bool:
    return hasattr(function, "argtypes") or type(function).__name__ in _COMPILED_TYPES


def _ffi_for(value: object) -> Any:
    """An FFI if the value is cffi's, without importing cffi otherwise."""
    backend = sys.modules.get("_cffi_backend")
    return backend.FFI() if backend and isinstance(value, backend.FFI.CData) else None


def _wrong_signature(wanted: Signature, found: str) -> InputError:
    return InputError(f"{wanted.role}'s signature must be {wanted.text}, but this one's is {found}")


def _ctypes_address(function: Any, wanted: Signature) -> int:
    if function.argtypes is None:
        raise _wrong_signature(wanted, "not declared: set its argtypes and restype")
    declared = [function.restype, *function.argtypes]
    if declared != [wanted.ctype._restype_, *wanted.ctype._argtypes_]:
        returned, *taken = (getattr(kind, "__name__", "void") for kind in declared)
        raise _wrong_signature(wanted, f"{returned} (*)({', '.join(taken)})")
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _cffi_address(ffi: Any, function: Any, wanted: Signature) -> int:
    name = ffi.typeof(function).cname
    if name.replace("int32_t", "int").replace(" ", "") != wanted.cffi:
        raise _wrong_signature(wanted, name)
    return int(ffi.cast("uintptr_t", function))


def function_address(function: Any, wanted: Signature) -> int:
    if hasattr(function, "argtypes"):
        return _ctypes_address(function, wanted)
    if hasattr(function, "address") and hasattr(function, "ctypes"):  # numba's cfunc
        return _ctypes_address(function.ctypes, wanted)
    if ffi := _ffi_for(function):
        return _cffi_address(ffi, function, wanted)
    raise InputError(
        f"expected {wanted.alternative}a ctypes, cffi or numba function pointer, not "
        f"{type(function).__name__}. For a Python function use FunctionOracle or FunctionTest, "
        "and for one in a compiled cffi module, ffi.addressof(lib, name)"
    )


def context_address(context: Any) -> int:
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
