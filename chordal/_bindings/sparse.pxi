# Sparse graphs and their decompositions. Nodes are positions here.

MAX_SPARSE_NODES = lib.CHORDAL_MAX_SPARSE_NODES
AIMS = {
    "width": lib.CHORDAL_LEAST_WIDTH,
    "fill": lib.CHORDAL_LEAST_FILL,
    "tables": lib.CHORDAL_LEAST_TABLES,
}


cdef const int *first_int(const int[::1] numbers) except? NULL:
    return &numbers[0] if numbers.shape[0] else NULL


@cython.final
cdef class SparseGraph:
    cdef lib.chordal_sparse *graph
    cdef readonly int size

    def __dealloc__(self):
        lib.chordal_sparse_free(self.graph)

    @staticmethod
    def from_rows(const int64_t[::1] starts not None, const int[::1] columns not None):
        cdef SparseGraph made = SparseGraph()
        cdef const int *entries = first_int(columns)
        cdef const int64_t *offsets = &starts[0]
        made.size = starts.shape[0] - 1
        if starts[made.size] > columns.shape[0]:
            raise InputError(f"the rows end at entry {starts[made.size]} of {columns.shape[0]}")
        with nogil:
            status = lib.chordal_sparse_from_rows(made.size, offsets, entries, &made.graph)
        check(status)
        return made

    @staticmethod
    def from_edges(int size, ends):
        cdef SparseGraph made = SparseGraph()
        cdef const int[::1] flat = np.ascontiguousarray(ends, np.intc).reshape(-1)
        cdef const int *entries = first_int(flat)
        made.size = size
        with nogil:
            status = lib.chordal_sparse_from_edges(size, entries, flat.shape[0] // 2, &made.graph)
        check(status)
        return made

    @staticmethod
    def from_graph(Graph graph not None):
        cdef SparseGraph made = SparseGraph()
        made.size = len(graph)
        check(lib.chordal_sparse_from_graph(graph.rows.graph, &made.graph))
        return made

    def number_of_edges(self):
        return lib.chordal_sparse_edges(self.graph)

    def ends(self):
        flat = np.empty(2 * self.number_of_edges(), np.intc)
        lib.chordal_sparse_list_edges(self.graph, <int *>first_int(flat))
        return flat.reshape(-1, 2)


def graph_of_ends(nodes, ends):
    """`ends` has the positions of each edge's two nodes."""
    cdef Labels labels = Labels(nodes)
    cdef Rows rows = empty_rows(len(labels))
    cdef const int[::1] flat = np.ascontiguousarray(ends, np.intc).reshape(-1)
    cdef Py_ssize_t i
    for i in range(0, flat.shape[0], 2):
        check(lib.chordal_graph_add_edge(rows.graph, flat[i], flat[i + 1]))
    return graph_of(rows, labels)


def graph_of_cliques(nodes, const int64_t[::1] starts, const int[::1] members,
                     const int[::1] shared):
    cdef Labels labels = Labels(nodes)
    cdef Rows rows = empty_rows(len(labels))
    cdef Py_ssize_t clique, i, j
    for clique in range(shared.shape[0]):
        PyErr_CheckSignals()
        for i in range(starts[clique] + shared[clique], starts[clique + 1]):
            for j in range(starts[clique], i):
                check(lib.chordal_graph_add_edge(rows.graph, members[i], members[j]))
    return graph_of(rows, labels)


@cython.final
cdef class OwnedTree:
    cdef lib.chordal_tree *tree

    def __dealloc__(self):
        lib.chordal_tree_free(self.tree)


@cython.final
cdef class Lent:
    """Lends numpy an object's memory, which stays alive and cannot be written."""
    cdef object owner
    cdef readonly dict __array_interface__


cdef object lent_array(object owner, const void *start, Py_ssize_t count, str dtype):
    cdef Lent lent = Lent()
    lent.owner = owner
    lent.__array_interface__ = {
        "data": (<uintptr_t>start, True), "shape": (count,), "typestr": dtype, "version": 3}
    return np.asarray(lent)


cdef int poll_search(void *watcher, uint64_t width, int lower_bound) except -1 with gil:
    """Ctrl-C is a stop here, so that the best order so far is kept."""
    cdef Decomposition made = <Decomposition>watcher
    try:
        PyErr_CheckSignals()
        if made.report is not None:
            made.report(width, lower_bound)
        return lib.CHORDAL_CONTINUE
    except (KeyboardInterrupt, StopRun) as stop:
        made.stop = type(stop)
        return lib.CHORDAL_STOP


@cython.final
@cython.no_gc_clear
cdef class Decomposition:
    cdef lib.chordal_decomposition *found
    cdef readonly SparseGraph graph
    cdef object stop  # the class of the exception that ended the search, or None
    cdef object report

    def __dealloc__(self):
        lib.chordal_decomposition_free(self.found)

    @staticmethod
    def search(SparseGraph graph not None, double effort, aim="width",
               const double[::1] states=None, double timeout=INFINITY, uint64_t seed=0,
               int workers=1, bint exact=False, size_t max_bytes=0, report=None):
        cdef Decomposition made = Decomposition()
        cdef lib.chordal_decompose_options options = lib.chordal_decompose_defaults()
        cdef lib.chordal_monitor monitor
        options.aim = AIMS[aim if graph.size else "width"]
        options.states = optional_doubles(states, graph.size)
        options.effort, options.timeout, options.seed = effort, timeout, seed
        options.workers, options.exact, options.max_bytes = workers, exact, max_bytes
        made.graph, made.report = graph, report
        monitor.poll, monitor.context = <lib.chordal_poll_fn>poll_search, <void *>made
        with nogil:
            status = lib.chordal_decompose(graph.graph, &options, &monitor, &made.found)
        made.report = None
        if status == lib.CHORDAL_STOPPED and made.stop is KeyboardInterrupt:
            raise KeyboardInterrupt
        check(status)
        return made

    @staticmethod
    def from_order(SparseGraph graph not None, order):
        cdef Decomposition made = Decomposition()
        cdef const int[::1] nodes = np.ascontiguousarray(order, np.intc)
        made.graph = graph
        if nodes.shape[0] != graph.size:
            raise InputError(f"the order has {nodes.shape[0]} of the {graph.size} nodes")
        check(lib.chordal_decomposition_from_order(graph.graph, first_int(nodes), &made.found))
        return made

    @property
    def sizes(self):
        return lib.chordal_decomposition_measure(self.found)

    @property
    def order(self):
        return lent_array(self, lib.chordal_decomposition_order(self.found), self.graph.size, "=i4")

    def tree(self):
        cdef OwnedTree made = OwnedTree()
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = lib.chordal_decomposition_tree(self.found, &monitor, &made.tree)
        check(status)
        cdef lib.chordal_flat_tree flat = lib.chordal_tree_arrays(made.tree)
        return {
            "starts": lent_array(made, flat.starts, flat.cliques + 1, "=i8"),
            "members": lent_array(made, flat.members, flat.starts[flat.cliques], "=i4"),
            "shared": lent_array(made, flat.shared, flat.cliques, "=i4"),
            "parents": lent_array(made, flat.parents, flat.cliques, "=i4"),
        }
