/* Tail probabilities, to full relative accuracy down to underflow. */
#ifndef CHORDAL_TAILS_H
#define CHORDAL_TAILS_H

#include "../base/base.h"

#define TWO_PI 6.283185307179586476925

/* P(chi-squared on df > statistic). It is 1 when df is 0. */
INTERNAL double chordal_chi_squared_tail(double statistic, double df);

/* The two-sided p-value of a correlation r, from r^2 and, separately, 1 - r^2. */
INTERNAL double chordal_correlation_tail(double explained, double unexplained, double df);

typedef double tail_function(double statistic, const void *context);

/* The statistic at which a falling tail comes down to `chance`. */
INTERNAL double chordal_critical_value(tail_function *tail, const void *context, double chance);

#endif
