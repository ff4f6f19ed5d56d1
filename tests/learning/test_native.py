import ctypes
import gc
import pickle
import weakref

import cffi
import numba
import numpy as np
import pytest

from chordal import ChordalError, FunctionOracle, InputError, MinimalIMap, NativeOracle

PATH = [("a", "b"), ("b", "c"), ("c", "d")]
C_TYPE = "int(void *, int, int, const int *, int)"
ffi = cffi.FFI()


def on_a_path(context, x, y, given, size):
    between = 0
    for i in range(size):
        between += (given[i] < x) != (given[i] < y)
    return 1 if between else 0


class Capsule(ctypes.Structure):
    _fields_ = [
        ("version", ctypes.c_int),
        ("function", NativeOracle.ctype),
        ("context", ctypes.c_void_p),
    ]


def capsule_of(contents, name=b"chordal.oracle"):
    make = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
    return make(("PyCapsule_New", ctypes.pythonapi))(ctypes.addressof(contents), name, None)


VERSIONS = {version: Capsule(version, NativeOracle.ctype(on_a_path)) for version in (1, 2)}


@pytest.mark.parametrize(
    "make",
    [
        lambda: NativeOracle.ctype(on_a_path),
        lambda: ffi.callback(C_TYPE, on_a_path),
        lambda: numba.cfunc("intc(voidptr, intc, intc, CPointer(intc), intc)")(on_a_path),
        lambda: capsule_of(VERSIONS[1]),
    ],
    ids=["ctypes", "cffi", "numba", "capsule"],
)
def test_each_kind_of_pointer(make):
    oracle = NativeOracle(make(), "abcd")
    gc.collect()
    assert MinimalIMap().run(oracle).graph.edges == PATH
    assert oracle.independent("d", "a", ["b"])
    with pytest.raises(InputError, match="NativeOracle"):
        FunctionOracle(make(), "abcd")


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.array([1], np.intc),
        lambda: ctypes.c_int(1),
        lambda: ctypes.pointer(ctypes.c_int(1)),
        lambda: ctypes.byref(ctypes.c_int(1)),
        lambda: ffi.new("int *", 1),
    ],
)
def test_each_kind_of_context(make):
    function = NativeOracle.ctype(lambda context, *_: ctypes.c_int.from_address(context).value)
    assert NativeOracle(function, "ab", make()).independent("a", "b")


def test_function_and_context_live_just_as_long_as_the_oracle():
    function, context = NativeOracle.ctype(on_a_path), np.zeros(1)
    watched = [weakref.ref(function), weakref.ref(context)]
    oracle = NativeOracle(function, "ab", context)
    del function, context
    gc.collect()
    assert all(reference() is not None for reference in watched)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(oracle)
    del oracle
    gc.collect()
    assert all(reference() is None for reference in watched)


def test_failing_and_stopping():
    assert not MinimalIMap().run(NativeOracle(NativeOracle.ctype(lambda *_: -2), "ab")).finished
    for returned in -1, 2:
        with pytest.raises(ChordalError, match="failure"):
            MinimalIMap().run(NativeOracle(NativeOracle.ctype(lambda *_, r=returned: r), "ab"))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int)(abs),
            r"is c_double \(\*\)\(c_int\)",
        ),
        (lambda: ctypes.CDLL(None).abs, "not declared"),
        (lambda: NativeOracle.ctype(), "NULL"),
        (lambda: ffi.callback(C_TYPE.replace("const int", "long"), on_a_path), r"long \*"),
        (lambda: numba.cfunc("int64(int64)")(lambda x: x), "c_long"),
        (lambda: capsule_of(VERSIONS[2]), "has version 2, .* takes version 1"),
        (lambda: capsule_of(VERSIONS[1], b"other"), "not 'other'"),
        (lambda: on_a_path, "FunctionOracle"),
        (lambda: 12345, "not int"),
    ],
)
def test_a_wrong_signature_or_version_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        NativeOracle(make(), "ab")
