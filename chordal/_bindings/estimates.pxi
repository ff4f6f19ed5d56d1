# Counts and covariances for the models. A table has one row for each of its columns.

@cython.final
cdef class CodeTable:
    """Codes for C to count as they are."""
    cdef code_table table
    cdef tuple owners

    @cython.boundscheck(False)
    def __cinit__(self, const uint16_t[:, ::1] codes not None, levels, const double[::1] weights):
        cdef Ints sizes = ints_from(levels)
        if sizes.count != codes.shape[0] or (
                codes.shape[1] and (np.max(codes, axis=1) >= np.array(levels)).any()):
            raise InputError("the codes do not fit their levels")
        cdef uintptr_t[::1] columns = np.zeros(codes.shape[0] + 1, np.uintp)
        cdef Py_ssize_t i
        for i in range(codes.shape[0]):
            columns[i] = <uintptr_t>&codes[i, 0]
        self.owners = codes, sizes, weights, columns
        self.table = code_table(codes.shape[0], codes.shape[1], <const uint16_t **>&columns[0],
                                sizes.items, optional_doubles(weights, codes.shape[1]))


@cython.boundscheck(False)
def count_sets(codes, levels, weights, list sets):
    """The flat contingency table of each set of columns. Every code must be below `levels`."""
    cdef CodeTable counted = CodeTable(codes, levels, weights)
    cdef Ints starts = ints_from([0]), members = Ints()
    cdef uintptr_t[::1] outputs = np.zeros(len(sets) + 1, np.uintp)
    cdef double[::1] view
    cdef Py_ssize_t i
    tables = []
    for i, chosen in enumerate(sets):
        cells = 1
        for v in chosen:
            cells *= levels[v]
            members.append(v)
        starts.append(members.count)
        tables.append(np.zeros(cells))
        view = tables[i]
        outputs[i] = <uintptr_t>&view[0]
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        status = chordal_count_sets(&counted.table, starts.count - 1, starts.items, members.items,
                                    <double **>&outputs[0], &monitor)
    check(status)
    return tables


@cython.boundscheck(False)
def score_sets(CodeTable scored not None, list sets, const double[::1] tables not None):
    """The sum of each row's entries in tables like those of `count_sets`, which lie end to end."""
    cdef Ints starts = ints_from([0]), members = Ints()
    cdef double entries = 0, cells
    cdef int v
    for chosen in sets:
        cells = 1
        for v in chosen:
            if not 0 <= v < scored.table.columns:
                raise IndexError(v)
            cells *= scored.table.levels[v]
            members.append(v)
        starts.append(members.count)
        entries += cells
    if not 0 < entries == tables.shape[0] < 2.0**32:
        raise InputError("the tables do not fit their sets")
    found = np.zeros(scored.table.rows)
    cdef double *out = <double *>address_of(found)
    with nogil:
        chordal_add_set_scores(
            &scored.table, starts.count - 1, starts.items, members.items, &tables[0], out)
    return found


@cython.final
cdef class TreeGrower:
    """`bins` has a row for each parent. Without an order, a split takes one bin."""
    cdef binned_parents parents
    cdef tuple owners

    @cython.boundscheck(False)
    def __cinit__(self, const uint8_t[:, ::1] bins not None, const uint8_t[::1] has_order not None):
        if not (0 < bins.shape[0] == has_order.shape[0] and bins.shape[1]):
            raise InputError("a tree needs a parent and a row")
        cdef Ints counts = ints_from([int(most) + 1 for most in np.max(bins, axis=1)])
        cdef uintptr_t[::1] starts = np.zeros(bins.shape[0], np.uintp)
        cdef Py_ssize_t i
        for i in range(bins.shape[0]):
            starts[i] = <uintptr_t>&bins[i, 0]
        self.owners = bins, has_order, counts, starts
        self.parents = binned_parents(
            bins.shape[0], bins.shape[1], <const uint8_t **>&starts[0], counts.items, &has_order[0])

    def grow(self, terms, int depth, double ridge):
        """From each row's gradient and curvature: each split's parent and bin, and the leaves."""
        if not (0 < depth <= MOST_TREE_DEPTH and ridge > 0):
            raise InputError("a tree needs a depth and a ridge")
        terms = doubles(terms, (self.parents.rows, 2))
        splits, leaves = np.zeros((depth, 2), np.intc), np.empty(self.parents.rows, np.uint8)
        cdef const double *given = <double *>address_of(terms)
        cdef int *chosen = <int *>address_of(splits)
        cdef uint8_t *out = <uint8_t *>address_of(leaves)
        with nogil:
            status = chordal_grow_tree(&self.parents, given, depth, ridge, chosen, out)
        check(status)
        return splits, leaves


