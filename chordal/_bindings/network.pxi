# A model's structure and tables, as csrc/model/network.h lays them out.

MAX_TABLE_CELLS = MOST_TABLE_CELLS
MAX_REGRESSED_LEVELS = MOST_REGRESSED_LEVELS
MAX_TREE_BINS = MOST_TREE_BINS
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
    """Each node has a form: the earlier nodes that give its cells, those with effects, those with
    slopes, the width of its effects, the nodes that its trees split on, and the size and depth of
    each forest. A number has 0 levels. `coordinates` maps numbers to the scores, coordinates and
    mass flags of their knots, and `noises` to the knots of their noise.
    Raises OverflowError if a table would be too large."""
    cdef network model
    cdef model_arena memory
    cdef list owners
    cdef readonly object table_start, moment_start

    def __cinit__(self, list levels, list forms, dict coordinates=None, dict noises=None):
        cdef int v, i, count = len(levels)
        if not 0 < count == len(forms):
            raise InputError("there must be one form for each node")
        self.owners, room = [], np.zeros(count * sizeof(node_form), np.uint8)
        cdef node_form *each = <node_form *>address_of(room)
        cdef Ints parents = Ints()
        for v, (cells, effects, slopes, width, splits, forests) in enumerate(forms):
            each[v].levels, each[v].width = levels[v], width
            for i, way in enumerate((cells, effects, splits, slopes)):
                each[v].counts[i] = len(way)
                for u in way:
                    parents.append(u)
            if len(forests) > 2:
                raise InputError(f"the trees of node {v} are wrong")
            for i, (trees, depth) in enumerate(forests):
                each[v].trees[i], each[v].depths[i] = trees, depth
        cdef departure *departures = self.departures_of(count, coordinates or {}, noises or {})
        status = chordal_lay_network_out(
            count, each, parents.items, departures, &self.memory, &self.model)
        if status == lib.CHORDAL_INVALID:
            raise InputError(lib.chordal_error_message(status).decode())
        check_answer(status)
        self.table_start, self.moment_start = np.empty((2, count + 1), np.int64)
        memcpy(address_of(self.table_start), self.model.table_start, self.table_start.nbytes)
        memcpy(address_of(self.moment_start), self.model.moment_start, self.moment_start.nbytes)

    def __dealloc__(self):
        free_model_arena(&self.memory)

    @property
    def is_plain(self):
        return self.model.is_plain

    cdef departure *departures_of(self, int count, dict coordinates, dict noises) except NULL:
        self.owners.append(np.zeros(count * sizeof(departure), np.uint8))
        cdef departure *each = <departure *>address_of(self.owners[-1])
        cdef int v
        for v in [*coordinates, *noises]:
            if not 0 <= v < count:
                raise IndexError(v)
        for v, knots in coordinates.items():
            self.owners.append(knots := doubles(knots, (3, len(knots[0]))))
            each[v].coordinate = scale_line_of(knots[:2])
            if knots[2].any():
                each[v].masses = each[v].coordinate.values + each[v].coordinate.knots
        for v, knots in noises.items():
            self.owners.append(knots := doubles(knots, (2, len(knots[0]))))
            each[v].noise = scale_line_of(knots)
        return each

    cdef object with_tables(self, tables, network *out):
        """`tables` has their logarithms too. Returns the array that `out` borrows."""
        tables, out[0] = doubles(tables, (2, self.table_start[-1])), self.model
        out.tables = <double *>address_of(tables)
        out.log_tables = out.tables + out.table_start[out.nodes]
        return tables

    def rows(self, cells):
        """From a column of codes or scores for each node, with NaN for every gap."""
        found = np.array(doubles(cells, (self.model.nodes, len(cells[0]))).T, order="C")
        cdef double[:, ::1] rows = found
        cdef Py_ssize_t row, v
        for row in range(rows.shape[0]):
            for v in range(rows.shape[1]):
                if self.model.levels[v]:
                    rows[row, v] = level_for_cell(self.model.levels[v], rows[row, v])
        return found

    def fit_tables(self, moments, rounding, double smoothing, bint decorrelating=False):
        moments = doubles(moments, (self.moment_start[-1],))
        rounding = doubles(rounding, (self.model.nodes,))
        tables = np.empty(self.table_start[-1])
        cdef const double *summed = <double *>address_of(moments)
        cdef const double *lacking = <double *>address_of(rounding)
        cdef double *out = <double *>address_of(tables)
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = chordal_fit_tables(
                &self.model, summed, lacking, smoothing, decorrelating, &monitor, out)
        check(status)
        return tables


cdef scale_line scale_line_of(const double[:, ::1] knots) except *:
    if knots.shape[0] != 2 or knots.shape[1] < 2:
        raise InputError("a scale has the scores and the values of two knots or more")
    return scale_line(knots.shape[1], &knots[0, 0], &knots[1, 0])
