/* What can be asked of a network. Tables of data are row-major. */
#ifndef CHORDAL_QUERIES_H
#define CHORDAL_QUERIES_H

#include "network.h"

/* The arrays go by node, and each may be NULL. The evidence in them holds for every row. */
typedef struct question {
    const uint8_t *asked;
    const double *low, *high;             /* the range of a hidden number */
    const double *const *log_likelihoods; /* of each level of a hidden category, or NULL */
    int draws;                            /* for a part that cannot be solved exactly */
    int enough; /* effective draws at which guided sampling may stop; 0 to make them all */
    uint64_t seed;
    const uint64_t *row_keys; /* by row: with the seed they decide its draws, or else its place */
    bool weighs_class; /* in a mixture all the evidence counts, and so does the error of all */
} question;

/* What is known of a row once it is answered. */
typedef struct verdict {
    double log_evidence; /* of the parts that were solved; -INFINITY if one is impossible */
    double error; /* the standard error of a mean, in standard deviations; 0 only if it is exact */
} verdict;

typedef struct query_job {
    const network *model;
    question asking;
    const double *rows;
    size_t row_count;
    const chordal_monitor *monitor;
    verdict *verdicts; /* written for each row */
} query_job;

/* Solves every part, so that the verdicts have the rows' log-likelihoods. */
INTERNAL chordal_status chordal_score_rows(const query_job *job);

/* Adds, for each row and each asked hidden node v, the probabilities of its levels or its mean in
 * own units into out[row * starts[nodes] + starts[v]]. */
INTERNAL chordal_status chordal_predict_rows(const query_job *job, const scale *scales,
                                             const int64_t *starts, double *out);

/* Adds each informed family's expected moments. `weights` may be NULL. Without `expecting`, only
 * families that are wholly observed count, and the model needs no tables. It must be plain. */
INTERNAL chordal_status chordal_add_moments(const query_job *job, const double *weights,
                                            bool expecting, double *moments);

/* Writes `copies` draws of the informed nodes for each row. All other hidden nodes get NaN. */
INTERNAL chordal_status chordal_draw_rows(const query_job *job, size_t copies, double *out);

/* Fills the NaN cells in from their parents and the noise in the same cells. */
INTERNAL chordal_status chordal_draw_forward(const network *model, const double *noise, size_t rows,
                                             const chordal_monitor *monitor, double *cells);

/* What the conditionals of some nodes say in each row: the probability of each level, or the mean
 * and the standard deviation of a number. They are NaN where the node or a parent is.
 * `out` is column-major: first each node as its children see it, then those. */
INTERNAL chordal_status chordal_conditional_outputs(const query_job *job, const int *nodes,
                                                    int count, double *out);

/* The rest answer one row. */

/* Writes the probabilities of some asked hidden categories, the last fastest. CHORDAL_TOO_LARGE if
 * a table would pass MOST_TABLE_CELLS. */
INTERNAL chordal_status chordal_joint_levels(const query_job *job, const int *nodes, int count,
                                             double *out);

/* The terms of each asked hidden node's distribution. For a category, the mean is a level. The
 * caller frees each `terms`, also after a failure. */
typedef struct mixture {
    component *terms;
    size_t count, capacity;
} mixture;

INTERNAL chordal_status chordal_marginals(const query_job *job, mixture *of_node);

/* The means and the square covariance matrix of some asked hidden numbers, in a model that has only
 * numbers and with no ranges. The matrix starts zeroed. */
INTERNAL chordal_status chordal_joint_normal(const query_job *job, const int *nodes, int count,
                                             double *mean, double *covariance);

/* Writes the most probable levels of all hidden categories, if all are asked. The verdict's error
 * is INFINITY if they are only those of a stand-in. */
INTERNAL chordal_status chordal_most_probable(const query_job *job, double *row);

#endif
