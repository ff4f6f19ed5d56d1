#include "distinct.h"

#include <math.h>

#include "graph_family.h"

chordal_status chordal_distinct_open(distinct_set *set, uint64_t most, watch *clock) {
    *set = (distinct_set){.slot_count = 2 * (size_t)MIN(most, SIZE_MAX / 4) + 1, .clock = clock};
    set->slots = TAKE(&set->memory, representative, set->slot_count);
    return arena_status(&set->memory);
}

void chordal_distinct_free(distinct_set *set) {
    chordal_arena_free(&set->memory);
    chordal_arena_free(&set->matcher_memory);
}

static chordal_status make_room_to_match(distinct_set *set, int nodes) {
    if (set->matcher && nodes <= set->matcher_nodes) return CHORDAL_OK;
    chordal_arena_free(&set->matcher_memory);
    set->matcher = chordal_matcher_open(nodes, set->clock, &set->matcher_memory);
    set->matcher_nodes = nodes;
    return arena_status(&set->matcher_memory);
}

static bool note_match(void *matched, const int *image) {
    (void)image;
    *(bool *)matched = true;
    return false;
}

chordal_status chordal_distinct_add(distinct_set *set, specimen graph, bool *added) {
    TRY(make_room_to_match(set, graph.nodes));
    uint64_t invariant;
    TRY(chordal_invariant(set->matcher, graph, &invariant));
    size_t at = (size_t)(invariant % set->slot_count);
    *added = false;
    for (; set->slots[at].graph.rows; at = (at + 1) % set->slot_count) {
        const representative *member = &set->slots[at];
        bool matched = false;
        if (member->invariant == invariant)
            TRY(chordal_find_isomorphisms(set->matcher, member->graph, graph, note_match,
                                          &matched));
        if (matched) return CHORDAL_OK;
    }
    int W = words_for(graph.nodes);
    word *copy = take_sets(&set->memory, (size_t)graph.nodes, W);
    TRY(arena_status(&set->memory));
    memcpy(copy, graph.rows, (size_t)graph.nodes * (size_t)W * sizeof *copy);
    set->slots[at] = (representative){{graph.nodes, graph.directed, copy}, invariant};
    *added = true;
    return CHORDAL_OK;
}

chordal_status chordal_family_distinct(const chordal_family *family, const chordal_monitor *monitor,
                                       unsigned char *is_first) {
    REQUIRE_POINTER(family);
    REQUIRE_ARRAY(is_first, family->size);
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    distinct_set seen;
    chordal_distinct_open(&seen, family->size, &clock);
    word *rows = take_sets(&seen.memory, (size_t)family->nodes, words_for(family->nodes));
    int *scratch = TAKE(&seen.memory, int, FILL_SCRATCH_INTS * family->nodes);
    chordal_status status = arena_status(&seen.memory);
    for (uint64_t index = 0; index < family->size && !status; clock.done = ++index) {
        member_shape shape = chordal_family_shape(family, index);
        chordal_family_fill(family, index, rows, scratch);
        bool added = false;
        status = chordal_distinct_add(&seen, (specimen){shape.nodes, shape.directed, rows}, &added);
        is_first[index] = added;
    }
    chordal_distinct_free(&seen);
    return status;
}
