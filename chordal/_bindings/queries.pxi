# Questions to a network, as csrc/model/queries.h and classes.h describe them.

@cython.final
cdef class Classes:
    """Each has a network, its tables with their logarithms, its places for the nodes of the jobs'
    own network, and the logarithm of its share."""
    cdef hidden_class *each
    cdef int count
    cdef list owners, levels

    def __cinit__(self, list classes):
        cdef Network structure
        cdef Ints ranks
        cdef hidden_class *own
        self.count = len(classes)
        self.owners = [np.zeros(self.count * sizeof(hidden_class), np.uint8)]
        own = self.each = <hidden_class *>address_of(self.owners[0])
        for structure, tables, places, log_share in classes:
            own.model, own.log_share, ranks = structure.model, log_share, ints_from(places)
            if sorted(places) != list(range(own.model.nodes)):
                raise InputError("a class has no place for a node")
            levels = [own.model.levels[at] for at in places]
            if levels != (self.levels or levels):
                raise InputError("the classes are of other nodes")
            self.levels, own.places = levels, ranks.items
            tables = doubles(tables, (2, structure.table_start[-1]))
            own.model.tables = <double *>address_of(tables)
            own.model.log_tables = own.model.tables + own.model.table_start[own.model.nodes]
            self.owners.append((structure, tables, ranks))
            own += 1


