#include "trial.h"

/* Tries the graph without the node `gone`, or if that is -1 without the edge u-v. If it still
 * fails, it takes the graph's place and *shrunk is set. */
static chordal_status try_without(trial *t, chordal_graph **graph, int gone, int u, int v,
                                  verdict *why, bool *shrunk) {
    const chordal_graph *whole = *graph;
    TRY(chordal_trial_resize(t, whole->nodes - (gone >= 0)));
    chordal_graph *part = &t->hidden, *copy;
    memset(part->adjacent, 0, matrix_bytes(part));
    for (int a = 0; a < whole->nodes; a++) {
        FOR_EACH (b, ROW(whole->adjacent, a, whole->words), whole->words) {
            if (b < a || a == gone || b == gone || (a == u && b == v)) continue;
            link_pair(part->adjacent, a - (gone >= 0 && a > gone), b - (gone >= 0 && b > gone),
                      part->words);
        }
    }
    TRY(chordal_trial_run(t));
    if (!t->verdict.fault) return CHORDAL_OK;
    TRY(chordal_graph_copy(part, &copy));
    chordal_graph_free(*graph);
    *graph = copy;
    *why = t->verdict;
    *shrunk = true;
    return CHORDAL_OK;
}

chordal_status chordal_shrink(trial *t, chordal_graph **graph, verdict *why) {
    for (bool shrunk = true; shrunk;) {
        shrunk = false;
        for (int gone = (*graph)->nodes - 1; gone >= 0; gone--)
            TRY(try_without(t, graph, gone, -1, -1, why, &shrunk));
        for (int v = (*graph)->nodes - 1; v > 0; v--)
            for (int u = v - 1; u >= 0; u--)
                if (chordal_graph_has_edge(*graph, u, v))
                    TRY(try_without(t, graph, -1, u, v, why, &shrunk));
    }
    return CHORDAL_OK;
}
