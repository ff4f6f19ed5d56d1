/* The state of one call of chordal_decompose. */
#ifndef CHORDAL_DECOMPOSE_SEARCH_H
#define CHORDAL_DECOMPOSE_SEARCH_H

#include "../sparse/reduce.h"
#include "../sparse/symbolic.h"

typedef struct order_search {
    chordal_decompose_options options;
    chordal_monitor monitor; /* the caller's */
    watch clock;
    job task;
    arena memory;
    double unit; /* the work of an effort of 1 */
    int lower_bound;
    sparse graph;
    reduction reduced;
    incumbent whole, kernel;
    const incumbent *running; /* the calling thread's own, or NULL */
    int solver_width;         /* the least that the exact solver has told of */
    bool capped;
    int rounds;
} order_search;

/* The width at which the search has nothing to gain. */
static inline int enough_for(const order_search *s) {
    return s->options.aim == CHORDAL_LEAST_WIDTH ? s->lower_bound : 0;
}

static inline bool is_over(const order_search *s) {
    return MIN(s->whole.cost.width, s->kernel.cost.width) <= enough_for(s);
}

/* Each of these improves the kernel's order, and leaves a good one whatever its status. */

/* Spends so much more effort on each worker. */
INTERNAL chordal_status chordal_search_on(order_search *s, double effort);

/* Also raises the lower bound: to the width, unless the cap on memory is reached. */
INTERNAL chordal_status chordal_search_for_proof(order_search *s);

#endif
