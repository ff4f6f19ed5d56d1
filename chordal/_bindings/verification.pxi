MAX_AXIOM_NODES = lib.CHORDAL_MAX_AXIOM_NODES

CLAIMS = {
    "recovery": lib.CHORDAL_CLAIM_RECOVERY,
    "minimal-imap": lib.CHORDAL_CLAIM_MINIMAL_IMAP,
    "imap": lib.CHORDAL_CLAIM_IMAP,
    "chordal": lib.CHORDAL_CLAIM_CHORDAL,
}

FAULTS = {
    lib.CHORDAL_FAULT_MISSING_EDGE: "not an I-map: the edge {} - {} is missing",
    lib.CHORDAL_FAULT_EXTRA_EDGE: "not recovered: the edge {} - {} is extra",
    lib.CHORDAL_FAULT_NOT_CHORDAL: "the learned graph is not chordal",
    lib.CHORDAL_FAULT_NEEDLESS_FILL: "not minimal: the fill edge {} - {} is not needed",
    lib.CHORDAL_FAULT_JUDGED: "",
}


cdef int call_learner(
        void *function, const lib.chordal_oracle *oracle, lib.chordal_graph *learned
) except -1 with gil:
    cdef OracleHandle handle = OracleHandle()
    handle.oracle = chordal_oracle_share(oracle)
    handle.labels = numbered_labels(lib.chordal_oracle_nodes(oracle))
    cdef Graph graph = (<object>function)(handle)
    for u, v in graph.edges:
        check(lib.chordal_graph_add_edge(
            learned, handle.labels.position(u), handle.labels.position(v)))
    return lib.CHORDAL_CONTINUE


def function_learner(function):
    cdef LearnerHandle handle = LearnerHandle.__new__(LearnerHandle)
    handle.function = function
    check(lib.chordal_learner_from_function(
        <lib.chordal_learner_fn>call_learner, <void *>function, &handle.learner))
    return handle


cdef tuple report_contents(const lib.chordal_report *report):
    cdef const lib.chordal_counterexample *found
    cdef uint64_t tests, left = lib.chordal_report_tests(report)
    cdef int order = 0
    by_order, examples = {}, []
    while left:
        tests = lib.chordal_report_tests_of_order(report, order)
        if tests:
            by_order[order] = tests
        left -= tests
        order += 1
    while True:
        found = lib.chordal_report_counterexample(report, len(examples))
        if found == NULL:
            break
        shrunk = member_text(found.graph, found.arcs).decode()
        reason = FAULTS[found.fault].format(found.u, found.v)
        output = None if found.output == NULL else encoded(found.output, False).decode()
        examples.append((found.index, found.failures_before, shrunk, reason, output))
    counts = lib.chordal_report_chordal(report), lib.chordal_report_failures(report)
    return *counts, by_order, examples


ctypedef int (*property_fn)(const uint64_t *rows, int nodes, int words) noexcept nogil


cdef struct judge_context:
    void *function
    char *culprit  # the graph on which a function failed
    size_t culprit_length


cdef int call_judge(judge_context *context, const lib.chordal_case *tried) except -1 with gil:
    arcs = None if tried.arcs == NULL else arcs_from(tried.arcs, tried.graph)
    output = None if tried.output == NULL else numbered_graph(copied_rows(tried.output))
    graph = numbered_graph(copied_rows(tried.graph))
    return <bint>(<object>context.function)(graph, arcs, output, tried.shrunk != 0)


cdef int call_property(void *context, const lib.chordal_case *tried) noexcept nogil:
    cdef property_fn function = <property_fn>(<judge_context *>context).function
    cdef const uint64_t *rows = tried.arcs
    if rows == NULL:
        rows = lib.chordal_graph_rows(tried.graph)
    cdef int holds = function(
        rows, lib.chordal_graph_nodes(tried.graph), lib.chordal_graph_words(tried.graph))
    return 1 if tried.shrunk and holds == lib.CHORDAL_FAIL else holds


cdef void note_culprit(void *context, const lib.chordal_case *tried) noexcept nogil:
    # An exception is pending, so this must not touch Python.
    cdef judge_context *notes = <judge_context *>context
    notes.culprit_length = write_member(tried.graph, tried.arcs, NULL, 0)
    notes.culprit = <char *>malloc(notes.culprit_length)
    if notes.culprit != NULL:
        write_member(tried.graph, tried.arcs, notes.culprit, notes.culprit_length)


@cython.final
cdef class ConjectureHandle:
    """For one check. `claim` is a name, a Python judge, or the address of a compiled property."""
    cdef lib.chordal_conjecture conjecture
    cdef judge_context context
    cdef object owners
    cdef bint calls_python

    def __init__(self, LearnerHandle learner, claim):
        self.owners = learner, claim
        self.conjecture.context = &self.context
        self.conjecture.blame = note_culprit
        if learner is not None:
            self.conjecture.learner = learner.learner
            self.calls_python = learner.function is not None
        if isinstance(claim, str):
            self.conjecture.claim = CLAIMS[claim]
        elif isinstance(claim, int):
            self.context.function = <void *><uintptr_t>claim
            self.conjecture.judge = call_property
        else:
            self.context.function = <void *>claim
            self.conjecture.judge = <lib.chordal_judge_fn>call_judge
            self.calls_python = True

    def __dealloc__(self):
        free(self.context.culprit)

    @property
    def culprit(self):
        if self.context.culprit == NULL:
            return None
        return self.context.culprit[:self.context.culprit_length].decode()

    def check(self, FamilyHandle family not None, int shrink, int keep, int workers, progress):
        """How many are chordal and how many fail, the tests by order, and the counterexamples."""
        cdef lib.chordal_monitor monitor = monitor_for(progress)
        cdef lib.chordal_report *report
        if self.calls_python:
            # Python runs one thread at a time, and its exceptions must reach this one.
            status = lib.chordal_check(
                &self.conjecture, family.family, shrink, keep, 1, &monitor, &report)
        else:
            with nogil:
                status = lib.chordal_check(
                    &self.conjecture, family.family, shrink, keep, workers, &monitor, &report)
        check(status)
        try:
            return report_contents(report)
        finally:
            lib.chordal_report_free(report)


cdef int call_model(void *context, unsigned xs, unsigned ys, unsigned given) except -1 with gil:
    subsets, independent = <tuple>context
    PyErr_CheckSignals()
    answer = independent(subsets[xs], subsets[ys], subsets[given])
    return yes_or_no(answer, subsets[xs], subsets[ys])


def axiom_witnesses(list subsets, independent):
    """`subsets` has the set for each bit mask. Returns masks, or None, for each axiom."""
    cdef lib.chordal_witness witnesses[7]
    context = subsets, independent
    check(lib.chordal_check_axioms((<object>len(subsets)).bit_length() - 1,
                                   <lib.chordal_model_fn>call_model, <void *>context, witnesses))
    return [witnesses[i].sets if witnesses[i].fails else None for i in range(7)]
