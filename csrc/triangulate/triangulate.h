#ifndef CHORDAL_TRIANGULATE_H
#define CHORDAL_TRIANGULATE_H

#include "../base/watch.h"
#include "../graph/graph.h"

typedef struct triangulation_request {
    const double *states;
    int restarts;
    uint64_t seed;
    const word *forbidden; /* edges that must not be added, or NULL */
    int max_width;
} triangulation_request;

/* Adds a minimal fill to `graph`, which after a failure may have more. CHORDAL_UNSATISFIED if no
 * elimination kept to the request's limits. */
INTERNAL chordal_status chordal_fill_minimally(chordal_graph *graph, triangulation_request request,
                                               const chordal_monitor *monitor);

/* Removes edges that `original` lacks from a chordal graph, until none can go. */
INTERNAL chordal_status chordal_drop_needless_fill(chordal_graph *graph, const word *original,
                                                   watch *clock);

#endif
