# Tests on data. A table comes as an array with one row for each of its columns.

@cython.final
cdef class DataHandle(TestHandle):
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
                    bint pearson, bint full_df, double alpha, size_t cache_bytes):
    cdef DataHandle handle = data_handle(nodes, codes.shape[0])
    cdef const double *counts = optional_doubles(weights, codes.shape[1])
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        status = lib.chordal_oracle_from_codes(
            codes.shape[0], codes.shape[1], &codes[0, 0], counts,
            lib.CHORDAL_X2 if pearson else lib.CHORDAL_G2,
            lib.CHORDAL_DF_FULL if full_df else lib.CHORDAL_DF_OBSERVED,
            alpha, cache_bytes, &monitor, &handle.oracle)
    check(status)
    return handle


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
    return handle


@cython.boundscheck(False)
def covariance_oracle(nodes, const double[:, ::1] covariance not None, double rows, double alpha):
    if covariance.shape[0] != covariance.shape[1]:
        raise InputError("the covariance matrix must be square")
    cdef DataHandle handle = data_handle(nodes, covariance.shape[0])
    with nogil:
        status = lib.chordal_oracle_from_covariance(
            covariance.shape[0], &covariance[0, 0], rows, alpha, &handle.oracle)
    check(status)
    return handle
