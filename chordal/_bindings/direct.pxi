# The direct edges of a table. Columns are given and returned as positions.

MAX_DIRECT_GIVEN = lib.CHORDAL_MAX_DIRECT_GIVEN
MIN_STRENGTH = lib.chordal_direct_defaults().min_strength
CUT_COUNT = CELL_CUTS

ctypedef int (*sums_call)(void *, const char *, size_t, double *, size_t) noexcept nogil


cdef tuple direct_figures(const lib.chordal_direct_test *test):
    given = tuple(list_from(test.given, test.size))
    return given, test.statistic, test.df, test.p_value, test.strength, test.sign, test.rows


cdef int call_for_sums(void *fetch, const char *request, size_t size, double *sums,
                       size_t count) except -1 with gil:
    cdef const double[::1] found = (<object>fetch)(request[:size], count)
    if found is None:
        return 0
    memcpy(sums, optional_doubles(found, count), count * sizeof(double))
    return 1


cdef lib.chordal_status fetch_sums(void *fetch, const char *request, size_t size, double *sums,
                                   size_t count) noexcept nogil:
    # The cast leaves an exception set, for check() to find.
    cdef int found = (<sums_call>call_for_sums)(fetch, request, size, sums, count)
    if found < 0:
        return lib.CHORDAL_CALLBACK_FAILED
    return lib.CHORDAL_OK if found else lib.CHORDAL_UNSATISFIED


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
        return direct_figures(&test)

    def close_calls(self, double min_strength, double rows):
        """The pairs that all rows may find direct, where this is a sample of them."""
        cdef Rows found = Rows()
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = chordal_direct_close_calls(
                self.direct, min_strength, rows, &monitor, &found.graph)
        check(status)
        return graph_of(found, self.data.labels).edges

    def retest(self, int u, int v, double weight, fetch):
        """Whether the pair is significant, and its figures as from `pair`. `fetch` is given a
        request and a count, and returns so many sums over all rows, or None."""
        cdef lib.chordal_direct_test test
        cdef sums_source source = sums_source(fetch_sums, <void *>fetch)
        cdef c_bool significant = False
        with nogil:
            status = chordal_direct_retest(self.direct, u, v, weight, &source, &test, &significant)
        check(status)
        return significant, direct_figures(&test)

    def cells(self, int column, Py_ssize_t rows):
        """By row for a number, and by code for a category, where an unused one has a gap. `rows`
        is how many the test was made from."""
        found = np.full(max(rows, lib.CHORDAL_MISSING_CODE + 1), MISSING_CODE, np.uint16)
        cdef uint16_t[::1] out = found
        chordal_direct_cells(self.direct, column, &out[0])
        return found

    def outline(self):
        """The columns, as `BlockCells` takes them."""
        cdef uint8_t[::1] room = np.zeros(len(self.data.labels) * sizeof(direct_column), np.uint8)
        chordal_direct_outline(self.direct, <direct_column *>&room[0])
        return bytes(room)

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


@cython.boundscheck(False)
def cut_numbers(const double[::1] values not None, const double[::1] cuts not None):
    """How many of the `CUT_COUNT` cuts each number reaches, or the code of a gap."""
    found = np.empty(values.shape[0], np.uint16)
    cdef uint16_t[::1] cells = found
    cdef const double *ascending = optional_doubles(cuts, CELL_CUTS)
    with nogil:
        chordal_cut_numbers(&values[0], values.shape[0], ascending, &cells[0])
    return found


@cython.final
cdef class BlockCells:
    """Some rows of a long table. Threads may add them to different sums at once."""
    cdef block_arena memory
    cdef direct_table table
    cdef object borrowed

    @cython.boundscheck(False)
    def __cinit__(self, bytes outline not None, const uint16_t[:, ::1] cells not None,
                  const double[::1] weights):
        cdef const char *columns = outline
        cdef const double *counts = optional_doubles(weights, cells.shape[1])
        if <size_t>len(outline) != cells.shape[0] * sizeof(direct_column):
            raise InputError("the columns were described by another version of chordal")
        self.borrowed = cells, weights
        with nogil:
            status = chordal_open_block(columns, cells.shape[0], cells.shape[1], &cells[0, 0],
                                        counts, &self.memory, &self.table)
        check(status)

    def __dealloc__(self):
        free_block_arena(&self.memory)

    def add(self, bytes request not None, double[::1] sums not None):
        cdef const char *text = request
        cdef size_t size = len(request)
        cdef double *out = &sums[0]
        with nogil:
            status = chordal_add_block(&self.table, text, size, out, sums.shape[0])
        check(status)
