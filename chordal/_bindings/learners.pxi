METHODS = {
    "recovery": lib.CHORDAL_RECOVERY,
    "minimal-imap": lib.CHORDAL_MINIMAL_IMAP,
    "splitting-paper": lib.CHORDAL_SPLITTING_PAPER,
    "splitting-frugal": lib.CHORDAL_SPLITTING_FRUGAL,
    "full-order": lib.CHORDAL_FULL_ORDER,
    "stepwise": lib.CHORDAL_STEPWISE,
    "robust": lib.CHORDAL_ROBUST,
    "blanket": lib.CHORDAL_BLANKET,
}

CRITERIA = {
    "fwer": lib.CHORDAL_FWER,
    "aic": lib.CHORDAL_AIC,
    "bic": lib.CHORDAL_BIC,
    "penalty": lib.CHORDAL_PENALTY,
}

REASONS = {
    lib.CHORDAL_REASON_SEPARATED: "separated",
    lib.CHORDAL_REASON_DEPENDENT: "dependent",
    lib.CHORDAL_REASON_FIXED: "fixed",
    lib.CHORDAL_REASON_UNDECIDED: "undecided",
    lib.CHORDAL_REASON_CHOSEN: "chosen",
    lib.CHORDAL_REASON_REJECTED: "rejected",
    lib.CHORDAL_REASON_FILL: "fill",
    lib.CHORDAL_REASON_EXCLUDED: "excluded",
}


cdef int call_prefetch(void *function, const answer_table *table, size_t first, size_t count,
                       const lib.chordal_monitor *monitor) except -1 with gil:
    cdef const stored_answer *a
    questions = []
    for i in range(count):
        a = &table.items[first + i]
        questions.append((a.x, a.y, tuple(list_from(given_in(table, a), a.size))))
    steps = (<object>function)(questions)
    try:
        for answered in steps:
            check_poll(monitor.poll(monitor.context, answered, 0))
    except StopRun:
        return lib.CHORDAL_STOP
    finally:
        steps.close()
    return lib.CHORDAL_CONTINUE


cdef int check_poll(int returned) except -1:
    if returned == lib.CHORDAL_CONTINUE:
        return 0
    stopped = returned == lib.CHORDAL_STOP
    return check(lib.CHORDAL_STOPPED if stopped else lib.CHORDAL_CALLBACK_FAILED)


@cython.final
cdef class LearnerHandle:
    cdef lib.chordal_learner *learner
    cdef object function  # for verification, in place of a method
    cdef object prefetch

    def __init__(self, method, max_order=None, max_tests=None, timeout=None):
        check(lib.chordal_learner_new(METHODS[method], &self.learner))
        if max_order is not None:
            check(lib.chordal_learner_set_max_order(self.learner, min(max_order, MAX_NODES)))
        if max_tests is not None:
            check(lib.chordal_learner_set_max_tests(self.learner, min(max_tests, 1 << 63)))
        if timeout is not None:
            check(lib.chordal_learner_set_timeout(self.learner, timeout))

    def __dealloc__(self):
        lib.chordal_learner_free(self.learner)

    def set_search(self, criterion, double value, int max_width, int workers):
        check(lib.chordal_learner_set_criterion(self.learner, CRITERIA[criterion], value))
        check(lib.chordal_learner_set_max_width(self.learner, max_width))
        check(lib.chordal_learner_set_workers(self.learner, workers))

    def set_effort(self, double effort, bint exact):
        check(lib.chordal_learner_set_effort(self.learner, effort))
        check(lib.chordal_learner_set_exact(self.learner, exact))

    def set_prefetch(self, function):
        """A generator function. It is handed each batch of questions just before they are asked,
        and yields how many are answered whenever the run may look at its clock."""
        self.prefetch = function
        (<learner_layout *>self.learner).prefetch = <prefetch_fn>call_prefetch
        (<learner_layout *>self.learner).prefetch_context = <void *>function

    def set_constraints(self, Graph required, Graph forbidden):
        check(lib.chordal_learner_set_constraints(
            self.learner,
            NULL if required is None else required.rows.graph,
            NULL if forbidden is None else forbidden.rows.graph))

    def set_shortcuts(self, bint allowed):
        check(lib.chordal_learner_set_shortcuts(self.learner, allowed))

    def width_cap(self, OracleHandle oracle not None):
        """The greatest width that a run may reach, and the name of what sets it."""
        cdef width_cap cap = chordal_width_cap(self.learner, oracle.oracle)
        return cap.width, ("nodes", "max_width", "max_order", "rows")[cap.limit]

    def run(self, OracleHandle oracle not None, progress):
        cdef Outcome outcome = Outcome()
        cdef lib.chordal_monitor monitor = monitor_for(progress)
        outcome.labels = oracle.labels
        if oracle.calls_python:
            # Taking the GIL back for every question could cost 5 ms each.
            status = lib.chordal_run(self.learner, oracle.oracle, &monitor, &outcome.result)
        else:
            with nogil:
                status = lib.chordal_run(self.learner, oracle.oracle, &monitor, &outcome.result)
        oracle.check(status)
        return outcome


