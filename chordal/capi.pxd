# For other Cython extensions. Compile with chordal.get_include() on the include path; there is
# nothing to link.
#
# With the GIL. Each borrow_ function returns an object that keeps its pointers valid and unchanged
# for as long as it is held, whatever happens to the original.
#   borrow_graph(graph, &view)            u-v is an edge when bit v % 64 of
#                                         view.rows[u * view.words + v // 64] is set
#   borrow_oracle(oracle, &pointer)
#   borrow_learner(learner, oracle, &pointer)   the oracle may be None, except for Stepwise
#   copy_graph(&view, nodes)              a new Graph, with these labels
#   raise_for_status(status)              also lets a Python oracle's exception go on
#
# Without the GIL. The rest are the functions of chordal.h with much the same names.
from chordal._core cimport (  # no-cython-lint
    GraphView,
    borrow_graph,
    borrow_learner,
    borrow_oracle,
    copy_graph,
    oracle_free,
    oracle_from_function,
    oracle_from_graph,
    raise_for_status,
    result_finished,
    result_free,
    result_graph,
    result_tests,
    run_learner,
)
from chordal.libchordal cimport (  # no-cython-lint
    CHORDAL_CONTINUE,
    CHORDAL_DEPENDENT,
    CHORDAL_FAIL,
    CHORDAL_INDEPENDENT,
    CHORDAL_OK,
    CHORDAL_STOP,
    chordal_learner,
    chordal_monitor,
    chordal_oracle,
    chordal_oracle_fn,
    chordal_result,
    chordal_status,
)
