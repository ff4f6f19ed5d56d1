/* The graph and the scratch of a search. */
#include "search.h"

void chordal_open_search(search *s, int nodes, arena *memory) {
    chordal_moves_open(&s->graph, nodes, memory);
    s->memory = memory;
    s->common = TAKE(memory, int, nodes);
    s->touched = TAKE(memory, int, nodes);
    s->listed = TAKE(memory, int, nodes);
}

void chordal_close_search(search *s) {
    chordal_moves_close(&s->graph);
    chordal_free(s->weighed);
    chordal_free(s->heap.items);
    chordal_free(s->pending.items);
    chordal_free(s->journal.items);
}
