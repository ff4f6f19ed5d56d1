# cython: language_level=3, auto_pickle=False
"""The binding to the C library. Only `Graph` is public; the rest serves the Python classes."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals, PyErr_Occurred
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer, PyCapsule_IsValid
from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy

from chordal cimport libchordal as lib

from collections.abc import Mapping, Set

import numpy as np

from chordal._checks import optional_module, stored_version, whole_number
from chordal._errors import ChordalError, InputError, NotChordalError, StopRun
from chordal._foreign_graphs import is_foreign_graph, pairs_and_nodes, refuse_directed
from chordal._junction_tree import JunctionTree
from chordal._matrices import labelled_square, require_symmetric
from chordal._support import brief, counted, question_in_words

include "_bindings/private.pxi"
include "_bindings/private_models.pxi"
include "_bindings/calls.pxi"
include "_bindings/labels.pxi"
include "_bindings/rows.pxi"
include "_bindings/graph_edges.pxi"
include "_bindings/graph_subsets.pxi"
include "_bindings/graph_chordality.pxi"
include "_bindings/graph.pxi"
include "_bindings/oracles.pxi"
include "_bindings/tests.pxi"
include "_bindings/data.pxi"
include "_bindings/sparse.pxi"
include "_bindings/triangulation.pxi"
include "_bindings/decisions.pxi"
include "_bindings/learners.pxi"
include "_bindings/graph_families.pxi"
include "_bindings/direct.pxi"
include "_bindings/verification.pxi"
include "_bindings/estimates.pxi"
include "_bindings/screening.pxi"
include "_bindings/network.pxi"
include "_bindings/numbers.pxi"
include "_bindings/fitted.pxi"
include "_bindings/queries.pxi"
include "_bindings/posterior.pxi"
include "_bindings/exports.pxi"
