/* Maximum cardinality search (Tarjan and Yannakakis 1984). A graph is chordal exactly when, in
 * this order, every node's earlier neighbours are complete. */
#ifndef CHORDAL_ORDERING_H
#define CHORDAL_ORDERING_H

#include "graph.h"

typedef struct ordering {
    int *node_at;  /* by position */
    int *position; /* this and the rest by node */
    int *earlier;  /* how many neighbours come earlier */
    int *parent;   /* the last of those, or -1 */
    int flaw;      /* the first position whose earlier neighbours are not complete, or -1 */
} ordering;

/* The arrays are taken from `memory`. */
INTERNAL chordal_status chordal_order_nodes(const chordal_graph *graph,
                                            const chordal_monitor *monitor, arena *memory,
                                            ordering *order);

/* Adds the edges that make an order perfect. Reads node_at and position; `scratch` is two rows. */
INTERNAL void chordal_fill_for_order(chordal_graph *graph, const ordering *order, word *scratch);

/* Adds edges until the graph is chordal: none if it is, but otherwise not a minimal set. */
INTERNAL chordal_status chordal_fill_quickly(chordal_graph *graph, const chordal_monitor *monitor);

#endif
