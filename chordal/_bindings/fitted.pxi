# A whole model and questions to it, as csrc/model/fitted.h and cases.h describe them.

ROW_DRAWS = (MOST_ROW_DRAWS, ENOUGH_ROW_DRAWS)


class ImpossibleError(InputError):
    """For the caller to restate, with the evidence concerned."""


cdef int check_answer(lib.chordal_status status) except -1:
    if status == lib.CHORDAL_TOO_LARGE:
        raise OverflowError
    if status == lib.CHORDAL_IMPOSSIBLE:
        raise ImpossibleError("the evidence is impossible")
    return check(status)


@cython.final
cdef class Fitted:
    """Nodes go by position. `tables` holds the network's tables and their logarithms, and each of
    the `classes` has a network, such tables, its ranks of the nodes, and the logarithm of its
    share. A table of cells has a row for each node."""
    cdef fitted_model model
    cdef Network structure
    cdef list owners

    def __cinit__(self, Network structure not None, tables, list ranks, list classes, dict scales,
                  dict bin_means, double unseen, list takes_unseen):
        self.structure, self.owners, self.model.unseen = structure, [scales], unseen
        self.take_network(&self.model.whole, structure, tables, ranks)
        cdef fitted_node *nodes = <fitted_node *>self.room(len(ranks) * sizeof(fitted_node))
        cdef int v, rank
        for v, rank in enumerate(ranks):
            nodes[v].rank, nodes[v].levels = rank, structure.model.levels[rank]
            nodes[v].takes_unseen = takes_unseen[v]
            if not nodes[v].levels:
                nodes[v].scale = (<NumberScale?>scales[v]).scale
            elif v in bin_means:
                self.owners.append(means := doubles(bin_means[v], (nodes[v].levels,)))
                nodes[v].bin_means = <double *>address_of(means)
        self.model.nodes = nodes
        self.take_classes(classes)

    cdef void *room(self, size_t size) except? NULL:
        self.owners.append(np.zeros(size, np.uint8))
        return address_of(self.owners[-1])

    cdef int take_network(self, network *out, Network structure, tables, list ranks) except -1:
        if sorted(ranks) != list(range(self.structure.model.nodes)):
            raise InputError("a node has no rank")
        if structure.model.nodes != len(ranks):
            raise InputError("the classes are of other nodes")
        self.owners.append((structure, structure.with_tables(tables, out)))
        return 0

    cdef int take_classes(self, list classes) except -1:
        cdef hidden_class *own = <hidden_class *>self.room(len(classes) * sizeof(hidden_class))
        cdef int *places
        cdef int v
        self.model.classes, self.model.class_count = own, len(classes)
        for structure, tables, ranks, own.log_share in classes:
            self.take_network(&own.model, <Network?>structure, tables, ranks)
            own.places = places = <int *>self.room(len(ranks) * sizeof(int))
            for v, rank in enumerate(ranks):
                places[self.model.nodes[v].rank] = rank
                if own.model.levels[<int>rank] != self.model.nodes[v].levels:
                    raise InputError("the classes are of other nodes")
            own += 1
        return 0

    cdef const fitted_node *node(self, int v) except NULL:
        if not 0 <= v < self.model.whole.nodes:
            raise IndexError(v)
        return self.model.nodes + v

    cdef Ints distinct(self, list nodes):
        for v in nodes:
            self.node(v)
        if len(set(nodes)) < len(nodes):
            raise InputError("a node is asked twice")
        return ints_from(nodes)

    cdef tuple prepare(self, table_job *job, cells, draws, const lib.chordal_monitor *monitor):
        """Returns the verdicts, and what else the job borrows."""
        cells = doubles(cells, (self.model.whole.nodes, len(cells[0])))
        verdicts = np.zeros((cells.shape[1], 2))
        job.model, job.monitor, job.rows = &self.model, monitor, cells.shape[1]
        job.cells, job.verdicts = <double *>address_of(cells), <verdict *>address_of(verdicts)
        job.draws, job.enough = draws
        if job.draws < 1:
            raise InputError("there must be a draw at least")
        return verdicts, cells

    def score(self, cells, draws, bint in_own_units):
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef table_job job
        verdicts, cells = self.prepare(&job, cells, draws, &monitor)
        with nogil:
            status = chordal_score_table(&job, in_own_units)
        check_answer(status)
        return verdicts[:, 0]

    def predict(self, cells, draws, list nodes):
        """The nodes' columns side by side, and each row's log-evidence and error."""
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef Ints asked = self.distinct(nodes)
        cdef table_job job
        verdicts, cells = self.prepare(&job, cells, draws, &monitor)
        found = np.empty((job.rows, sum([max(self.node(v).levels, 1) for v in nodes])))
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_predict_table(&job, asked.items, asked.count, out)
        check_answer(status)
        return found, verdicts

    def best(self, int v, answers):
        """From a node's columns of `predict`."""
        cdef const fitted_node *own = self.node(v)
        cdef size_t row, width = max(own.levels, 1)
        answers, found = doubles(answers, (len(answers), width)), np.empty(len(answers))
        cdef const double *each = <double *>address_of(answers)
        cdef double *out = <double *>address_of(found)
        for row in range(<size_t>len(found)):
            out[row] = chordal_best_answer(own, each + row * width)
        return found


