/* Lower bounds on the treewidth, and eliminations that cannot be wrong. */
#ifndef CHORDAL_REDUCE_H
#define CHORDAL_REDUCE_H

#include "job.h"
#include "sparse.h"

typedef struct reduction {
    sparse kernel; /* what is left; its treewidth, or else the lower bound, is the graph's */
    int *order;    /* the `removed` nodes as they went, and then those of the kernel */
    int removed;
} reduction;

/* The largest least degree of a subgraph. */
INTERNAL chordal_status chordal_degeneracy(const sparse *g, int *out);

/* The graph has no boundary, and an order of the given width. Raises *lower_bound as it goes. For
 * aims other than the width, only nodes that add no fill are removed. */
INTERNAL chordal_status chordal_reduce(const sparse *g, int width, job *task, arena *memory,
                                       int *lower_bound, reduction *out);

#endif
