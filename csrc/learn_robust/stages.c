/* The search for the chordal graph: the first stage that has something to do, again and again. */
#include <limits.h>

#include "steps.h"

void chordal_run_stages(robust *b) {
    chordal_note_everything(b);
    while (chordal_restart_if_lost(b) || chordal_remove_edges(b, MOST_PAIR_REMOVALS) ||
           chordal_add_near_edges(b) || chordal_add_distant_edges(b) || chordal_replace_chords(b))
        continue;
    for (int v = 0, W = WORDS(b); v < b->graph.nodes; v++)
        chordal_note_pairs(b, &b->removals, v, ROW(b->graph.adjacent, v, W));
    while (chordal_remove_edges(b, INT_MAX)) continue;
}
