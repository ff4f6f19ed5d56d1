/* A sparse graph that gains edges and loses nodes. */
#ifndef CHORDAL_MUTABLE_H
#define CHORDAL_MUTABLE_H

#include "sparse.h"

/* It ascends, so that a hub's can be searched. Removed nodes stay in it until it is next read. */
typedef struct neighbour_list {
    size_t at;
    int length, capacity;
} neighbour_list;

typedef struct mutable_graph {
    neighbour_list *lists;
    int *degree; /* -1 once removed */
    int *pool;
    size_t used, capacity;
    int *marks, marked; /* marks[u] == marked only if u is adjacent to that node */
    double work;        /* entries read or moved, for the user to take and reset */
} mutable_graph;

/* Loads a graph, again if it had one. The arrays are taken from `memory` the first time, but the
 * caller frees `pool`. The struct starts zeroed. */
INTERNAL chordal_status chordal_mutable_load(mutable_graph *m, const sparse *g, arena *memory);

/* The degree[v] neighbours, ascending. The next new edge may move them. */
INTERNAL const int *chordal_mutable_neighbours(mutable_graph *m, int v);

/* Both are of nodes that have not been removed. */
INTERNAL bool chordal_mutable_linked(mutable_graph *m, int u, int v);

/* Lists the common neighbours and counts them. Quickest for one u after another with the same v. */
INTERNAL int chordal_mutable_common(mutable_graph *m, int v, int u, int *common);

/* The edge must be absent. */
INTERNAL chordal_status chordal_mutable_link(mutable_graph *m, int u, int v);

INTERNAL void chordal_mutable_remove(mutable_graph *m, int v);

#endif
