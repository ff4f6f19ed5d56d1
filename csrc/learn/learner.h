#ifndef CHORDAL_LEARNER_H
#define CHORDAL_LEARNER_H

#include "run.h"

struct chordal_learner {
    chordal_method method;
    int max_order;
    uint64_t max_tests;
    double timeout;

    /* For verification: if there is a function, it takes the place of the method. */
    chordal_learner_fn function;
    void *context;

    /* For stepwise search. */
    chordal_criterion criterion;
    double criterion_value, effort;
    int max_width, workers;
    chordal_graph *required, *forbidden; /* owned; NULL for none */
};

/* Sets up `r` to learn into `graph`. Its oracle, counts and clock are left to the caller. */
INTERNAL chordal_status chordal_run_prepare(run *r, const chordal_learner *learner,
                                            chordal_graph *graph, arena *memory);

/* Learns once. CHORDAL_STOPPED means that the graph is valid but unfinished. */
INTERNAL chordal_status chordal_run_learn(run *r, chordal_method method);

INTERNAL chordal_status chordal_learn_stepwise(const chordal_learner *learner,
                                               const chordal_oracle *oracle,
                                               const chordal_monitor *monitor,
                                               chordal_result *result);

#endif
