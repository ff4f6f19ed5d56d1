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
}


@cython.final
cdef class FamilyHandle:
    cdef lib.chordal_family *family

    def __dealloc__(self):
        lib.chordal_family_free(self.family)

    @property
    def size(self):
        return lib.chordal_family_size(self.family)

    def graph(self, uint64_t index):
        cdef Rows rows = Rows()
        check(lib.chordal_family_graph(self.family, index, &rows.graph))
        return numbered_graph(rows)


def labelled_family(int nodes):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_labelled(nodes, &handle.family))
    return handle


def random_family(int nodes, double p, uint64_t count, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_random(nodes, p, count, seed, &handle.family))
    return handle


def random_chordal_family(int nodes, int width, uint64_t count, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_random_chordal(nodes, width, count, seed, &handle.family))
    return handle


def graph6_family(bytes text, int relabellings, uint64_t seed, uint64_t graphs_before,
                  lines_before):
    cdef FamilyHandle handle = FamilyHandle()
    cdef size_t line = 0
    status = lib.chordal_family_from_graph6(
        text, len(text), relabellings, seed, graphs_before, &line, &handle.family)
    if line:
        cause = graph6_fault(status, text.splitlines()[line - 1].strip())
        raise InputError(f"line {lines_before + line}: {cause}")
    check(status)
    return handle


cdef int call_learner(
        void *function, const lib.chordal_oracle *oracle, lib.chordal_graph *learned
) except -1 with gil:
    cdef OracleHandle handle = OracleHandle()
    handle.oracle = chordal_oracle_share(oracle)
    handle.labels = Labels(range(lib.chordal_oracle_nodes(oracle)))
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
        reason = FAULTS[found.fault].format(found.u, found.v)
        examples.append((found.index, numbered_graph(copied_rows(found.graph)), reason))
    counts = lib.chordal_report_chordal(report), lib.chordal_report_failures(report)
    return *counts, by_order, examples


def verify_range(LearnerHandle learner not None, FamilyHandle family not None, claim,
                 uint64_t first, uint64_t count, int keep, int workers, progress):
    """How many are chordal and how many fail, the tests by order, and the counterexamples."""
    cdef lib.chordal_monitor monitor = monitor_for(progress)
    cdef lib.chordal_claim wanted = CLAIMS[claim]
    cdef lib.chordal_report *report
    if learner.function is not None:
        # Python runs one thread at a time, and its exceptions must reach this one.
        status = lib.chordal_verify(
            learner.learner, family.family, wanted, first, count, keep, 1, &monitor, &report)
    else:
        with nogil:
            status = lib.chordal_verify(learner.learner, family.family, wanted, first, count, keep,
                                        workers, &monitor, &report)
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
