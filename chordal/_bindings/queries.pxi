# Questions to a network, as csrc/model/queries.h and classes.h describe them.

@cython.final
cdef class QueryJob:
    """Rows in scores, with the nodes by rank. Each method also fills `verdicts` in, with each row's
    log-evidence and error. One that would take too large a table raises OverflowError.

    `tables` holds the network's tables and their logarithms, or is None.
    """
    cdef mixture_job job
    cdef network model
    cdef lib.chordal_monitor monitor
    cdef Ints asked
    cdef Network structure
    cdef list owners
    cdef readonly object verdicts

    def __cinit__(self, Network structure not None, tables, rows, asked=None, int draws=1,
                  uint64_t seed=0, int enough=0):
        cdef int v, count = structure.model.nodes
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
        if tables is not None:
            self.owners.append(structure.with_tables(tables, &self.model))
        self.asked = ints_from([] if asked is None else asked)
        if asked is not None:
            flags = bytearray(count)
            for v in asked:
                flags[self.node(v)] = 1
            self.owners.append(flags)
            asking.asked = <uint8_t *><char *>flags

    @staticmethod
    def on_model(Fitted fitted not None, rows, asked=None, **options):
        """Its classes answer in place of its network, except to `moments` and `most_probable`."""
        cdef QueryJob made = QueryJob(fitted.structure, None, rows, asked, **options)
        made.owners.append(fitted)
        made.model = fitted.model.whole
        made.job.classes, made.job.count = fitted.model.classes, fitted.model.class_count
        return made

    @staticmethod
    def on_case(FittedCase case not None, rows, asked=None):
        """With its ranges, likelihoods and number of draws."""
        cdef QueryJob made = QueryJob.on_model(case.fitted, rows, asked)
        cdef const uint8_t *flags = made.job.whole.asking.asked
        made.owners.append(case)
        made.job.whole.asking = case.case.job.whole.asking
        made.job.whole.asking.asked = flags
        return made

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

    def score(self):
        self.ready()
        with nogil:
            status = chordal_mixture_score(&self.job, NULL)
        check_answer(status)
        return self.verdicts[:, 0]

    def class_chances(self):
        self.ready()
        found = np.ones((self.job.whole.row_count, max(self.job.count, 1)))
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_mixture_score(&self.job, out)
        check_answer(status)
        return found

    def moments(self, const double[::1] weights):
        """Without tables, only those of the families that are wholly observed."""
        cdef const double *counts = optional_doubles(weights, self.job.whole.row_count)
        found = np.zeros(self.structure.moment_start[-1])
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_add_moments(&self.job.whole, counts, self.model.tables != NULL, out)
        check_answer(status)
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
        check_answer(status)
        return found

    def draw_informed(self, const uint64_t[::1] keys not None):
        """The gaps that a row says something of are drawn, as its key decides. The others stay."""
        self.ready()
        if <size_t>keys.shape[0] != self.job.whole.row_count:
            raise InputError("there must be a key for each row")
        found = np.zeros((self.job.whole.row_count, self.model.nodes))
        cdef double *out = <double *>address_of(found)
        cdef query_job keyed = self.job.whole
        keyed.asking.row_keys = <uint64_t *>address_of(keys)
        with nogil:
            status = chordal_draw_rows(&keyed, 1, out)
        check_answer(status)
        return found

    def conditional_outputs(self):
        """Of the asked nodes, after every node as its children see it. Each has a row."""
        self.ready()
        cdef int i, width = self.model.nodes
        for i in range(self.asked.count):
            width += self.model.levels[self.asked.items[i]] or 2
        found = np.zeros((width, self.job.whole.row_count))
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_conditional_outputs(
                &self.job.whole, self.asked.items, self.asked.count, out)
        check_answer(status)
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
        check_answer(status)
        return found

    def most_probable(self):
        self.ready(True)
        found = np.zeros(self.model.nodes)
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_most_probable(&self.job.whole, out)
        check_answer(status)
        return found
