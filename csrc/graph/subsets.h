/* Resumable enumeration of the complete subsets of one size, in lexicographic order.
 *
 * Subsets come in batches: a complete `prefix` that lacks the last one or two nodes, and the pool
 * that those can come from. The caller's own loop over a batch is then short and quick. */
#ifndef CHORDAL_SUBSETS_H
#define CHORDAL_SUBSETS_H

#include "../base/watch.h"
#include "graph.h"

typedef struct subset_walk {
    const word *adjacent;
    int size, depth; /* depth counts the nodes in the prefix */
    int *chosen;     /* the prefix as a list */
    word *prefix;
    word *pools; /* row d: the nodes still to be tried in place d */
} subset_walk;

/* Before this the caller puts the nodes to choose from in row 0 of `pools`. size >= 1. */
KERNEL void walk_start(subset_walk *walk, int size, int W) {
    walk->size = size;
    walk->depth = 0;
    set_clear(walk->prefix, W);
}

/* Advances until the prefix lacks just `last` nodes, and row `depth` of the pools has that many.
 * The caller takes them from there. False at the end, or when the clock sets *status. */
KERNEL bool walk_advance(subset_walk *walk, int last, watch *clock, chordal_status *status, int W) {
    for (;;) {
        word *choices = ROW(walk->pools, walk->depth, W);
        int wanted = walk->size - walk->depth;
        if (set_size(choices, W) < wanted) {
            if (walk->depth == 0) return false;
            set_drop(walk->prefix, walk->chosen[--walk->depth], W);
        } else if (wanted == last) {
            return true;
        } else {
            if ((*status = watch_step(clock))) return false;
            int v = walk->chosen[walk->depth++] = set_pop(choices, W);
            set_add(walk->prefix, v, W);
            set_and(choices + W, choices, ROW(walk->adjacent, v, W), W);
        }
    }
}

#endif
