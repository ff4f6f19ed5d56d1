# The functions of _core.pxd.

cdef GraphView view_of(const lib.chordal_graph *graph) noexcept nogil:
    cdef GraphView view
    view.graph = graph
    view.rows = lib.chordal_graph_rows(graph)
    view.nodes = lib.chordal_graph_nodes(graph)
    view.words = lib.chordal_graph_words(graph)
    return view


cdef object borrow_graph(object graph, GraphView *view):
    if not isinstance(graph, Graph):
        raise InputError(f"expected a Graph, not {type(graph).__name__}")
    cdef Rows rows = (<Graph>graph).rows
    view[0] = view_of(rows.graph)
    return rows


cdef object borrow_oracle(object oracle, const lib.chordal_oracle **out):
    cdef OracleHandle handle = oracle._handle if asks_its_handle(oracle) else function_oracle(
        oracle.independent, oracle.nodes)
    out[0] = handle.oracle
    return handle


cdef object borrow_learner(object learner, object oracle, const lib.chordal_learner **out):
    if not hasattr(learner, "_handle_for"):
        raise InputError(f"expected a learner, not {type(learner).__name__}")
    cdef LearnerHandle handle = learner._handle_for(oracle, learner._limits())
    out[0] = handle.learner
    return handle


cdef object copy_graph(const GraphView *view, object nodes):
    cdef Labels labels = Labels(nodes)
    if len(labels) != view.nodes:
        raise InputError(f"the graph has {view.nodes} nodes, but there are {len(labels)} labels")
    return graph_of(copied_rows(view.graph), labels)


cdef int raise_for_status(lib.chordal_status status) except -1:
    return check(status)


cdef lib.chordal_status oracle_from_graph(
        const GraphView *view, lib.chordal_oracle **out) noexcept nogil:
    return lib.chordal_oracle_from_graph(view.graph, out)


cdef lib.chordal_status oracle_from_function(
        int nodes, lib.chordal_oracle_fn function, void *context,
        lib.chordal_oracle **out) noexcept nogil:
    return lib.chordal_oracle_from_function(nodes, function, context, out)


cdef void oracle_free(lib.chordal_oracle *oracle) noexcept nogil:
    lib.chordal_oracle_free(oracle)


cdef lib.chordal_status run_learner(
        const lib.chordal_learner *learner, const lib.chordal_oracle *oracle,
        const lib.chordal_monitor *monitor, lib.chordal_result **out) noexcept nogil:
    return lib.chordal_run(learner, oracle, monitor, out)


cdef GraphView result_graph(const lib.chordal_result *result) noexcept nogil:
    return view_of(lib.chordal_result_graph(result))


cdef uint64_t result_tests(const lib.chordal_result *result) noexcept nogil:
    return lib.chordal_result_tests(result)


cdef bint result_finished(const lib.chordal_result *result) noexcept nogil:
    return lib.chordal_result_finished(result)


cdef void result_free(lib.chordal_result *result) noexcept nogil:
    lib.chordal_result_free(result)
