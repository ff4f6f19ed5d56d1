/* A whole model in the units of its table, and questions about each row of one.
 *
 * Nodes go by their positions among the columns here, and only the networks go by rank. */
#ifndef CHORDAL_FITTED_H
#define CHORDAL_FITTED_H

#include "classes.h"

typedef struct fitted_node {
    int levels, rank;
    bool takes_unseen;       /* it is a category that may have other levels */
    number_scale scale;      /* of a number */
    const double *bin_means; /* of a binned number, and otherwise NULL */
} fitted_node;

/* Borrowed arrays. */
typedef struct fitted_model {
    network whole;
    const hidden_class *classes;
    int class_count;
    const fitted_node *nodes;
    double unseen; /* the probability of a level that it does not know */
} fitted_model;

/* A category's cell is a level, or counts on from its number of levels: a gap, an unseen level, and
 * then an unseen one that is nearest to each level. NaN is a gap in any column. */
enum { GAP_CODE, UNSEEN_CODE, NEAREST_CODES };

/* As a row has it. */
static inline double level_for_cell(int levels, double cell) {
    if (cell < levels) return cell;
    return cell >= levels + NEAREST_CODES ? cell - levels - NEAREST_CODES : NAN;
}

/* For a row that cannot be answered exactly: the most draws, and the effective ones that do. */
enum { MOST_ROW_DRAWS = 1024, ENOUGH_ROW_DRAWS = 32 };

typedef struct table_job {
    const fitted_model *model;
    const double *cells; /* column-major */
    size_t rows;
    int draws, enough;
    const chordal_monitor *monitor;
    verdict *verdicts; /* written for each row */
} table_job;

/* Leaves the log-likelihoods in the verdicts: of the values, or else of their scores. */
INTERNAL chordal_status chordal_score_table(const table_job *job, bool in_own_units);

/* Writes for each row, side by side, the mean or the probability of each level of some distinct
 * nodes. They mean nothing where the row has the node. */
INTERNAL chordal_status chordal_predict_table(const table_job *job, const int *nodes, int count,
                                              double *out);

/* From such an answer: the most probable level, or the mean of a number, binned or not. */
INTERNAL double chordal_best_answer(const fitted_node *node, const double *answer);

/* Flags those of some nodes' ranks that are to be asked, and finds their lines for means. */
typedef struct asked_nodes {
    uint8_t *flags;
    scale *lines;
} asked_nodes;

INTERNAL chordal_status chordal_ask_nodes(const fitted_model *model, const int *nodes, int count,
                                          arena *memory, asked_nodes *out);

/* Inference tries another way where a table is too large, and so notes no message itself. */
static inline chordal_status with_limit_named(chordal_status status) {
    if (status != CHORDAL_TOO_LARGE) return status;
    return chordal_fail(status, "the answer needs a table of more than %d cells", MOST_TABLE_CELLS);
}

static inline mixture_job job_on_model(const fitted_model *model, query_job whole) {
    whole.model = &model->whole;
    return (mixture_job){whole, model->classes, model->class_count};
}

#endif
