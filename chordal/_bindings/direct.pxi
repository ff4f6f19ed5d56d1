# The direct edges of a table. Columns are given and returned as positions.

MAX_DIRECT_GIVEN = lib.CHORDAL_MAX_DIRECT_GIVEN
MIN_STRENGTH = lib.chordal_direct_defaults().min_strength


@cython.final
@cython.no_gc_clear
cdef class DirectHandle:
    cdef lib.chordal_direct *direct
    cdef DataHandle data  # whose oracle the other borrows

    def __dealloc__(self):
        lib.chordal_direct_free(self.direct)

    def graph(self):
        return graph_of(copied_rows(lib.chordal_direct_graph(self.direct)), self.data.labels)

    def weak(self):
        return graph_of(copied_rows(lib.chordal_direct_weak(self.direct)), self.data.labels).edges

    def finished(self):
        return lib.chordal_direct_finished(self.direct) != 0

    def gives_all(self):
        return chordal_direct_gives_all(self.direct)

    def pair(self, int u, int v):
        """The given columns, statistic, df, p-value, strength, sign and rows."""
        cdef lib.chordal_direct_test test
        with nogil:
            status = lib.chordal_direct_pair(self.direct, u, v, &test)
        check(status)
        given = tuple(list_from(test.given, test.size))
        return given, test.statistic, test.df, test.p_value, test.strength, test.sign, test.rows

    def neighbours(self):
        """Of each column, as `resumed_direct` takes them."""
        cdef Ints found = Ints(len(self.data.labels))
        return [
            list_from(found.items, chordal_direct_neighbours(self.direct, v, found.items))
            for v in range(len(self.data.labels))
        ]


cdef lib.chordal_direct_options direct_options(double alpha, double min_strength, int max_order):
    cdef lib.chordal_direct_options options = lib.chordal_direct_defaults()
    options.alpha, options.min_strength, options.max_order = alpha, min_strength, max_order
    return options


def find_direct(DataHandle data not None, double alpha, double min_strength, int max_order, *,
                Graph required, Graph forbidden, int workers, double timeout, progress):
    cdef DirectHandle handle = DirectHandle()
    cdef lib.chordal_direct_options options = direct_options(alpha, min_strength, max_order)
    cdef lib.chordal_monitor monitor = monitor_for(progress)
    handle.data = data
    options.workers, options.timeout = workers, timeout
    if required is not None:
        options.required = required.rows.graph
    if forbidden is not None:
        options.forbidden = forbidden.rows.graph
    with nogil:
        status = lib.chordal_direct_find(data.oracle, &options, &monitor, &handle.direct)
    check(status)
    return handle


def resumed_direct(DataHandle data not None, double alpha, double min_strength, int max_order, *,
                   neighbours, bint gives_all):
    """A handle without edges, which tests pairs as the one with these neighbours did."""
    cdef DirectHandle handle = DirectHandle()
    cdef lib.chordal_direct_options options = direct_options(alpha, min_strength, max_order)
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef Ints listed
    handle.data = data
    with nogil:
        status = chordal_direct_begin(data.oracle, &options, &monitor, &handle.direct)
    check(status)
    if gives_all:
        chordal_direct_give_all(handle.direct)
    for v, nodes in enumerate(neighbours):
        listed = ints_from(nodes)
        check(chordal_direct_set_neighbours(handle.direct, v, listed.items, listed.count))
    return handle
