/* Perturbing nodes side by side, within a budget.
 *
 * Nodes are perturbed in turn, and again whenever their edges have changed, until all are at rest
 * or the budget is spent. Those of a batch each start from the same graph, on a worker's copy. What
 * gained is then made again on the graph itself, in the order of the nodes, if it is still legal
 * and still gains. So the result does not depend on the number of workers. */
#ifndef CHORDAL_CREW_H
#define CHORDAL_CREW_H

#include "search.h"

enum { MOST_BATCH = 64, MOST_PARTS = 8, MOST_ATTEMPTS = MOST_BATCH + MOST_PARTS };

typedef struct attempt {
    node_part of;
    move_list kept;
    double work;
    chordal_status status;
} attempt;

typedef struct crew {
    search *s;
    double limit;         /* of the graph's work */
    double work_per_gain; /* what a gain in score adds to the limit */
    double highest_limit; /* beyond which gains add nothing */
    double gained;        /* by all perturbations so far */
    const word *settled;  /* as for chordal_leave_local_optima */

    struct crew_member *members; /* by worker */
    word *known;                 /* the graph that the history leads to */
    move_list history;           /* every flip since the members were made */
    bool *unsettled;
    reach how;
    attempt batch[MOST_ATTEMPTS];
    attempt *longest_first[MOST_ATTEMPTS];
} crew;

/* Errors go to the search's status. It must be closed whatever that is. */
INTERNAL void chordal_open_crew(crew *c, search *s, arena *memory);
INTERNAL void chordal_close_crew(crew *c);

static inline bool crew_goes_on(const crew *c) {
    return !c->s->inquiry.status && c->s->graph.work < c->limit;
}

/* The graph may have been changed since the last call. */
INTERNAL void chordal_perturb_until_rest(crew *c, reach how);

/* restarts.c; for a graph with no required or forbidden edges */
enum { MOST_RESTARTED_NODES = 64 };
INTERNAL void chordal_restart(crew *c, reach how, double confirmations);

#endif