def covariances(const double[:, ::1] values not None, const double[::1] weights, chosen):
    """The means and the covariance matrix of some columns."""
    cdef int i, count = len(chosen)
    cdef uintptr_t[::1] columns = np.zeros(count, np.uintp)
    for i in range(count):
        columns[i] = <uintptr_t>&values[<Py_ssize_t>chosen[i], 0]
    mean, covariance = np.empty(count), np.empty((count, count))
    cdef double[::1] means = mean
    cdef double[:, ::1] matrix = covariance
    cdef const double *counts = optional_doubles(weights, values.shape[1])
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef const double **starts = <const double **>&columns[0]
    cdef double *first_mean = &means[0]
    cdef double *first_entry = &matrix[0, 0]
    with nogil:
        status = chordal_covariances(
            count, values.shape[1], starts, counts, &monitor, first_mean, first_entry)
    check(status)
    return mean, covariance


@cython.boundscheck(False)
def cell_moments(const double[:, ::1] rows not None, const int64_t[::1] cells not None,
                 Py_ssize_t cell_count, const double[::1] weights not None):
    """In each cell, the weighted products of 1 and the columns of `rows`, as a lower triangle."""
    cdef int count = rows.shape[1]
    found = np.zeros(cell_count * (count + 1) * (count + 2) // 2)
    if not rows.shape[0] == cells.shape[0] == weights.shape[0]:
        raise InputError("the columns differ in length")
    if not rows.size:
        return found
    if not 0 <= np.min(cells) <= np.max(cells) < cell_count:
        raise InputError("the codes do not fit their levels")
    cdef double *out = <double *>address_of(found)
    with nogil:
        chordal_add_cell_moments(count, rows.shape[0], &rows[0, 0], &cells[0], &weights[0], out)
    return found


def moments_within(const double[:] low not None, const double[:] high not None):
    """The means and the variances of standard normals that lie in some intervals."""
    found = np.empty((2, low.shape[0]))
    cdef double[:, ::1] out = found
    cdef Py_ssize_t i
    for i in range(low.shape[0]):
        normal_moments_within(low[i], high[i], &out[0, i], &out[1, i])
    return found


def log_chances_within(const double[:] low not None, const double[:] high not None):
    found = np.empty(low.shape[0])
    cdef double[::1] out = found
    cdef Py_ssize_t i
    for i in range(low.shape[0]):
        out[i] = log_normal_between(low[i], high[i])
    return found


def quantiles_within(const double[:] low not None, const double[:] high not None,
                     const double[:] shares not None):
    """The points of those intervals that have some shares of their chance below them."""
    found = np.empty(low.shape[0])
    cdef double[::1] out = found
    cdef Py_ssize_t i
    for i in range(low.shape[0]):
        out[i] = normal_within(low[i], high[i], shares[i])
    return found


def block_oracle(nodes, starts, covariance, double rows):
    """Node v has the features from `starts[v]` up to the next."""
    cdef Ints firsts = ints_from(starts)
    if starts[0] or (np.diff(starts) < 0).any():
        raise InputError("the blocks are out of order")
    covariance = doubles(covariance, (starts[-1],) * 2)
    cdef DataHandle handle = data_handle(nodes, firsts.count - 1)
    check(chordal_block_oracle(
        firsts.count - 1, firsts.items, <double *>address_of(covariance), rows, &handle.oracle))
    return handle.with_ties_broken_by_name()