@cython.final
cdef class QueryJob:
    """Rows and evidence. Each method also fills `verdicts` in, with each row's log-evidence and
    error. One that would take too large a table raises OverflowError.

    `tables` holds the network's tables and their logarithms. `ranges` maps numbers to their ends,
    and `likelihoods` maps categories to that of each level. `classes` answer in place of the
    network, except to `moments`, `joint_normal` and `most_probable`.
    """
    cdef mixture_job job
    cdef network model
    cdef lib.chordal_monitor monitor
    cdef Ints asked
    cdef Network structure
    cdef list owners
    cdef readonly object verdicts

    def __cinit__(self, Network structure not None, tables, rows, asked=None, dict ranges=None,
                  dict likelihoods=None, int draws=1, uint64_t seed=0, int enough=0,
                  Classes classes=None):
        cdef int v, count = structure.model.nodes
        cdef uintptr_t[::1] addresses
        if draws < 1:
            raise InputError("there must be a draw at least")
        self.structure, self.model, self.owners = structure, structure.model, []
        self.monitor, self.verdicts = monitor_for(None), np.zeros((len(rows), 2))
        self.job.whole.model, self.job.whole.monitor = &self.model, &self.monitor
        self.job.whole.row_count = len(rows)
        self.job.whole.rows = <double *>self.keep(doubles(rows, (len(rows), count)))
        self.job.whole.verdicts = <verdict *>self.keep(self.verdicts)
        cdef question *asking = &self.job.whole.asking
        asking.draws, asking.seed, asking.enough = draws, seed, enough
        if classes is not None:
            if classes.levels != list_from(self.model.levels, count):
                raise InputError("the classes are of other nodes")
            self.owners.append(classes)
            self.job.classes, self.job.count = classes.each, classes.count
        if tables is not None:
            tables = doubles(tables, (2, self.model.table_start[count]))
            self.model.tables = <double *>self.keep(tables)
            self.model.log_tables = self.model.tables + self.model.table_start[count]
        self.asked = ints_from([] if asked is None else asked)
        if asked is not None:
            flags = bytearray(count)
            for v in asked:
                flags[self.node(v)] = 1
            self.owners.append(flags)
            asking.asked = <uint8_t *><char *>flags
        if ranges:
            ends = np.repeat([[-INFINITY], [INFINITY]], count, axis=1)
            for v, pair in ranges.items():
                ends[:, self.node(v)] = pair
            asking.low = <double *>self.keep(ends)
            asking.high = asking.low + count
        if likelihoods:
            addresses = np.zeros(count, np.uintp)
            for v, own in likelihoods.items():
                if not 0 < len(own) == self.model.levels[self.node(v)]:
                    raise InputError("there must be one likelihood for each level")
                with np.errstate(divide="ignore"):
                    addresses[v] = <uintptr_t>self.keep(np.log(np.array(own, float)))
            asking.log_likelihoods = <const double **>self.keep(addresses.base)

    cdef void *keep(self, object array) except? NULL:
        self.owners.append(array)
        return address_of(array)

    cdef int node(self, int v) except -1:
        if not 0 <= v < self.model.nodes:
            raise IndexError(v)
        return v

    cdef int ready(self, bint one_row=False) except -1:
        if self.model.tables == NULL or (one_row and self.job.whole.row_count != 1):
            raise InputError("this needs the tables, and some questions take only one row")
        return 0

    cdef int check(self, lib.chordal_status status) except -1:
        if status == lib.CHORDAL_TOO_LARGE:
            raise OverflowError
        return check(status)

    def score(self):
        self.ready()
        with nogil:
            status = chordal_mixture_score(&self.job, NULL)
        self.check(status)
        return self.verdicts[:, 0]

    def class_chances(self):
        self.ready()
        found = np.ones((self.job.whole.row_count, max(self.job.count, 1)))
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_mixture_score(&self.job, out)
        self.check(status)
        return found

    def predict(self, dict knots):
        """The asked nodes' columns, side by side in the order of the nodes."""
        self.ready()
        widths = np.zeros(self.model.nodes + 1, np.int64)
        cdef scale_line *lines = <scale_line *>self.keep(
            np.zeros(self.model.nodes * sizeof(scale_line), np.uint8))
        cdef int v
        for v in list_from(self.asked.items, self.asked.count):
            widths[v + 1] = max(self.model.levels[v], 1)
            if not self.model.levels[v]:
                lines[v] = scale_line_of(knots[v])
        cdef const int64_t *starts = <int64_t *>self.keep(widths.cumsum())
        found = np.zeros((self.job.whole.row_count, widths.sum()))
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_mixture_predict(&self.job, lines, starts, out)
        self.check(status)
        return found

    def moments(self, const double[::1] weights):
        """Without tables, only those of the families that are wholly observed."""
        cdef const double *counts = optional_doubles(weights, self.job.whole.row_count)
        found = np.zeros(self.structure.moment_start[-1])
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_add_moments(&self.job.whole, counts, self.model.tables != NULL, out)
        self.check(status)
        return found

    def draw(self, size_t copies, noise):
        """Each row comes so many times, with its gaps drawn. `noise` has the same shape."""
        self.ready()
        shape = self.job.whole.row_count * copies, self.model.nodes
        cdef const double *chances = <double *>self.keep(doubles(noise, shape))
        found = np.zeros(shape)
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_mixture_draw(&self.job, copies, chances, out)
        self.check(status)
        return found

    def joint_levels(self):
        self.ready(True)
        cdef double cells = 1
        cdef int i
        for i in range(self.asked.count):
            cells *= self.model.levels[self.asked.items[i]]
        if not 0 < cells <= MOST_TABLE_CELLS:
            raise OverflowError
        found = np.zeros(<size_t>cells)
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_mixture_joint_levels(
                &self.job, self.asked.items, self.asked.count, out)
        self.check(status)
        return found

    def joint_normal(self):
        self.ready(True)
        mean, covariance = np.zeros(self.asked.count), np.zeros((self.asked.count,) * 2)
        cdef double *means = <double *>address_of(mean)
        cdef double *entries = <double *>address_of(covariance)
        with nogil:
            status = chordal_joint_normal(
                &self.job.whole, self.asked.items, self.asked.count, means, entries)
        self.check(status)
        return mean, covariance

    def marginals(self):
        """The terms of each asked node's mixture."""
        self.ready(True)
        room = np.zeros(self.model.nodes * sizeof(mixture), np.uint8)
        cdef mixture *of_node = <mixture *>address_of(room)
        cdef int v
        try:
            with nogil:
                status = chordal_mixture_marginals(&self.job, of_node)
            self.check(status)
            found = []
            for v in list_from(self.asked.items, self.asked.count):
                found.append(np.empty((of_node[v].count, 3)))
                if of_node[v].count:
                    memcpy(address_of(found[-1]), of_node[v].terms, found[-1].nbytes)
            return found
        finally:
            for v in range(self.model.nodes):
                chordal_free(of_node[v].terms)

    def most_probable(self):
        self.ready(True)
        found = np.zeros(self.model.nodes)
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_most_probable(&self.job.whole, out)
        self.check(status)
        return found
