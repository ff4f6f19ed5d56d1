#ifndef CHORDAL_MINIMUM_DEGREE_H
#define CHORDAL_MINIMUM_DEGREE_H

#include "job.h"
#include "sparse.h"

/* What the next node has least of. All three are bounds from above. */
typedef enum pivot_rule { BY_DEGREE, BY_FILL, BY_FILL_PER_NODE, PIVOT_RULES } pivot_rule;

/* Of nodes that tie at the start, those whose `precedence`, a permutation of the nodes, is higher
 * go first. If it is NULL, the job's random stream decides. */
INTERNAL chordal_status chordal_minimum_degree(const sparse *g, pivot_rule rule,
                                               const int *precedence, job *task, int *order);

#endif
