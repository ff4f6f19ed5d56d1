/* The test of one pair on its own rows.
 *
 * Both ends are regressed on the given columns, within the strata of given categories, and what is
 * left of them is compared in each of the looks of contrast.h, in its spread, and stratum by
 * stratum. The least of those p-values, each over its share of the level, is the test's. */
#ifndef CHORDAL_DIRECT_QUESTION_H
#define CHORDAL_DIRECT_QUESTION_H

#include "contrast.h"

enum { MOST_GIVEN = CHORDAL_MAX_DIRECT_GIVEN };

/* The given columns come in five runs, of which these are the ends. The first `partners` were
 * picked from all columns for their joint effect with the pair. Up to `shared` they are neighbours
 * of both ends. With those, either of the other two runs is enough to separate the pair: up to
 * `lesser` are the neighbours of the end that has fewer, `lesser_end`, and up to `near` the
 * other's. Any further ones are neighbours of neither end. */
typedef struct direct_question {
    int ends[2];
    int partners, shared, lesser, near, size;
    int lesser_end;
    int given[MOST_GIVEN];
} direct_question;

typedef struct direct_answer {
    chordal_direct_test test; /* whose given columns are those that the rows had room for */
    float evidence;
    double left[2]; /* the least share of its variance that a straight term of each end kept */
} direct_answer;

INTERNAL chordal_status chordal_answer_question(workspace *work, const direct_question *asked,
                                                direct_answer *out);

/* layout.c */

/* The rows, strata and terms of a test. The factors are the given ones and then the two ends. */
typedef struct layout {
    row_list rows;
    double weight;
    bool thrifty; /* then numbers have half as many pieces */
    design_factor *factors;
    int count;
    /* Strata that agree on the partners and shared neighbours are next to each other, and form a
     * group. This gives each stratum's. */
    const uint32_t *group_of;
    size_t groups;
} layout;

/* Also lists the given columns that it used in `test`. */
INTERNAL chordal_status chordal_lay_out(workspace *work, const direct_question *asked, bool thrifty,
                                        layout *out, chordal_direct_test *test);

/* residuals.c */

/* Both regressions. */
typedef struct pair_fit {
    layout plan;
    int starts[2], width; /* of each end's terms, and of all */
    double *sums;         /* as chordal_sum_products leaves them */
    double *scatter;      /* of the terms within strata, as an upper triangle */
    double *factor;       /* its Cholesky factor, if neither end were given for the other */
    contrast pair;
    double df; /* the weight, less the strata and the rank of the given terms */
} pair_fit;

typedef struct residual_checks {
    bool guard, spread, joint; /* which to make */
    trace of_spread;           /* with `sum` as it was found, and... */
    trace of_joint;
    double spread_p_value, joint_p_value; /* ...these as far as it is to be believed */
} residual_checks;

/* Takes from the correlations what coarse given numbers may have let through. */
INTERNAL chordal_status chordal_discount_coarseness(workspace *work, pair_fit *fit);

/* The squared standard score of two terms, as far as it could be believed if each rested on its
 * rarest rows. */
INTERNAL double chordal_cautious_square(const direct_table *table, const pair_fit *fit, int i,
                                        int j);

/* Goes over the rows again. With `guard` it shrinks each correlation to what can be believed. */
INTERNAL chordal_status chordal_check_residuals(workspace *work, pair_fit *fit,
                                                residual_checks *checks);

#endif
