/* A family-wise penalty for columns whose pairs differ in their degrees of freedom.
 *
 * Were the columns independent, the chances that pairs' statistics exceed their penalties would add
 * up to alpha. The penalty has to be linear in the degrees of freedom, or a graph's score would
 * depend on the moves that led to it. */
#ifndef CHORDAL_LINEAR_PENALTY_H
#define CHORDAL_LINEAR_PENALTY_H

#include "family.h"

/* A pair has (levels - 1)(levels - 1) degrees of freedom. The rest is as for familywise_penalty. */
INTERNAL void chordal_linear_penalty(const data_oracle *data, const double *levels_of, double alpha,
                                     double *per_df, double *per_edge);

#endif
