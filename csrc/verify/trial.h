/* Trying a conjecture on one graph, again and again. For a method on a graph, nothing is allocated.
 */
#ifndef CHORDAL_TRIAL_H
#define CHORDAL_TRIAL_H

#include "../api/methods.h"
#include "checker.h"
#include "graph_family.h"

typedef struct trial {
    /* Set by the caller. */
    chordal_conjecture conjecture;
    bool only_chordal; /* other graphs pass untried */
    bool shrinking;
    chordal_monitor monitor; /* must not ask to stop, only fail */
    uint64_t *tests_by_order;

    /* Set up for a shape. */
    bool ready;
    word *rows; /* for the caller to fill: those of `hidden`, or else `arcs` */
    chordal_graph hidden;
    word *arcs; /* NULL if it is no DAG */
    int *scratch;
    chordal_graph *learned; /* NULL without a learner */
    run run;
    checker checker;
    arena memory;

    /* The latest outcome. */
    bool is_chordal;
    bool blamed; /* whether it is the failure of the learner's function or of the judge */
    claim_verdict verdict;
} trial;

INTERNAL chordal_status chordal_trial_reshape(trial *t, member_shape shape);
INTERNAL chordal_status chordal_trial_run(trial *t);
INTERNAL void chordal_trial_free(trial *t);

/* Runs it on one of a family's graphs. */
INTERNAL chordal_status chordal_trial_run_member(trial *t, const chordal_family *family,
                                                 uint64_t index);

static inline chordal_case case_of(const trial *t) {
    return (chordal_case){&t->hidden, t->arcs, t->learned, t->shrinking};
}

/* Gives an example that has only its index and fault a graph that fails, and that passes without
 * any one of its nodes, edges or arcs. */
INTERNAL chordal_status chordal_shrink(trial *t, const chordal_family *family,
                                       chordal_counterexample *example);

#endif
