/* An answer that is not exact is found several times, each from a seed of its own. The repeats
 * are pooled, and their spread gives the error.
 *
 * Each function takes a job of one row, and writes its verdict's `log_evidence`. That is -INFINITY
 * if the evidence is impossible, and then the answer means nothing. */
#ifndef CHORDAL_POOLING_H
#define CHORDAL_POOLING_H

#include "classes.h"

enum { CASE_REPEATS = 16 };

typedef struct pooled_error {
    int repeats;  /* 1 if the answer is exact */
    double error; /* the standard error of a mean, or the largest of a probability */
} pooled_error;

/* As chordal_joint_levels, for `cells` probabilities. */
INTERNAL chordal_status chordal_pool_levels(const mixture_job *job, const int *nodes, int count,
                                            size_t cells, double *out, pooled_error *spread);

typedef struct pooled_node {
    mixture all; /* of a number, in scores; of a category, a term for each level */
    pooled_error spread;
    double mean, deviation;    /* of a number, in own units */
    double bounds[2];          /* of a number, given the evidence; see cases.h */
    size_t ends[CASE_REPEATS]; /* of each repeat's terms, while they are gathered */
} pooled_node;

/* Answers for each asked node, all of which must be hidden. `lines` has those for means, by node.
 * `of_node` starts zeroed, and the caller frees the terms of each, also after a failure. */
INTERNAL chordal_status chordal_pool_marginals(const mixture_job *job, const scale *lines,
                                               pooled_node *of_node);

#endif
