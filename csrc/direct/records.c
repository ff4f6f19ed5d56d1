/* The pairs that the search knows of, and its graph. */
#include "search.h"

static uint32_t *slot_of(const chordal_direct *d, int low, int high) {
    for (size_t at = scramble(pair_index(low, high));; at++) {
        uint32_t *slot = &d->slots[at & (d->slot_count - 1)];
        const int *ends = *slot ? d->records[*slot - 1].ends : NULL;
        if (!ends || (ends[0] == low && ends[1] == high)) return slot;
    }
}

pair_record *chordal_find_record(const chordal_direct *d, int u, int v) {
    uint32_t found = d->slot_count ? *slot_of(d, MIN(u, v), MAX(u, v)) : 0;
    return found ? &d->records[found - 1] : NULL;
}

static chordal_status grow_slots(chordal_direct *d) {
    size_t count = MAX(2 * d->slot_count, 256);
    uint32_t *slots = chordal_calloc(count, sizeof *slots);
    if (!slots) return CHORDAL_NO_MEMORY;
    chordal_free(d->slots);
    d->slots = slots;
    d->slot_count = count;
    for (size_t i = 0; i < d->record_count; i++)
        *slot_of(d, d->records[i].ends[0], d->records[i].ends[1]) = (uint32_t)i + 1;
    return CHORDAL_OK;
}

chordal_status chordal_add_record(chordal_direct *d, int u, int v, pair_record **out) {
    if ((*out = chordal_find_record(d, u, v))) return CHORDAL_OK;
    if (2 * d->record_count >= d->slot_count) TRY(grow_slots(d));
    TRY(RESERVE(d->records, d->record_capacity, d->record_count + 1));
    *slot_of(d, MIN(u, v), MAX(u, v)) = (uint32_t)d->record_count + 1;
    *out = &d->records[d->record_count++];
    **out = (pair_record){.ends = {MIN(u, v), MAX(u, v)},
                          .found.test = {NAN, NAN, NAN, NAN, .rows = 0}};
    return CHORDAL_OK;
}

chordal_status chordal_join_pair(chordal_direct *d, pair_record *pair) {
    neighbours *lists[] = {&d->near[pair->ends[0]], &d->near[pair->ends[1]]};
    for (int e = 0; e < 2; e++)
        TRY(RESERVE(lists[e]->nodes, lists[e]->capacity, lists[e]->count + 1));
    for (int e = 0; e < 2; e++) {
        int *nodes = lists[e]->nodes;
        size_t at = lists[e]->count++;
        for (;
             at && chordal_find_record(d, pair->ends[e], nodes[at - 1])->affinity < pair->affinity;
             at--)
            nodes[at] = nodes[at - 1];
        nodes[at] = pair->ends[!e];
    }
    pair->joined = true;
    return CHORDAL_OK;
}

void chordal_part_pair(chordal_direct *d, pair_record *pair) {
    for (int e = 0; e < 2; e++) {
        neighbours *list = &d->near[pair->ends[e]];
        size_t kept = 0;
        for (size_t i = 0; i < list->count; i++)
            if (list->nodes[i] != pair->ends[!e]) list->nodes[kept++] = list->nodes[i];
        list->count = kept;
    }
    pair->joined = false;
    pair->removals++;
}
