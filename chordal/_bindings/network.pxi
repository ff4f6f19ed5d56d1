# A model's structure and tables, as csrc/model/network.h lays them out.

MAX_TABLE_CELLS = MOST_TABLE_CELLS
LEAST_VARIANCE = LEAST_RESIDUAL


cdef void *address_of(object array) except? NULL:
    """Of a C-contiguous array, which the caller keeps alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    PyBuffer_Release(&view)
    return view.buf


cdef object doubles(object array, tuple shape):
    array = np.ascontiguousarray(array, float)
    if array.shape != shape:
        raise InputError(f"expected an array of shape {shape}, not {array.shape}")
    return array


@cython.final
cdef class Network:
    """A family lists earlier categories, earlier numbers, and then its own node. A number has 0
    levels. Raises OverflowError if a table would be too large."""
    cdef network model
    cdef Ints levels, family_start, first_number, families
    cdef readonly object table_start, moment_start

    def __cinit__(self, list levels, list families):
        cdef int u, v, count = len(levels)
        cdef double cells
        if not 0 < count == len(families):
            raise InputError("there must be one family for each node")
        self.levels, self.family_start = ints_from(levels), ints_from([0])
        self.first_number, self.families = Ints(), Ints()
        self.table_start, self.moment_start = np.zeros((2, count + 1), np.int64)
        cdef int64_t[::1] tables = self.table_start, moments = self.moment_start
        for v in range(count):
            *parents, last = families[v]
            if last != v or self.levels.items[v] < 0:
                raise InputError(f"the family of node {v} is out of order")
            cells = 1
            self.first_number.append(self.families.count)
            for u in parents:
                if not 0 <= u < v or (
                        self.levels.items[u] and self.first_number.items[v] < self.families.count):
                    raise InputError(f"the family of node {v} is out of order")
                self.families.append(u)
                self.first_number.items[v] += self.levels.items[u] > 0
                cells *= max(self.levels.items[u], 1)
            self.families.append(v)
            self.family_start.append(self.families.count)
            self.model = network(count, self.levels.items, self.family_start.items,
                                 self.first_number.items, self.families.items, &tables[0],
                                 &moments[0], NULL, NULL)
            if cells * row_size(&self.model, v) > MOST_TABLE_CELLS:
                raise OverflowError
            tables[v + 1] = tables[v] + <int64_t>cells * row_size(&self.model, v)
            cells *= max(self.levels.items[v], 1)
            moments[v + 1] = moments[v] + <int64_t>cells * moment_size(&self.model, v)

    def fit_tables(self, moments, rounding, double smoothing):
        moments = doubles(moments, (self.moment_start[-1],))
        rounding = doubles(rounding, (self.model.nodes,))
        tables = np.empty(self.table_start[-1])
        cdef const double *summed = <double *>address_of(moments)
        cdef const double *lacking = <double *>address_of(rounding)
        cdef double *out = <double *>address_of(tables)
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = chordal_fit_tables(&self.model, summed, lacking, smoothing, &monitor, out)
        check(status)
        return tables


cdef scale_line scale_line_of(const double[:, ::1] knots) except *:
    if knots.shape[0] != 2 or knots.shape[1] < 2:
        raise InputError("a scale has the scores and the values of two knots or more")
    return scale_line(knots.shape[1], &knots[0, 0], &knots[1, 0])


def in_own_units(terms, knots):
    """Of the terms of a mixture: rows of a weight, a mean and a variance."""
    cdef scale_line line = scale_line_of(knots)
    terms = doubles(terms, (len(terms), 3)).copy()
    cdef component *each = <component *>address_of(terms)
    cdef Py_ssize_t i
    for i in range(len(terms)):
        each[i] = chordal_in_own_units(&line, each[i])
    return terms


def mixture_quantile(terms, double chance):
    terms = doubles(terms, (len(terms), 3))
    return chordal_mixture_quantile(<component *>address_of(terms), len(terms), chance)
