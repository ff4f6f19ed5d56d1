#include "run.h"

#include "../base/cpu.h"
#include "../graph/ordering.h"

void chordal_run_open(run *r, const chordal_learner *learner, chordal_graph *graph, arena *memory) {
    size_t n = (size_t)graph->nodes;
    *r = (run){.inquiry = {.longest_batch = n * n,
                           .max_order = learner->max_order,
                           .max_tests = learner->max_tests},
               .options = learner,
               .graph = graph,
               .variant = variant_for(graph->words)};
    r->inquiry.scratch = take_sets(memory, INQUIRY_SCRATCH_SETS, graph->words);
    r->scratch = take_sets(memory, RUN_SCRATCH_SETS, graph->words);
}

chordal_status chordal_prepare_removals(run *r, arena *memory) {
    size_t n = (size_t)r->graph->nodes;
    r->walk.adjacent = r->graph->adjacent;
    r->walk.chosen = TAKE(memory, int, n + 1);
    r->walk.prefix = take_sets(memory, 1, r->graph->words);
    r->walk.pools = take_sets(memory, n + 1, r->graph->words);
    TRY(arena_status(memory));
    return chordal_graph_allow_marks(r->graph);
}

void chordal_run_note(run *r, int x, const word *ys, const word *set) {
    int W = r->graph->words;
    uint32_t number = 0;
    if (set_is_empty(ys, W)) return;
    chordal_status status = chordal_ledger_number(r->ledger, set, &number);
    if (number)
        FOR_EACH (y, ys, W)
            if (!status) status = chordal_ledger_write(r->ledger, x, y, number);
    if (status) r->inquiry.status = status;
}

chordal_status chordal_fill_if_stopped(run *r, chordal_status status) {
    if (status != CHORDAL_STOPPED) return status;
    chordal_monitor monitor = chordal_monitor_deferring_stops(&r->inquiry);
    TRY(chordal_fill_quickly(r->graph, &monitor));
    return status;
}
