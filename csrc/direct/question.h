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
    double doubted; /* the greatest strength of a look that was put down to a leak */
} direct_answer;

/* The regressions are additive, but a hinge of a sum is not, nor is a spread. What that lets
 * through to the looks other than the straight one was seldom stronger than this, in simulated
 * tables. */
#define LEAK_OF_CURVES 0.1

INTERNAL chordal_status chordal_answer_question(workspace *work, const direct_question *asked,
                                                direct_answer *out);

/* layout.c */

/* How the rows of a test were chosen and sorted. The flags go by the given columns. */
typedef struct row_rule {
    direct_question asked;
    bool spared[MOST_GIVEN]; /* too few rows have it, so one that lacks it may serve */
    bool splits[MOST_GIVEN]; /* the strata */
} row_rule;

/* The rows, strata and terms of a test. The factors are the given ones and then the two ends. */
typedef struct layout {
    row_rule rule;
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

/* Chooses and sorts other rows by the rule of a plan. `marks` has, for each column that splits, a
 * cell of it from each stratum. A row that falls in none of those strata is left out. */
INTERNAL chordal_status chordal_follow_rule(workspace *work, const uint16_t *marks, layout *plan);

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

static inline void measure_terms(pair_fit *fit) {
    const design_factor *ends = fit->plan.factors + fit->plan.count - 2;
    fit->starts[0] = count_terms(fit->plan.factors, fit->plan.count - 2);
    fit->starts[1] = fit->starts[0] + ends[0].terms;
    fit->width = fit->starts[1] + ends[1].terms;
}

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

enum { MOST_FOLLOWED = 5 }; /* terms of an end */

/* What that pass sums: the checks, and the terms whose residuals it follows. */
typedef struct residual_plan {
    int guard, spread, joint;
    int counts[2], leading[2], terms[2][MOST_FOLLOWED]; /* the leading ones come first */
} residual_plan;

/* Only the pass. Of the fit it needs the plan and the measures of the terms. */
INTERNAL chordal_status chordal_sum_residuals(workspace *work, const pair_fit *fit,
                                              const residual_plan *followed,
                                              const double *coefficients, double *sums);

/* requests.c */

/* What a pass over other rows needs to know beside the layout. */
typedef struct sums_wanted {
    residual_plan followed; /* all 0 for the products and sums of the terms */
    const double *coefficients;
    size_t coefficient_count, count;
} sums_wanted;

/* Takes the sums from work->all_rows. */
INTERNAL chordal_status chordal_request_sums(workspace *work, const layout *plan,
                                             const sums_wanted *wanted, double *sums);

/* Lays the workspace's rows out as a request says. The results point into the workspace. */
INTERNAL chordal_status chordal_read_request(workspace *work, const char *request, size_t size,
                                             layout *plan, sums_wanted *wanted);

#endif
