/* Replacing numbers by the normal values that have the same ranks (Liu, Lafferty and Wasserman
 * 2009). Equal numbers stand for an interval of a latent normal variable, and get its mean there.
 */
#ifndef CHORDAL_NORMAL_SCORES_H
#define CHORDAL_NORMAL_SCORES_H

#include "../base/base.h"

enum { HERMITE_TERMS = 8 };

/* How the scores follow from the latent variable. */
typedef struct latent_link {
    /* The correlations of the scores with its Hermite polynomials of degree 1, 2, ... */
    double hermite[HERMITE_TERMS];
    double commonest, runner_up; /* the shares of the two commonest values */
    double commonest_score;
} latent_link;

/* NaN stays NaN, as does a cell of no weight. `weights` may be NULL, and `scores` may be `values`.
 */
INTERNAL chordal_status chordal_normal_scores(const double *values, size_t rows,
                                              const double *weights, double *scores,
                                              latent_link *link);

/* The correlation of two latent variables, from that of their scores, by Mehler's formula. */
INTERNAL double chordal_latent_correlation(const latent_link *a, const latent_link *b,
                                           double observed);

#endif
