/* Learning one graph and judging the outcome, again and again, without allocating. */
#ifndef CHORDAL_TRIAL_H
#define CHORDAL_TRIAL_H

#include "../api/methods.h"
#include "checker.h"

typedef struct trial {
    /* Set by the caller. */
    const chordal_learner *learner;
    chordal_claim claim;
    chordal_monitor monitor; /* must not ask to stop, only fail */
    uint64_t *tests_by_order;

    /* Set up for a number of nodes. */
    chordal_graph hidden; /* for the caller to fill */
    int *scratch;         /* three for each node, for the caller */
    chordal_graph *learned;
    run run;
    checker checker;
    arena memory;

    /* The latest outcome. */
    bool is_chordal;
    verdict verdict;
} trial;

INTERNAL chordal_status chordal_trial_resize(trial *t, int nodes);
INTERNAL chordal_status chordal_trial_run(trial *t);
INTERNAL void chordal_trial_free(trial *t);

/* Replaces a graph that fails by one that passes without any one of its nodes or edges. */
INTERNAL chordal_status chordal_shrink(trial *t, chordal_graph **graph, verdict *why);

#endif
