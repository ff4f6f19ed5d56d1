#include "report.h"
#include "trial.h"

/* Makes the trial's latest case the example. */
static chordal_status adopt_case(const trial *t, chordal_counterexample *example) {
    chordal_example_clear(example);
    /* A function that gives other answers on a second try keeps its first fault. */
    if (t->verdict.fault) {
        example->fault = t->verdict.fault;
        example->u = t->verdict.u;
        example->v = t->verdict.v;
    }
    chordal_graph *copy;
    TRY(chordal_graph_copy(&t->hidden, &copy));
    example->graph = copy;
    if (t->learned) {
        TRY(chordal_graph_copy(t->learned, &copy));
        example->output = copy;
    }
    if (t->arcs) {
        word *arcs = chordal_malloc(matrix_bytes(&t->hidden) + 1);
        if (!arcs) return CHORDAL_NO_MEMORY;
        example->arcs = memcpy(arcs, t->arcs, matrix_bytes(&t->hidden));
    }
    return CHORDAL_OK;
}

/* Tries the example without the node `gone`, or if that is -1 without whatever joins u and v. If it
 * still fails, it takes the example's place and *shrunk is set. */
static chordal_status try_without(trial *t, chordal_counterexample *example, int gone, int u, int v,
                                  bool *shrunk) {
    const chordal_graph *whole = example->graph;
    const word *rows = rows_of(example);
    TRY(chordal_trial_reshape(t,
                              (member_shape){whole->nodes - (gone >= 0), example->arcs != NULL}));
    int W = t->hidden.words;
    memset(t->rows, 0, matrix_bytes(&t->hidden));
    for (int a = 0; a < whole->nodes; a++) {
        FOR_EACH (b, ROW(rows, a, whole->words), whole->words) {
            if (a == gone || b == gone || (MIN(a, b) == u && MAX(a, b) == v)) continue;
            set_add(ROW(t->rows, a - (gone >= 0 && a > gone), W), b - (gone >= 0 && b > gone), W);
        }
    }
    t->shrinking = true;
    TRY(chordal_trial_run(t));
    if (!t->verdict.fault) return CHORDAL_OK;
    *shrunk = true;
    return adopt_case(t, example);
}

static bool joins(const chordal_counterexample *example, int u, int v) {
    int W = example->graph->words;
    return linked(rows_of(example), u, v, W) || linked(rows_of(example), v, u, W);
}

chordal_status chordal_shrink(trial *t, const chordal_family *family,
                              chordal_counterexample *example) {
    TRY(chordal_trial_run_member(t, family, example->index));
    TRY(adopt_case(t, example));
    for (bool shrunk = true; shrunk;) {
        shrunk = false;
        for (int gone = example->graph->nodes - 1; gone >= 0; gone--)
            TRY(try_without(t, example, gone, -1, -1, &shrunk));
        for (int v = example->graph->nodes - 1; v > 0; v--)
            for (int u = v - 1; u >= 0; u--)
                if (joins(example, u, v)) TRY(try_without(t, example, -1, u, v, &shrunk));
    }
    return CHORDAL_OK;
}
