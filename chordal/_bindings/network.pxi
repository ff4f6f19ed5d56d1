MAX_TABLE_CELLS = MOST_TABLE_CELLS


@cython.final
cdef class Network:
    """Discrete tables for propagation. Each family lists earlier nodes, and then its own."""
    cdef network model
    cdef Ints levels, family_start, families
    cdef const int64_t[::1] table_start
    cdef const double[::1] log_tables

    def __cinit__(self, levels, families, log_tables):
        self.levels, self.family_start, self.families = ints_from(levels), ints_from([0]), Ints()
        for v, (family, table) in enumerate(zip(families, log_tables, strict=True)):
            shape = tuple([levels[u] for u in family])
            ordered = family[-1] == v and all([0 <= u < v for u in family[:-1]])
            if not (ordered and 0 < table.size == np.prod(shape, dtype=float) <= MAX_TABLE_CELLS):
                raise InputError(f"the table of node {v} does not fit its family")
            for u in family:
                self.families.append(u)
            self.family_start.append(self.families.count)
        if not 0 < len(families) == len(levels):
            raise InputError("there must be one table for each node")
        self.table_start = np.cumsum([0] + [table.size for table in log_tables], dtype=np.int64)
        self.log_tables = np.concatenate([table.ravel() for table in log_tables])
        self.model = network(len(levels), self.levels.items, self.family_start.items,
                             self.families.items, &self.table_start[0], &self.log_tables[0])

    cdef int propagate(self, const int *evidence, size_t rows, Ints query,
                       double[::1] out) except -1:
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef double *cells = &out[0]
        with nogil:
            status = chordal_propagate(
                &self.model, evidence, rows, query.items, query.count, &monitor, cells)
        if status == lib.CHORDAL_TOO_LARGE:
            raise OverflowError
        return check(status)

    def log_likelihoods(self, const int[:, ::1] rows not None):
        """Each row has a level or -1 for each node."""
        if rows.shape[1] != self.model.nodes:
            raise InputError("a row must have one cell for each node")
        out = np.empty(rows.shape[0])
        if len(out):
            self.propagate(&rows[0, 0], rows.shape[0], Ints(), out)
        return out

    def posterior(self, list query, dict evidence):
        """The flat table of P(query | evidence), and log P(evidence). Raises OverflowError if
        that would take too large a table."""
        cdef Ints row = Ints(self.model.nodes)
        cdef Py_ssize_t i, cells = 1
        cdef int v
        for v in range(self.model.nodes):
            row.items[v] = -1
        for v in [*query, *evidence]:
            if not 0 <= v < self.model.nodes:
                raise IndexError(v)
        for v, level in evidence.items():
            row.items[v] = level
        for v in query:
            cells *= self.levels.items[v]
            if cells > MOST_TABLE_CELLS:
                raise OverflowError
        table = np.zeros(cells)
        cdef double[::1] out = table
        self.propagate(row.items, 1, ints_from(query), out)

        cdef double top = -INFINITY, total = 0
        for i in range(cells):
            top = max(top, out[i])
        if top == -INFINITY:
            return table, top
        for i in range(cells):
            out[i] = exp(out[i] - top)
            total += out[i]
        for i in range(cells):
            out[i] /= total
        return table, top + log(total)
