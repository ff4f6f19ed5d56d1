/* Ways to order a graph. Each gives CHORDAL_UNSATISFIED if it finds nothing within `wanted` or
 * the job's limit. */
#ifndef CHORDAL_DECOMPOSE_METHODS_H
#define CHORDAL_DECOMPOSE_METHODS_H

#include <limits.h>

#include "../sparse/symbolic.h"

/* The widths that matter: none above `most` is of use, and none below `enough` is any better. */
typedef struct width_range {
    int enough, most;
} width_range;

/* Under another aim than the width, a wider order than the best may yet be cheaper. */
static inline width_range widths_of_use(const incumbent *best, int enough, const job *task) {
    return (width_range){enough, task->aim == CHORDAL_LEAST_WIDTH ? best->cost.width : INT_MAX};
}

typedef struct band_shape {
    int corners;   /* it ends at the side that is farthest from so many, or with 0 at one node */
    bool mirrored; /* a level that slants across a lattice is a node narrower from one end */
} band_shape;

/* Breadth first: towards the boundary, or without one towards a far end of each component. */
INTERNAL chordal_status chordal_band(const sparse *g, band_shape shape, job *task, int *order);

/* Rearranges an order so that few nodes at a time are adjacent to all that have gone. */
INTERNAL chordal_status chordal_narrow_band(const sparse *g, width_range wanted, job *task,
                                            int *order);

/* Nested dissection by flow cuts, different each time. With `sweeps`, each cell is also swept. */
INTERNAL chordal_status chordal_dissect(const sparse *g, width_range wanted, bool sweeps, job *task,
                                        int *order);

/* Dissects at least once, and again until it has done so much work. No number that judges a cut
 * foretells the width as well as trying it does. */
INTERNAL chordal_status chordal_dissect_repeatedly(incumbent *best, int enough, double work,
                                                   job *task);

/* Annealing takes a few bit matrices, which must stay near the cache. */
enum { MOST_ANNEALED = 8192 };

/* Anneals an order for the rest of the job's work, and leaves the best that it met. */
INTERNAL chordal_status chordal_anneal(const sparse *g, job *task, int *order);

/* Orders parts of the tree anew, for the rest of the job's work or until the width is `enough`. */
INTERNAL chordal_status chordal_improve(incumbent *best, int enough, job *task);

#endif
