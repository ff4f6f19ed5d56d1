/* Questions about one case: a model and some evidence, in the units of its table.
 *
 * Each gives CHORDAL_IMPOSSIBLE if the evidence has probability 0, and otherwise leaves its
 * logarithm in `log_evidence`. Lists of nodes have no repeats. */
#ifndef CHORDAL_CASES_H
#define CHORDAL_CASES_H

#include "fitted.h"
#include "pooling.h"

/* A node has at most one of the three. */
typedef struct node_evidence {
    bool has_value, has_range;
    double value; /* a level, or a number */
    value_range range;
    const double *likelihoods; /* of each level, or NULL */
} node_evidence;

/* It must not be moved once it is open. */
typedef struct model_case {
    const fitted_model *model;
    const node_evidence *known; /* borrowed, by position */
    mixture_job job;            /* of one row, with no node asked */
    verdict found;
    double log_offset; /* from the evidence in scores to that in own units */
    double log_evidence;
    arena memory;
} model_case;

/* `unseen` counts the categories that have a level that the model does not know. The case must be
 * closed whatever this returns. */
INTERNAL chordal_status chordal_open_case(const fitted_model *model, const node_evidence *known,
                                          int unseen, const chordal_monitor *monitor,
                                          model_case *out);
INTERNAL void chordal_close_case(model_case *of);

/* Writes the probability of each cell of some categories, known or not, the last fastest.
 * CHORDAL_TOO_LARGE if that takes a table beyond MOST_TABLE_CELLS. */
INTERNAL chordal_status chordal_case_levels(model_case *of, const int *nodes, int count,
                                            double *out, pooled_error *spread);

/* Writes the distribution of each of some nodes, known or not. A number's mean is within its
 * `bounds`, which the evidence narrows. `out` starts zeroed, and the caller frees the terms of
 * each, also after a failure. */
INTERNAL chordal_status chordal_case_marginals(model_case *of, const int *nodes, int count,
                                               pooled_node *out);

/* In a Gaussian model and with no ranges, writes the means and the square covariance matrix. */
INTERNAL chordal_status chordal_case_normal(model_case *of, const int *nodes, int count,
                                            double *mean, double *covariance);

/* Writes levels and values, column-major, which are not yet rounded to their steps. `noise` is as
 * for chordal_mixture_draw. */
INTERNAL chordal_status chordal_case_draws(model_case *of, size_t rows, uint64_t seed,
                                           const double *noise, double *out);

#endif
