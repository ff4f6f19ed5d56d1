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
        with nogil:
            status = chordal_measure_shape(&values[v, 0], values.shape[1], counts, &shape)
        check(status)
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


# Hashing rows. Column i of the codes has the tags from starts[i] on, one for each code. Each column
# of numbers has one, after those. The two functions apply one matrix and its transpose.

cdef extern from "base/random.h" nogil:
    uint64_t scrambled_bits "scramble"(uint64_t bits)


cdef inline uint64_t hash_of_number(double value) noexcept nogil:
    """All NaNs are one, and so are both zeros."""
    cdef uint64_t bits = 1
    value += 0.0
    if value == value:
        memcpy(&bits, &value, sizeof(bits))
    return scrambled_bits(~bits)


@cython.boundscheck(False)
@cython.wraparound(False)
def row_hashes(const uint16_t[:, ::1] codes not None, const double[:, ::1] numbers not None,
               const Py_ssize_t[::1] starts not None, const uint64_t[::1] tags not None):
    cdef Py_ssize_t v, r, rows = codes.shape[1]
    found = np.zeros(rows, np.uint64)
    cdef uint64_t[::1] view = found
    cdef uint64_t *hashes = &view[0]
    cdef const uint64_t *own
    cdef const uint16_t *levels
    cdef const double *values
    cdef uint64_t factor
    for v in range(codes.shape[0]):
        PyErr_CheckSignals()
        own, levels = &tags[starts[v]], &codes[v, 0]
        with nogil:
            for r in range(rows):
                hashes[r] += own[levels[r]]
    for v in range(numbers.shape[0]):
        PyErr_CheckSignals()
        factor, values = tags[starts[codes.shape[0] + v]] | 1, &numbers[v, 0]
        with nogil:
            for r in range(rows):
                hashes[r] += factor * hash_of_number(values[r])
    return found


@cython.boundscheck(False)
@cython.wraparound(False)
def sums_by_tag(const uint16_t[:, ::1] codes not None, const double[:, ::1] numbers not None,
                const Py_ssize_t[::1] starts not None, const uint64_t[::1] marks not None):
    """Of the rows' marks."""
    cdef Py_ssize_t v, r, rows = codes.shape[1]
    found = np.zeros(starts[starts.shape[0] - 1], np.uint64)
    cdef uint64_t[::1] sums = found
    cdef const uint64_t *of_row = &marks[0]
    cdef uint64_t *own
    cdef const uint16_t *levels
    cdef const double *values
    cdef uint64_t total
    for v in range(codes.shape[0]):
        PyErr_CheckSignals()
        own, levels = &sums[starts[v]], &codes[v, 0]
        with nogil:
            for r in range(rows):
                own[levels[r]] += of_row[r]
    for v in range(numbers.shape[0]):
        PyErr_CheckSignals()
        total, values = 0, &numbers[v, 0]
        with nogil:
            for r in range(rows):
                total += of_row[r] * hash_of_number(values[r])
        sums[starts[codes.shape[0] + v]] = total
    return found
