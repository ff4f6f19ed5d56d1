/* Changing an edge, and noting the pairs whose move that may have made legal or put on a new
 * question. The stages look at those alone, so a round costs about as much as it asks.
 *
 * Let S be the common neighbours of the edge's ends u and v. Only pairs with u or v in them gain or
 * lose a common neighbour. Beyond those, an addition can free the edges within S for removal, and a
 * removal leaves S separating two sides, whose nodes may then be joined (Deshpande, Garofalakis and
 * Jordan 2001). */
#include "steps.h"

void chordal_note_pairs(robust *b, pair_set *noted, int u, const word *others) {
    int W = WORDS(b);
    set_or(ROW(noted->rows, u, W), ROW(noted->rows, u, W), others, W);
    set_add(noted->used, u, W);
}

bool chordal_take_pair(robust *b, pair_set *noted, int *u, int *v) {
    int W = WORDS(b);
    while ((*u = set_first(noted->used, W)) >= 0) {
        if ((*v = set_pop(ROW(noted->rows, *u, W), W)) < 0) {
            set_drop(noted->used, *u, W);
        } else if (*u != *v) {
            set_drop(ROW(noted->rows, *v, W), *u, W);
            return true;
        }
    }
    return false;
}

/* Notes the neighbours of `via` that u may be joined to. Those that are not u's own fall into
 * components, and in each it is the nodes adjacent to all of u's neighbours that border on it. */
static void note_additions(robust *b, int u, int via) {
    int W = WORDS(b);
    set_minus(SET(OPEN), NEIGHBOURS(via), NEIGHBOURS(u), W);
    set_drop(SET(OPEN), u, W);
    set_and(SET(BORDER), NEIGHBOURS(via), NEIGHBOURS(u), W);
    for (int start; (start = set_first(SET(OPEN), W)) >= 0;) {
        take_component(b->graph.adjacent, start, SET(SIDE), SET(OPEN), SET(WAVE), W);
        set_copy(SET(OTHER_SIDE), SET(SIDE), W);
        FOR_EACH (w, SET(BORDER), W)
            if (set_meets(NEIGHBOURS(w), SET(SIDE), W))
                set_and(SET(OTHER_SIDE), SET(OTHER_SIDE), NEIGHBOURS(w), W);
        chordal_note_pairs(b, &b->additions, u, SET(OTHER_SIDE));
    }
}

/* Leaves in OPEN the nodes that are adjacent to all of COMMON. */
static void find_adjacent_to_common(robust *b) {
    int W = WORDS(b);
    set_fill(SET(OPEN), b->graph.nodes, W);
    FOR_EACH (w, SET(COMMON), W) set_and(SET(OPEN), SET(OPEN), NEIGHBOURS(w), W);
}

static void note_sides(robust *b, int u, int v) {
    int W = WORDS(b);
    find_adjacent_to_common(b);
    take_component(b->graph.adjacent, u, SET(SIDE), SET(OPEN), SET(WAVE), W);
    take_component(b->graph.adjacent, v, SET(OTHER_SIDE), SET(OPEN), SET(WAVE), W);
    FOR_EACH (w, SET(SIDE), W) chordal_note_pairs(b, &b->additions, w, SET(OTHER_SIDE));
}

bool chordal_change_edge(robust *b, int u, int v) {
    move_graph *g = &b->graph;
    int W = WORDS(b);
    if (chordal_flip_edge(g, u, v)) return !has_ended(b->inquiry, CHORDAL_NO_MEMORY);
    chordal_stop_waiting(b, u, v);
    FOR_NEIGHBOURS (w, g, u)
        if (w != v) chordal_stop_waiting(b, v, w);
    FOR_NEIGHBOURS (w, g, v)
        if (w != u) chordal_stop_waiting(b, u, w);
    set_and(SET(COMMON), NEIGHBOURS(u), NEIGHBOURS(v), W);
    chordal_note_pairs(b, &b->removals, u, SET(COMMON));
    chordal_note_pairs(b, &b->removals, v, SET(COMMON));
    if (is_edge(g, u, v)) {
        note_pair(b, &b->removals, u, v);
        FOR_EACH (w, SET(COMMON), W) chordal_note_pairs(b, &b->removals, w, SET(COMMON));
        note_additions(b, u, v);
        note_additions(b, v, u);
        chordal_note_pairs(b, &b->unwitnessed, u, NEIGHBOURS(v));
        chordal_note_pairs(b, &b->unwitnessed, v, NEIGHBOURS(u));
    } else {
        note_pair(b, &b->unwitnessed, u, v);
        if (!set_is_empty(SET(COMMON), W)) note_sides(b, u, v);
    }
    return true;
}

void chordal_note_exchanges(robust *b, int u, int v) {
    int W = WORDS(b);
    set_and(SET(COMMON), NEIGHBOURS(u), NEIGHBOURS(v), W);
    find_adjacent_to_common(b);
    set_and(SET(SIDE), SET(OPEN), NEIGHBOURS(v), W);
    chordal_note_pairs(b, &b->additions, u, SET(SIDE));
    set_and(SET(SIDE), SET(OPEN), NEIGHBOURS(u), W);
    chordal_note_pairs(b, &b->additions, v, SET(SIDE));
}

void chordal_note_everything(robust *b) {
    int W = WORDS(b);
    for (int u = 0; u < b->graph.nodes && still_running(b); u++) {
        chordal_note_pairs(b, &b->removals, u, NEIGHBOURS(u));
        FOR_NEIGHBOURS (via, &b->graph, u) note_additions(b, u, via);
        set_fill(SET(OPEN), b->graph.nodes, W);
        chordal_note_pairs(b, &b->unwitnessed, u, SET(OPEN));
    }
}
