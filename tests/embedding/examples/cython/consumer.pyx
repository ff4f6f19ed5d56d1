"""A Cython extension that reads a Graph's rows, runs a learner without the GIL, and exports a
native oracle."""

from cpython.pycapsule cimport PyCapsule_New

from chordal cimport capi
from chordal.libchordal cimport CHORDAL_CAPSULE_NAME, CHORDAL_CAPSULE_VERSION, chordal_capsule


cdef class Rows:
    """A graph's own bit matrix, as it was when this was made."""
    cdef capi.GraphView view
    cdef object owner

    def __init__(self, graph):
        self.owner = capi.borrow_graph(graph, &self.view)

    def address(self):
        return <size_t>self.view.rows

    def degree(self, int u):
        if not 0 <= u < self.view.nodes:
            raise IndexError(u)
        cdef int v, degree = 0
        with nogil:
            for v in range(self.view.nodes):
                degree += self.view.rows[u * self.view.words + v // 64] >> (v % 64) & 1
        return degree


def learn(learner, oracle):
    """The learned graph, and the number of tests."""
    cdef const capi.chordal_learner *c_learner
    cdef const capi.chordal_oracle *c_oracle
    cdef capi.chordal_result *result
    owners = capi.borrow_learner(learner, oracle, &c_learner), capi.borrow_oracle(oracle, &c_oracle)
    with nogil:
        status = capi.run_learner(c_learner, c_oracle, NULL, &result)
    capi.raise_for_status(status)
    del owners
    cdef capi.GraphView learned = capi.result_graph(result)
    try:
        return capi.copy_graph(&learned, oracle.nodes), capi.result_tests(result)
    finally:
        capi.result_free(result)


cdef int on_a_path(void *context, int x, int y, const int *given, int size) noexcept nogil:
    for i in range(size):
        if (given[i] < x) != (given[i] < y):
            return capi.CHORDAL_INDEPENDENT
    return capi.CHORDAL_DEPENDENT


cdef chordal_capsule PATH = chordal_capsule(CHORDAL_CAPSULE_VERSION, on_a_path, NULL)
path_capsule = PyCapsule_New(&PATH, CHORDAL_CAPSULE_NAME, NULL)
