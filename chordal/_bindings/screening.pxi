# Looking at columns before they are tested. NaN is a missing cell.

@cython.boundscheck(False)
def shapes(const double[:, ::1] values not None, const double[::1] weights):
    """For each column: the weight of its cells, their skewness and excess kurtosis, and how many
    standard deviations the farthest is from their mean, which is 0 if it is constant."""
    found = np.empty((4, values.shape[0]))
    cdef double[:, ::1] out = found
    cdef const double *counts = optional_doubles(weights, values.shape[1])
    cdef column_shape shape
    cdef Py_ssize_t v
    for v in range(values.shape[0]):
        PyErr_CheckSignals()
        check(chordal_measure_shape(&values[v, 0], values.shape[1], counts, &shape))
        out[0, v], out[1, v] = shape.weight, shape.skewness
        out[2, v], out[3, v] = shape.kurtosis, shape.farthest
    return found


@cython.boundscheck(False)
def normal_scores(const double[::1] values not None, const double[::1] weights):
    scores = np.empty(values.shape[0])
    cdef double[::1] out = scores
    cdef const double *counts = optional_doubles(weights, values.shape[0])
    cdef latent_link link
    with nogil:
        status = chordal_normal_scores(&values[0], values.shape[0], counts, &out[0], &link)
    check(status)
    return scores


@cython.boundscheck(False)
def order_fits(codes, levels, weights, const uint8_t[::1] ordered not None, chosen):
    """For each chosen column, the three figures of order_fit.h."""
    cdef CodeTable counted = CodeTable(codes, levels, weights)
    cdef Ints columns = ints_from(chosen)
    if ordered.shape[0] != len(levels) or not set(chosen) <= set(range(len(levels))):
        raise InputError("the chosen columns are not in the table")
    fits = np.empty((columns.count, 3))
    cdef double[:, ::1] out = fits
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        status = chordal_fit_orders(&counted.table, &ordered[0], columns.items, columns.count,
                                    &monitor, <order_fit *>&out[0, 0])
    check(status)
    return fits
