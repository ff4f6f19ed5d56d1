/* What an elimination order costs, found without making its fill. */
#ifndef CHORDAL_SYMBOLIC_H
#define CHORDAL_SYMBOLIC_H

#include "job.h"
#include "sparse.h"

/* By position in the order. A node's later neighbours are those that it has when it is eliminated,
 * and its parent is the first of them. */
typedef struct elimination_tree {
    int *parent; /* -1 if there is none among the inner nodes */
    int *later;  /* how many later neighbours */
    int *first;  /* the node's subtree starts here, and ends with the node */
    int *heir;   /* a child whose clique has all of this node's, or -1 if that is maximal */
} elimination_tree;

typedef struct cost {
    int width;
    /* For least fill, the edges of the filled graph; for least tables, log2 of their size; and for
     * least width, the number of nodes that reach the width, with a share for those that near it.
     */
    double total;
} cost;

static inline bool is_cheaper(chordal_aim aim, cost a, cost b) {
    return aim == CHORDAL_LEAST_WIDTH && a.width != b.width ? a.width < b.width : a.total < b.total;
}

/* Rearranges `order` into a postorder of its tree, which changes no clique. */
INTERNAL chordal_status chordal_analyse(const sparse *g, int *order, arena *memory,
                                        elimination_tree *tree);

INTERNAL chordal_status chordal_cost_of(const sparse *g, int *order, job *task, cost *out);

/* The best order of a graph so far, and room for another. */
typedef struct incumbent {
    const sparse *graph;
    int *order, *trial;
    cost cost;
} incumbent;

static inline void adopt(incumbent *best, const incumbent *other) {
    copy_ints(best->order, other->order, best->graph->inner);
    best->cost = other->cost;
}

/* It has no order yet, and any will be better. */
INTERNAL chordal_status chordal_incumbent_open(const sparse *g, arena *memory, incumbent *out);

/* Takes the trial if `made`, the status of making it, is CHORDAL_OK and it is no worse. Passes on
 * any status but CHORDAL_UNSATISFIED. */
INTERNAL chordal_status chordal_offer(incumbent *best, chordal_status made, job *task);

#endif
