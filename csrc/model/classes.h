/* Questions to a mixture: a hidden class, and a network for each of its levels.
 *
 * Each network answers for itself, and the answers are weighted by how likely it makes the
 * evidence. Rows, questions and answers go by the nodes of the job's own `model`. With no classes
 * that model answers alone, and these functions are those of queries.h. */
#ifndef CHORDAL_CLASSES_H
#define CHORDAL_CLASSES_H

#include "queries.h"

/* It has the same nodes as the job's model, on the same scales, but in an order of its own. */
typedef struct hidden_class {
    network model;
    const int *places; /* here, of each node of the job's model */
    double log_share;
} hidden_class;

typedef struct mixture_job {
    query_job whole;
    const hidden_class *classes;
    int count;
} mixture_job;

/* `chances` may be NULL. It gets the probability of each class in each row. */
INTERNAL chordal_status chordal_mixture_score(const mixture_job *job, double *chances);

/* `out` starts zeroed. */
INTERNAL chordal_status chordal_mixture_predict(const mixture_job *job, const scale *scales,
                                                const int64_t *starts, double *out);

/* Writes `copies` of each row with all gaps drawn, from `noise` of the same shape. A mixture takes
 * one row, or makes one copy. */
INTERNAL chordal_status chordal_mixture_draw(const mixture_job *job, size_t copies,
                                             const double *noise, double *out);

INTERNAL chordal_status chordal_mixture_joint_levels(const mixture_job *job, const int *nodes,
                                                     int count, double *out);

INTERNAL chordal_status chordal_mixture_marginals(const mixture_job *job, mixture *of_node);

#endif
