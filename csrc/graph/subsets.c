#include "subsets.h"

#include <math.h>

#include "../base/cpu.h"

struct chordal_subsets {
    arena memory;
    subset_walk walk;
    int words;
    bool empty_set_pending, exhausted;
};

chordal_status chordal_subsets_new(const chordal_graph *graph, int size, const int *within,
                                   int count, chordal_subsets **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    REQUIRE_AT_LEAST(size, 0);
    if (count >= 0) REQUIRE_NODES(within, count, graph->nodes);
    int W = graph->words, places = MIN(size, graph->nodes) + 1;
    arena memory = {0};
    chordal_subsets *subsets = TAKE(&memory, chordal_subsets, 1);
    subset_walk walk = {.adjacent = graph->adjacent, .chosen = TAKE(&memory, int, places)};
    walk.prefix = take_sets(&memory, 1, W);
    walk.pools = take_sets(&memory, places, W);
    if (memory.failed) {
        chordal_arena_free(&memory);
        return CHORDAL_NO_MEMORY;
    }
    if (count < 0) set_fill(walk.pools, graph->nodes, W);
    else set_from_list(walk.pools, within, count, graph->nodes);
    walk_start(&walk, size, W);
    *subsets = (chordal_subsets){memory, walk, W, size == 0, size == 0};
    *out = subsets;
    return CHORDAL_OK;
}

INSTANTIATE(bool, advance_subset, (chordal_subsets * subsets, watch *clock, chordal_status *status),
            subsets->words, walk_advance(&subsets->walk, 1, clock, status, W));

chordal_status chordal_subsets_next(chordal_subsets *subsets, const chordal_monitor *monitor,
                                    const int **nodes) {
    CLEAR_OUT(nodes);
    REQUIRE_POINTER(subsets);
    subset_walk *walk = &subsets->walk;
    if (subsets->empty_set_pending) *nodes = walk->chosen;
    subsets->empty_set_pending = false;
    if (subsets->exhausted) return CHORDAL_OK;

    int W = subsets->words;
    chordal_status status = CHORDAL_OK;
    watch clock = chordal_watch_start(monitor, INFINITY, W);
    if (advance_subset[variant_for(W)](subsets, &clock, &status)) {
        walk->chosen[walk->depth] = set_pop(ROW(walk->pools, walk->depth, W), W);
        *nodes = walk->chosen;
    }
    return status;
}

void chordal_subsets_free(chordal_subsets *subsets) {
    if (subsets) chordal_arena_free(&subsets->memory);
}
