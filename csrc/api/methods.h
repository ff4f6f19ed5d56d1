/* The one place that knows all the learners. */
#ifndef CHORDAL_METHODS_H
#define CHORDAL_METHODS_H

#include "../run/run.h"

typedef struct method {
    const char *name;
    /* Takes what any number of runs on as many nodes will need. May be NULL. */
    chordal_status (*prepare)(run *r, arena *memory);
    /* Learns once. CHORDAL_STOPPED means that the graph is valid but unfinished. */
    chordal_status (*learn)(run *r);
    bool needs_data; /* it borrows its own sessions, from an oracle on data */
    bool adds_edges; /* it takes constraints, a width and workers */
} method;

/* NULL for a number that names none. */
INTERNAL const method *chordal_method_of(chordal_method number);

/* For messages. */
INTERNAL const char *chordal_learner_name(const chordal_learner *learner);

/* Refuses a learner whose constraints are on another number of nodes. */
INTERNAL chordal_status chordal_require_constraints_on(const chordal_learner *learner, int nodes);

/* Sets up `r` to learn into `graph`. Its oracle, counts and clock are left to the caller. */
INTERNAL chordal_status chordal_run_prepare(run *r, const chordal_learner *learner,
                                            chordal_graph *graph, arena *memory);
INTERNAL chordal_status chordal_run_learn(run *r);

#endif
