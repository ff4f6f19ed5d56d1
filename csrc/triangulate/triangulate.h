#ifndef CHORDAL_TRIANGULATE_H
#define CHORDAL_TRIANGULATE_H

#include "../sparse/job.h"
#include "../sparse/sparse.h"

typedef struct triangulation_request {
    int restarts;
    uint64_t seed;
    const word *forbidden; /* edges that must not be added, or NULL */
    int max_width;
} triangulation_request;

/* Adds a minimal fill to `graph`, which after a failure may have more. CHORDAL_UNSATISFIED if no
 * elimination kept to the request's limits. */
INTERNAL chordal_status chordal_fill_minimally(chordal_graph *graph, triangulation_request request,
                                               const chordal_monitor *monitor);

/* The order behind it: the narrowest, or if the nodes have weights, that with the least tables. */
INTERNAL chordal_status chordal_greedy_order(const sparse *g, triangulation_request request,
                                             watch *clock, int *order);

/* One elimination: by least fill, or by a rule like it that is drawn at random. */
INTERNAL chordal_status chordal_least_fill(const sparse *g, int max_width, bool varied, job *task,
                                           int *order);

/* Gives `graph`, which has some or all of the edges of `original`, those edges and a minimal part
 * of an order's fill. */
INTERNAL chordal_status chordal_add_minimal_fill(chordal_graph *graph, const sparse *original,
                                                 const int *order, watch *clock);

/* Removes edges that `original` lacks from a chordal graph, until none can go. */
INTERNAL chordal_status chordal_drop_needless_fill(chordal_graph *graph, const word *original,
                                                   watch *clock);

#endif
