/* Exact treewidth. The search can end at any time, with its best order and a true lower bound. */
#ifndef CHORDAL_TREEWIDTH_H
#define CHORDAL_TREEWIDTH_H

#include "../graph/graph.h"

typedef struct treewidth_request {
    const int *sequence; /* an elimination order to improve on, first to go first; or NULL */
    int lower_bound;     /* one that the caller has proved, or 0 */
    double timeout;      /* in seconds; may be INFINITY */
    size_t max_bytes;    /* for the searches, beside a few copies of the graph; may be SIZE_MAX */
    int workers;         /* at least 1 */
    uint64_t seed;
} treewidth_request;

typedef struct treewidth_outcome {
    int width, lower_bound; /* both -1 if there are no nodes */
    bool optimal;           /* the two are equal */
    bool capped;            /* the search ended for want of more than max_bytes */
} treewidth_outcome;

/* Writes an elimination order to `sequence`, which may be the request's. It is no wider than that
 * one, and its fill is minimal unless the search was cut short. A timeout, a stop and the cap all
 * give CHORDAL_OK. The monitor gets the lower bound as `done`, and the width as `order`. */
INTERNAL chordal_status chordal_solve_treewidth(const chordal_graph *graph,
                                                treewidth_request request,
                                                const chordal_monitor *monitor, int *sequence,
                                                treewidth_outcome *outcome);

#endif
