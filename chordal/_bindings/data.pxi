# Tests on data. A table comes as an array with one row for each of its columns.

STATISTICS = {"g2": lib.CHORDAL_G2, "x2": lib.CHORDAL_X2}
DF_RULES = {
    "observed": lib.CHORDAL_DF_OBSERVED,
    "full": lib.CHORDAL_DF_FULL,
    "calibrated": lib.CHORDAL_DF_CALIBRATED,
}
MISSING_CODE = lib.CHORDAL_MISSING_CODE


def name_key(name):
    """Sorts labels of any types."""
    return type(name).__name__, str(name)


@cython.final
cdef class DataHandle(TestHandle):
    cdef object covariance

    cdef DataHandle with_ties_broken_by_name(self):
        """C would leave columns that the data cannot tell apart in the order that they came in."""
        names = [name_key(name) for name in self.labels.listed]
        cdef Ints order = ints_from(sorted(range(len(names)), key=names.__getitem__))
        check(lib.chordal_oracle_break_ties(self.oracle, order.items))
        return self

    cdef int check(self, lib.chordal_status status) except -1:
        """A factorisation also fails on a matrix that no rows can have."""
        if status != lib.CHORDAL_SINGULAR or self.covariance is None:
            return TestHandle.check(self, status)
        cdef Ints found = Ints(len(self.labels))
        cdef int count = lib.chordal_oracle_culprits(self.oracle, found.items)
        positions = sorted(list_from(found.items, count))
        block = self.covariance[np.ix_(positions, positions)]
        scales = np.sqrt(np.where(block.diagonal() > 0, block.diagonal(), 1))
        least = np.linalg.eigvalsh(block / scales / scales[:, None])[0]
        # Nearer to 0 it is the rounding of a singular matrix.
        if least > -1e-6:
            return TestHandle.check(self, status)
        names = brief([self.labels.listed[v] for v in positions], most=20)
        raise InputError(
            f"the matrix is not positive definite: no rows can have its correlations among "
            f"{names}, which have an eigenvalue of {least:.2g}. That comes of rounding, or of "
            "taking each pair from its own rows: give the table itself, gaps and all")

    def has_gaps(self):
        return lib.chordal_oracle_has_gaps(self.oracle) != 0

    def fit(self, Graph graph not None):
        """The log-likelihood and number of parameters. The graph's nodes are in the same order."""
        cdef Rows rows = graph.rows
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef double log_likelihood, parameters
        with nogil:
            status = lib.chordal_oracle_fit(
                self.oracle, rows.graph, &monitor, &log_likelihood, &parameters)
        self.check(status)
        return log_likelihood, parameters


cdef DataHandle data_handle(object nodes, Py_ssize_t columns):
    cdef DataHandle handle = DataHandle()
    handle.labels = Labels(nodes)
    if len(handle.labels) != columns:
        raise InputError("the table and its names differ in size")
    return handle


cdef const double *optional_doubles(const double[::1] numbers, Py_ssize_t count) except? NULL:
    if numbers is None or count == 0:
        return NULL
    if numbers.shape[0] != count:
        raise InputError(f"expected {count} weights, not {numbers.shape[0]}")
    return &numbers[0]


@cython.boundscheck(False)
def discrete_oracle(nodes, const uint16_t[:, ::1] codes not None, const double[::1] weights,
                    statistic, df, double alpha, size_t cache_bytes):
    cdef DataHandle handle = data_handle(nodes, codes.shape[0])
    cdef const double *counts = optional_doubles(weights, codes.shape[1])
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef lib.chordal_statistic chosen = STATISTICS[statistic]
    cdef lib.chordal_df_rule rule = DF_RULES[df]
    with nogil:
        status = lib.chordal_oracle_from_codes(
            codes.shape[0], codes.shape[1], &codes[0, 0], counts, chosen, rule,
            alpha, cache_bytes, &monitor, &handle.oracle)
    check(status)
    return handle.with_ties_broken_by_name()


@cython.boundscheck(False)
def gaussian_oracle(nodes, const double[:, ::1] values not None, const double[::1] weights,
                    double alpha):
    cdef DataHandle handle = data_handle(nodes, values.shape[0])
    cdef const double *counts = optional_doubles(weights, values.shape[1])
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        status = lib.chordal_oracle_from_values(
            values.shape[0], values.shape[1], &values[0, 0], counts, alpha, &monitor,
            &handle.oracle)
    check(status)
    return handle.with_ties_broken_by_name()


@cython.boundscheck(False)
def covariance_oracle(nodes, const double[:, ::1] covariance not None, double rows, double alpha):
    if covariance.shape[0] != covariance.shape[1]:
        raise InputError("the covariance matrix must be square")
    cdef DataHandle handle = data_handle(nodes, covariance.shape[0])
    handle.covariance = np.asarray(covariance)
    with nogil:
        status = lib.chordal_oracle_from_covariance(
            covariance.shape[0], &covariance[0, 0], rows, alpha, &handle.oracle)
    check(status)
    return handle.with_ties_broken_by_name()


def mixed_oracle(nodes, list columns, ranked, const double[::1] weights, double alpha,
                 bint textbook=False, statistic="g2", df="calibrated", int workers=1):
    """Each column is an array of uint16 codes or of floats. `ranked` says which become scores."""
    cdef DataHandle handle = data_handle(nodes, len(columns))
    cdef size_t rows = len(columns[0])
    cdef uint8_t[::1] room = np.zeros(len(columns) * sizeof(lib.chordal_column), np.uint8)
    cdef lib.chordal_column *table = <lib.chordal_column *>&room[0]
    cdef const uint16_t[::1] codes
    cdef const double[::1] values
    cdef int v, count = len(columns)
    for v in range(count):
        if <size_t>len(columns[v]) != rows:
            raise InputError("the columns differ in length")
        if columns[v].dtype.kind == "f":
            values = columns[v]
            table[v].kind = lib.CHORDAL_RANKS if ranked[v] else lib.CHORDAL_NUMBERS
            table[v].values = &values[0]
        else:
            codes = columns[v]
            table[v].kind, table[v].codes = lib.CHORDAL_CATEGORIES, &codes[0]
    cdef const double *counts = optional_doubles(weights, rows)
    cdef bint is_variant = textbook or statistic != "g2" or df != "calibrated"
    cdef mixed_options options = mixed_options(
        textbook, STATISTICS[statistic], DF_RULES[df], workers)
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        if is_variant:
            status = chordal_mixed_oracle(
                count, rows, table, counts, options, alpha, &monitor, &handle.oracle)
        else:
            status = lib.chordal_oracle_from_columns(
                count, rows, table, counts, alpha, &monitor, &handle.oracle)
    check(status)
    return handle.with_ties_broken_by_name()