@cython.final
cdef class Outcome:
    """A C result."""
    cdef lib.chordal_result *result
    cdef readonly Labels labels

    def __dealloc__(self):
        lib.chordal_result_free(self.result)

    def graph(self):
        cdef Rows rows = Rows()
        rows.lender = self
        rows.graph = <lib.chordal_graph *>lib.chordal_result_graph(self.result)
        return graph_of(rows, self.labels)

    def direct(self):
        """The direct edges, or None if the method does not tell them from fill."""
        cdef Rows rows = Rows()
        check(lib.chordal_result_direct(self.result, &rows.graph))
        return None if rows.graph == NULL else graph_of(rows, self.labels)

    def finished(self):
        return lib.chordal_result_finished(self.result) != 0

    def optimal(self):
        return lib.chordal_result_optimal(self.result) != 0

    def tests_by_order(self):
        counts = [lib.chordal_result_tests_of_order(self.result, order)
                  for order in range(len(self.labels))]
        return {order: count for order, count in enumerate(counts) if count}

    def explain(self, u, v):
        """The reason's name, and its set as a list of labels."""
        cdef int a = self.labels.position(u), b = self.labels.position(v), size
        if a == b:
            raise InputError(f"explain needs two different nodes, and got {u!r} twice")
        cdef Ints members = Ints(len(self.labels))
        cdef lib.chordal_reason reason
        check(lib.chordal_result_explain(self.result, a, b, &reason, members.items, &size))
        return REASONS[reason], self.labels.at(members.items, size)

    def answer(self, u, v):
        """The figures of the answer that decided a pair, or None if none is on record."""
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        cdef lib.chordal_test test
        return figures_of(test) if lib.chordal_result_answer(self.result, a, b, &test) else None

    def state(self):
        """Plain values from which restored_outcome makes this again. Pickles hold them."""
        cdef result_layout *result = <result_layout *>self.result
        cdef ledger *book = &result.ledger
        state = {
            "method": result.method,
            "nodes": self.labels.nodes,
            "graph": stored_rows(result.graph),
            "finished": self.finished(),
            "optimal": self.optimal(),
            "tests_by_order": self.tests_by_order(),
            "sets": [list_from(book.sets + book.starts[i] + 1, book.sets[book.starts[i]])
                     for i in range(book.start_count)],
            "planes": {i: words_of(book.planes[i], result.graph).tobytes()
                       for i in range(LEDGER_PLANES) if book.planes[i] != NULL},
        }
        if result.decisions.of_pair != NULL:
            state["decisions"] = stored_decisions(&result.decisions, len(self.labels))
        return state


def restored_outcome(state):
    cdef Outcome outcome = Outcome()
    outcome.labels = Labels(state["nodes"])
    cdef int nodes = len(outcome.labels)
    check(chordal_result_new(state["method"], nodes, &outcome.result))
    cdef result_layout *result = <result_layout *>outcome.result
    cdef Rows rows = restored_rows(nodes, state["graph"][0], state["graph"][1])
    result.graph, rows.graph = rows.graph, result.graph
    result.finished, result.optimal = state["finished"], state.get("optimal", False)
    for order, count in state["tests_by_order"].items():
        result.tests_by_order[<int>whole_number("a stored order", order, most=nodes)] = count
        result.tests += count

    cdef uint64_t[::1] members = np.zeros(lib.chordal_graph_words(result.graph), np.uint64)
    cdef Ints listed
    cdef int plane
    for stored in state["sets"]:
        listed = ints_from(stored)
        if not set_from_list(&members[0], listed.items, listed.count, nodes):
            raise InputError("the pickled result is damaged: a separator has an unknown node")
        check(chordal_ledger_append(&result.ledger, &members[0]))
    for number, words in state["planes"].items():
        plane = whole_number("a stored plane", number, most=LEDGER_PLANES - 1)
        check(chordal_ledger_need_plane(&result.ledger, plane))
        load_words(result.ledger.planes[plane], result.graph, words)
    if "decisions" in state:
        restore_decisions(&result.decisions, nodes, state["decisions"])
    return outcome
