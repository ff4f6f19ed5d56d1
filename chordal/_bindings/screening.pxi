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


@cython.boundscheck(False)
@cython.wraparound(False)
def level_patterns(const uint16_t[:, ::1] codes not None, places, Py_ssize_t rows):
    """For the columns at those places: their first rows, with the levels numbered as they appear,
    as bytes."""
    rows = min(rows, codes.shape[1])
    cdef uint16_t[::1] pattern = np.empty(rows + 1, np.uint16)
    cdef int[::1] numbers = np.zeros(2**16, np.intc)  # by code: 1 more than its number, or 0
    cdef const uint16_t *own
    cdef Py_ssize_t v, r
    cdef int count
    found = []
    for v in places:
        if not 0 <= v < codes.shape[0]:
            raise InputError("the chosen columns are not in the table")
        own, count = &codes[v, 0], 0
        for r in range(rows):
            if not numbers[own[r]]:
                count += 1
                numbers[own[r]] = count
            pattern[r] = numbers[own[r]] - 1
        for r in range(rows):
            numbers[own[r]] = 0
        found.append((<char *>&pattern[0])[:rows * sizeof(uint16_t)])
    return found


cdef Py_ssize_t agreeing_pairs(const double *cells, const double *also_tied,
                               const Py_ssize_t *pairs, Py_ssize_t count,
                               Py_ssize_t allowed) noexcept nogil:
    cdef Py_ssize_t at, known = 0
    cdef double step
    for at in range(0, 2 * count, 2):
        if also_tied and not also_tied[pairs[at]] == also_tied[pairs[at + 1]]:
            continue
        step = cells[pairs[at]] - cells[pairs[at + 1]]
        known += step == step
        allowed -= step < 0 or step > 0
        if allowed < 0:
            return -1
    return known


@cython.boundscheck(False)
@cython.wraparound(False)
def neighbours_agreeing(const double[:, ::1] block not None, const Py_ssize_t[::1] levels not None,
                        bint seeks_two):
    """`block` has categories with so many levels, and then numbers. Rows are paired that are
    neighbours when sorted by a cause, and if that is a category, equal in it.

    Entry (cause, 0, v) counts the pairs that have category v. It is -1 if v differs in one, or
    where the cause is a number, in as many as it has levels. With `seeks_two`, entry
    (cause, 1 + u, v) is the same for the pairs that are also equal in an earlier category u."""
    cdef Py_ssize_t categories = levels.shape[0], rows = block.shape[1], cause, u, v, r, count
    cdef const Py_ssize_t[::1] order
    cdef Py_ssize_t[::1] pairs = np.empty(2 * rows + 1, np.intp)
    found = np.full((block.shape[0], 1 + categories * seeks_two, categories), -1, np.intp)
    cdef Py_ssize_t[:, :, ::1] out = found
    cdef double step
    cdef bint is_number
    for cause in range(block.shape[0]):
        is_number, count = cause >= categories, 0
        # By itself, a binary column determines only its copies.
        if not (seeks_two or is_number or levels[cause] > 2):
            continue
        order = np.asarray(block[cause]).argsort()
        for r in range(1, rows):
            step = block[cause, order[r]] - block[cause, order[r - 1]]
            pairs[2 * count], pairs[2 * count + 1] = order[r - 1], order[r]
            count += step == 0 or (is_number and step > 0)
        for v in range(categories):
            out[cause, 0, v] = agreeing_pairs(
                &block[v, 0], NULL, &pairs[0], count, (levels[v] - 1) * is_number)
            for u in range(cause if seeks_two and not is_number else 0):
                out[cause, 1 + u, v] = agreeing_pairs(
                    &block[v, 0], &block[u, 0], &pairs[0], count, 0)
    return found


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
