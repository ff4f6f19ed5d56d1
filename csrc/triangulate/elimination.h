/* One greedy elimination, with each node's fill kept up to date as edges come and go. */
#ifndef CHORDAL_ELIMINATION_H
#define CHORDAL_ELIMINATION_H

#include "../sparse/job.h"
#include "../sparse/mutable.h"

/* The next node is the one with the least per_fill * fill + per_size * size + its bias, where size
 * is the log2 of its neighbours' table. A node with no fill goes before all others. */
typedef struct heuristic {
    double per_fill, per_size;
    double *bias;
} heuristic;

typedef struct eliminator {
    const sparse *graph;
    const word *forbidden; /* edges that must not be added, or NULL */
    job *task;

    /* The outcome. */
    int *sequence;
    int width;
    uint64_t fill_edges;
    double table_bits; /* log2 of the total size of the maximal cliques' tables */
    double work;       /* over all eliminations so far, in operations on words, were they bitsets */

    heuristic rule;
    int max_width, left;
    /* The graph as it changes: bitsets if `adjacent` is set, or else lists. The outcome is the
     * same. */
    int words;
    word *adjacent, *scratch;
    mutable_graph lists;
    int *around, *common, *changed, *changed_by;
    arena *memory;
    int *degree, *heap, *heap_place;
    int64_t *fill;
    double *size, *key, tables;
    bool *absorbed; /* the node's clique is part of an earlier one */
} eliminator;

/* Up to this many nodes, bitsets are quicker than lists however few the edges. */
enum { MOST_IN_BITSETS = 3000 };

/* `e` starts zeroed. A boundary or forbidden edges need bitsets, whatever the size. */
INTERNAL void chordal_elimination_open(eliminator *e, const sparse *graph, const word *forbidden,
                                       job *task, arena *memory);
INTERNAL void chordal_elimination_close(eliminator *e);

/* CHORDAL_UNSATISFIED if at some point every node has over `max_width` neighbours or needs a
 * forbidden edge, or if the job is out of work. */
INTERNAL chordal_status chordal_eliminate(eliminator *e, heuristic rule, int max_width);

#endif
