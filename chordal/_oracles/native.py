"""Oracles that are compiled functions."""

import ctypes
from collections.abc import Hashable, Iterable
from typing import Any, NoReturn

from chordal import _core
from chordal._checks import real_number
from chordal._errors import InputError
from chordal._oracles.basic import Oracle
from chordal._oracles.compiled import Signature, context_address, function_address
from chordal._oracles.statistical import StatisticalTest
from chordal._support import public

_QUESTION = (
    ctypes.c_void_p,
    ctypes.c_int,
    ctypes.c_int,
    ctypes.POINTER(ctypes.c_int),
    ctypes.c_int,
)

_ORACLE = Signature(
    "a native oracle",
    "int (*)(void *context, int x, int y, const int *given, int size)",
    ctypes.CFUNCTYPE(ctypes.c_int, *_QUESTION),
    "int(*)(void*,int,int,int*,int)",
    "a capsule or ",
)
_TEST = Signature(
    "a native test",
    "int (*)(void *context, int x, int y, const int *given, int size, double *test)",
    ctypes.CFUNCTYPE(ctypes.c_int, *_QUESTION, ctypes.POINTER(ctypes.c_double)),
    "int(*)(void*,int,int,int*,int,double*)",
)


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
            addresses = function_address(function, _ORACLE), context_address(context)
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
        if not (address := function_address(function, _TEST)):
            raise InputError("the native test's function pointer is NULL")
        self._handle = _core.native_test(
            address, context_address(context), nodes, self._alpha, (function, context)
        )

    def __reduce__(self) -> NoReturn:
        raise TypeError("a NativeTest holds addresses in this process, so it cannot be pickled")