@cython.final
cdef class FittedCase:
    """A model and an `Evidence`. Making it, and each question, may raise ImpossibleError. A
    question that would take too large a table raises OverflowError."""
    cdef model_case case
    cdef Fitted fitted
    cdef node_evidence *known
    cdef lib.chordal_monitor monitor
    cdef list owners

    def __cinit__(self, Fitted fitted not None, evidence):
        self.fitted, self.monitor = fitted, monitor_for(None)
        self.owners = [np.zeros(fitted.model.whole.nodes * sizeof(node_evidence), np.uint8)]
        self.known = <node_evidence *>address_of(self.owners[0])
        cdef int v, levels
        for v, value in evidence.values.items():
            levels = fitted.node(v).levels
            if levels and not 0 <= value < levels:
                raise IndexError(value)
            self.known[v].has_value, self.known[v].value = True, value
        for v, within in evidence.ranges.items():
            if fitted.node(v).levels:
                raise InputError("only a number has a range")
            self.known[v].has_range, self.known[v].range = True, value_range_of(within)
        for v, likelihoods in evidence.levels.items():
            self.owners.append(own := doubles(likelihoods, (fitted.node(v).levels,)))
            self.known[v].likelihoods = <double *>address_of(own)
        check_answer(chordal_open_case(
            &fitted.model, self.known, evidence.unseen, &self.monitor, &self.case))

    def __dealloc__(self):
        chordal_close_case(&self.case)

    @property
    def log_evidence(self):
        """As the latest question found it."""
        return self.case.log_evidence

    @property
    def row(self):
        """In scores, and by rank."""
        found = np.empty((1, self.fitted.model.whole.nodes))
        memcpy(address_of(found), self.case.job.whole.rows, found.nbytes)
        return found

    def levels(self, list nodes):
        """The joint probabilities, whether they are exact, and their largest error."""
        cdef Ints asked = self.fitted.distinct(nodes)
        cdef pooled_error spread
        cdef double hidden_cells = 1
        cdef int v
        for v in nodes:
            hidden_cells *= 1 if self.known[v].has_value else self.fitted.node(v).levels
        if not 0 < hidden_cells <= MOST_TABLE_CELLS:
            raise OverflowError
        found = np.empty([self.fitted.node(v).levels for v in nodes])
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_case_levels(&self.case, asked.items, asked.count, out, &spread)
        check_answer(status)
        return found, spread.repeats == 1, spread.error

    def marginals(self, list nodes):
        """For each node its terms, whether they are exact, and the error; and of a number the mean,
        the standard deviation and the bounds."""
        cdef Ints asked = self.fitted.distinct(nodes)
        room = np.zeros(asked.count * sizeof(pooled_node), np.uint8)
        cdef pooled_node *each = <pooled_node *>address_of(room)
        cdef int i
        try:
            with nogil:
                status = chordal_case_marginals(&self.case, asked.items, asked.count, each)
            check_answer(status)
            return [marginal_from(each + i) for i in range(asked.count)]
        finally:
            for i in range(asked.count):
                chordal_free(each[i].all.terms)

    def normal(self, list nodes):
        cdef Ints asked = self.fitted.distinct(nodes)
        if any([self.fitted.node(v).levels for v in nodes]):
            raise InputError("only numbers are normal")
        mean, covariance = np.empty(asked.count), np.empty((asked.count,) * 2)
        cdef double *means = <double *>address_of(mean)
        cdef double *entries = <double *>address_of(covariance)
        with nogil:
            status = chordal_case_normal(&self.case, asked.items, asked.count, means, entries)
        check_answer(status)
        return mean, covariance

    def draws(self, noise, uint64_t seed):
        """`noise` has a row for each draw, and the answer has one for each node."""
        cdef size_t rows = len(noise)
        noise = doubles(noise, (rows, self.fitted.model.whole.nodes))
        found = np.empty((self.fitted.model.whole.nodes, rows))
        cdef const double *chances = <double *>address_of(noise)
        cdef double *out = <double *>address_of(found)
        with nogil:
            status = chordal_case_draws(&self.case, rows, seed, chances, out)
        check_answer(status)
        return found


cdef tuple marginal_from(const pooled_node *node):
    terms = np.empty((node.all.count, 3))
    memcpy(address_of(terms), node.all.terms, terms.nbytes)
    bounds = node.bounds[0], node.bounds[1]
    return terms, node.spread.repeats == 1, node.spread.error, node.mean, node.deviation, bounds
