/* An edge can leave a chordal graph exactly when its ends' common neighbours are complete, and a
 * triangulation with no such fill edge is minimal (Rose, Tarjan and Lueker 1976). */
#include "../base/cpu.h"
#include "triangulate.h"

enum { UNSETTLED, FILL, COMMON, SCRATCH_SETS };

KERNEL chordal_status drop_all(chordal_graph *graph, const word *original, word *scratch,
                               watch *clock, int W) {
    word *unsettled = ROW(scratch, UNSETTLED, W), *fill = ROW(scratch, FILL, W);
    word *common = ROW(scratch, COMMON, W);
    set_fill(unsettled, graph->nodes, W);
    for (int u; (u = set_pop(unsettled, W)) >= 0;) {
        /* An edge to an unsettled node will be looked at from there. */
        EACH_WORD (i, W)
            fill[i] = ROW(graph->adjacent, u, W)[i] & ~ROW(original, u, W)[i] & ~unsettled[i];
        FOR_EACH (v, fill, W) {
            set_and(common, ROW(graph->adjacent, u, W), ROW(graph->adjacent, v, W), W);
            TRY(watch_work(clock, (1.0 + set_size(common, W)) * W));
            if (!is_complete(graph->adjacent, common, W)) continue;
            unlink_pair(graph->adjacent, u, v, W);
            /* Only edges at u or v have lost a common neighbour. */
            set_add(unsettled, u, W);
            set_add(unsettled, v, W);
        }
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, drop,
            (chordal_graph * graph, const word *original, word *scratch, watch *clock),
            graph->words, drop_all(graph, original, scratch, clock, W));

chordal_status chordal_drop_needless_fill(chordal_graph *graph, const word *original,
                                          watch *clock) {
    word *scratch = malloc((size_t)SCRATCH_SETS * graph->words * sizeof *scratch);
    if (!scratch) return CHORDAL_NO_MEMORY;
    chordal_status status = drop[variant_for(graph->words)](graph, original, scratch, clock);
    free(scratch);
    return status;
}
