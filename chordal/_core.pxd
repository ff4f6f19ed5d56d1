# What the extension exports to other extensions, which cimport it from chordal.capi. Compiled code
# finds these by name and signature, so neither may ever change.
from libc.stdint cimport uint64_t

from chordal cimport libchordal as lib

ctypedef struct GraphView:
    const lib.chordal_graph *graph
    const uint64_t *rows
    int nodes
    int words

cdef object borrow_graph(object graph, GraphView *view)
cdef object borrow_oracle(object oracle, const lib.chordal_oracle **out)
cdef object borrow_learner(object learner, object oracle, const lib.chordal_learner **out)
cdef object copy_graph(const GraphView *view, object nodes)
cdef int raise_for_status(lib.chordal_status status) except -1

cdef lib.chordal_status oracle_from_graph(
    const GraphView *view, lib.chordal_oracle **out) noexcept nogil
cdef lib.chordal_status oracle_from_function(
    int nodes, lib.chordal_oracle_fn function, void *context,
    lib.chordal_oracle **out) noexcept nogil
cdef void oracle_free(lib.chordal_oracle *oracle) noexcept nogil
cdef lib.chordal_status run_learner(
    const lib.chordal_learner *learner, const lib.chordal_oracle *oracle,
    const lib.chordal_monitor *monitor, lib.chordal_result **out) noexcept nogil
cdef GraphView result_graph(const lib.chordal_result *result) noexcept nogil
cdef uint64_t result_tests(const lib.chordal_result *result) noexcept nogil
cdef bint result_finished(const lib.chordal_result *result) noexcept nogil
cdef void result_free(lib.chordal_result *result) noexcept nogil
