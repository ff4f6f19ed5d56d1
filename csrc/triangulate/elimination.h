/* One greedy elimination, with each node's fill kept up to date as edges come and go. */
#ifndef CHORDAL_ELIMINATION_H
#define CHORDAL_ELIMINATION_H

#include "../base/watch.h"
#include "../graph/graph.h"

/* The next node is the one with the least per_fill * fill + per_size * size + its bias, where size
 * is the log2 of its neighbours' table. A node with no fill goes before all others. */
typedef struct heuristic {
    double per_fill, per_size;
    double *bias;
} heuristic;

typedef struct elimination {
    const chordal_graph *graph;
    const word *forbidden; /* edges that must not be added, or NULL */
    const double *bits;    /* by node: log2 of its number of states */
    watch clock;

    /* The outcome. */
    int *sequence;
    int width;
    uint64_t fill_edges;
    double table_bits; /* log2 of the total size of the maximal cliques' tables */
    double work;       /* word operations, over all eliminations so far */

    heuristic rule;
    int max_width, left;
    word *adjacent, *scratch;
    int *degree, *heap, *heap_place;
    int64_t *fill;
    double *size, *key, tables;
    bool *absorbed; /* the node's clique is part of an earlier one */
} elimination;

INTERNAL void chordal_elimination_open(elimination *e, const chordal_graph *graph, arena *memory);

/* CHORDAL_UNSATISFIED if at some point every node has over `max_width` neighbours or needs a
 * forbidden edge. */
INTERNAL chordal_status chordal_eliminate(elimination *e, heuristic rule, int max_width);

#endif
