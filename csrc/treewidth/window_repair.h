/* Narrows the cover of a connected graph by solving windows on it exactly. */
#ifndef CHORDAL_WINDOW_REPAIR_H
#define CHORDAL_WINDOW_REPAIR_H

#include "feasible_blocks.h"
#include "graph_cover.h"

typedef struct window_repair {
    graph_cover cover;
    int width;            /* the one sought */
    int centre, size;     /* the window is about this node's bag, and has about so many nodes */
    bool whole;           /* it is all of the graph */
    int *members;         /* its nodes */
    block_search *search; /* NULL between windows */
    arena memory;
} window_repair;

/* Starts on the repair's cover, which the caller has put there. If `whole` is set, the first window
 * is all of the graph. */
INTERNAL chordal_status chordal_repair_start(window_repair *repair, int width, bool whole,
                                             width_effort *effort);
INTERNAL chordal_status chordal_repair_advance(window_repair *repair, width_effort *effort,
                                               width_verdict *verdict);
INTERNAL void chordal_repair_free(window_repair *repair);

#endif
