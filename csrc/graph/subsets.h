/* Resumable enumeration of the complete subsets of one size, in lexicographic order.
 *
 * Subsets come in batches: a complete `prefix` of size - 1 nodes, and the pool of nodes that can
 * end it. An oracle can answer for a whole batch at once. */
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

/* The endings of the current prefix. The caller empties it to move on. */
KERNEL word *walk_endings(const subset_walk *walk, int W) {
    return ROW(walk->pools, walk->size - 1, W);
}

/* Advances until there are endings. False at the end, or when the clock sets *status. */
KERNEL bool walk_advance(subset_walk *walk, watch *clock, chordal_status *status, int W) {
    for (;;) {
        word *choices = ROW(walk->pools, walk->depth, W);
        int wanted = walk->size - walk->depth;
        if (set_size(choices, W) < wanted) {
            if (walk->depth == 0) return false;
            set_drop(walk->prefix, walk->chosen[--walk->depth], W);
        } else if (wanted == 1) {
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
