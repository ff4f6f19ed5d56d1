/* Tail probabilities, to full relative accuracy down to underflow. */
#ifndef CHORDAL_TAILS_H
#define CHORDAL_TAILS_H

#include "../base/base.h"

#define TWO_PI 6.283185307179586476925

/* P(chi-squared on df > statistic). It is 1 when df is 0. */
INTERNAL double chordal_chi_squared_tail(double statistic, double df);

/* The p-value of the F test of `terms` regressors, from the share of variance that they explain
 * and, separately, the rest, on `df` degrees of freedom. For one term the share is a squared
 * correlation. It is 1 without terms or degrees of freedom. */
INTERNAL double chordal_regression_tail(double explained, double unexplained, double terms,
                                        double df);

INTERNAL double chordal_log_gamma(double a);

typedef double tail_function(double statistic, const void *context);

/* The statistic at which a falling tail comes down to `chance`. */
INTERNAL double chordal_critical_value(tail_function *tail, const void *context, double chance);

#endif
