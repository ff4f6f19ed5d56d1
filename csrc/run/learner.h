/* A learner's options. */
#ifndef CHORDAL_LEARNER_H
#define CHORDAL_LEARNER_H

#include "../oracle/answers.h"

/* Is told of questions just before they are asked, so that it can have them answered side by side.
 * While it waits it polls `monitor` with how many are answered. It returns as that does. */
typedef int (*prefetch_fn)(void *context, const answer_table *table, size_t first, size_t count,
                           const chordal_monitor *monitor);

struct chordal_learner {
    chordal_method method;
    int max_order;
    uint64_t max_tests;
    double timeout;

    /* For verification. If there is a function, it takes the place of the method. */
    chordal_learner_fn function;
    void *context;
    bool shortcuts;

    /* For the learners that add edges. */
    chordal_criterion criterion;
    double criterion_value, effort;
    bool exact;
    int max_width, workers;
    chordal_graph *required, *forbidden; /* owned; NULL for none */
    prefetch_fn prefetch;                /* or NULL */
    void *prefetch_context;
};

typedef enum width_limit { BY_NODES, BY_MAX_WIDTH, BY_MAX_ORDER, BY_ROWS } width_limit;

typedef struct width_cap {
    int width;
    width_limit limit; /* the one that is tightest */
} width_cap;

/* The greatest width that a learner which adds edges may reach on an oracle. */
INTERNAL width_cap chordal_width_cap(const chordal_learner *learner, const chordal_oracle *oracle);

#endif
