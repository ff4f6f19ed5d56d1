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
    cdef Ints levels, family_start, first_effect, first_split, first_number, families, inputs
    cdef Ints widths
    cdef list owners
    cdef readonly object table_start, moment_start

    def __cinit__(self, list levels, list forms, dict coordinates=None, dict noises=None):
        cdef int count = len(levels)
        if not 0 < count == len(forms) or min(levels) < 0:
            raise InputError("there must be one form for each node")
        self.levels, self.widths = ints_from(levels), ints_from([form[3] for form in forms])
        self.model.nodes, self.model.levels = count, self.levels.items
        self.model.widths, self.owners = self.widths.items, []
        self.model.is_plain = not (coordinates or noises or any([f[3] or f[4] for f in forms]))
        self.take_departures(coordinates or {}, noises or {})
        self.take_families(forms)
        self.lay_tables_out(forms)

    @property
    def is_plain(self):
        return self.model.is_plain

    cdef int take_departures(self, dict coordinates, dict noises) except -1:
        room = np.zeros(self.model.nodes * sizeof(departure), np.uint8)
        cdef departure *each = <departure *>address_of(room)
        cdef int v
        self.model.departures = each
        self.owners.append(room)
        for v in [*coordinates, *noises]:
            if not 0 <= v < self.model.nodes or self.levels.items[v]:
                raise InputError("only a number has a coordinate, or noise")
        for v, knots in coordinates.items():
            self.owners.append(knots := doubles(knots, (3, len(knots[0]))))
            each[v].coordinate = scale_line_of(knots[:2])
            if knots[2].any():
                each[v].masses = each[v].coordinate.values + each[v].coordinate.knots
        for v, knots in noises.items():
            self.owners.append(knots := doubles(knots, (2, len(knots[0]))))
            each[v].noise = scale_line_of(knots)
        return 0

    cdef int add_member(self, int u, int v, bint is_suitable) except -1:
        if not is_suitable:
            raise InputError(f"the form of node {v} is wrong")
        self.families.append(u)
        self.inputs.append(u + self.model.nodes * (self.model.departures[u].coordinate.knots > 0))
        return 0

    cdef int take_families(self, list forms) except -1:
        cdef int u, v, width
        cdef const int *levels = self.levels.items
        self.family_start, self.first_effect, self.first_number = ints_from([0]), Ints(), Ints()
        self.first_split, self.families, self.inputs = Ints(), Ints(), Ints()
        for v, (cells, effects, slopes, width, splits, _) in enumerate(forms):
            for u in cells:
                self.add_member(u, v, 0 <= u < v and levels[u])
            self.first_effect.append(self.families.count)
            for u in effects:
                self.add_member(u, v, 0 <= u < v and width and (levels[u] or levels[v]))
            self.first_split.append(self.families.count)
            for u in splits:
                self.add_member(u, v, 0 <= u < v and (width or not levels[v]))
            self.first_number.append(self.families.count)
            for u in slopes:
                self.add_member(
                    u, v, 0 <= u < v and not levels[u] and (self.model.is_plain or not levels[v]))
            self.add_member(
                v, v, not width or (width in (1, levels[v]) and levels[v] <= MOST_REGRESSED_LEVELS))
            self.family_start.append(self.families.count)
        self.model.family_start, self.model.families = self.family_start.items, self.families.items
        self.model.first_effect, self.model.inputs = self.first_effect.items, self.inputs.items
        self.model.first_split = self.first_split.items
        self.model.first_number = self.first_number.items
        return 0

    cdef int64_t lay_forests_out(self, int v, sizes, int64_t start) except -1:
        cdef forest *each = <forest *>self.model.forests + 2 * v
        cdef bint has_splits = self.model.first_split[v] < self.model.first_number[v]
        cdef int i
        if has_splits != any([trees for trees, _ in sizes]) or len(sizes) > 2:
            raise InputError(f"the trees of node {v} are wrong")
        for i, (trees, depth) in enumerate(sizes):
            if not (0 <= trees <= 2**16 and 0 < depth <= MOST_TREE_DEPTH):
                raise InputError(f"the trees of node {v} are wrong")
            each[i] = forest(trees, depth, 1 if i else max(self.model.widths[v], 1), start)
            start += each[i].trees * tree_size(&each[i])
        return start

    cdef int lay_tables_out(self, list forms) except -1:
        cdef network *model = &self.model
        cdef int v, at
        cdef double cells
        self.table_start, self.moment_start = np.zeros((2, model.nodes + 1), np.int64)
        self.owners.append(np.zeros(self.families.count, np.int64))
        cdef int64_t[::1] tables = self.table_start, moments = self.moment_start
        cdef int64_t[::1] effects = self.owners[-1]
        model.table_start, model.moment_start = &tables[0], &moments[0]
        model.effect_at = &effects[0]
        self.owners.append(np.zeros(2 * model.nodes * sizeof(forest), np.uint8))
        model.forests = <forest *>address_of(self.owners[-1])
        for v in range(model.nodes):
            cells = 1
            for at in range(model.family_start[v], model.first_effect[v]):
                cells *= model.levels[model.families[at]]
            if cells * row_size(model, v) > MOST_TABLE_CELLS:
                raise OverflowError
            tables[v + 1] = tables[v] + <int64_t>cells * row_size(model, v)
            effects[model.family_start[v + 1] - 1] = tables[v + 1]
            if model.widths[v]:
                tables[v + 1] += max(model.levels[v], 1)
            for at in range(model.first_effect[v], model.first_split[v]):
                effects[at] = tables[v + 1]
                tables[v + 1] += max(model.levels[model.families[at]], 1) * model.widths[v]
            if forms[v][4] or forms[v][5]:
                tables[v + 1] = self.lay_forests_out(v, forms[v][5], tables[v + 1])
            cells *= max(model.levels[v], 1)
            moments[v + 1] = moments[v] + <int64_t>cells * moment_size(model, v)
        return 0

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
