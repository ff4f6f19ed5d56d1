/* Exact inference in a discrete decomposable model. This serves the Python package, and is no part
 * of the interface.
 *
 * The model is a table for each node given its earlier neighbours in a perfect order, so each such
 * family lies in a clique. Summing nodes out from the last back passes messages up the junction
 * tree. Only ancestors of the evidence and the query take part, as all other tables sum to one.
 * Everything is in logarithms, so nothing can underflow. */
#ifndef CHORDAL_PROPAGATION_H
#define CHORDAL_PROPAGATION_H

#include "../base/base.h"

enum { UNOBSERVED = -1, MOST_TABLE_CELLS = 1 << 24 };

/* Borrowed arrays. Nodes are numbered in the perfect order. */
typedef struct network {
    int nodes;
    const int *levels;
    const int *family_start, *families; /* a node's parents, then itself */
    const int64_t *table_start;
    const double *log_tables; /* the last of a family varies fastest */
} network;

/* For each of `rows` rows of evidence, a level or UNOBSERVED for each node, writes the table of
 * log P(query, evidence), the last of `query` fastest. The query's nodes are distinct and not
 * observed. CHORDAL_TOO_LARGE if a message would pass MOST_TABLE_CELLS. */
INTERNAL chordal_status chordal_propagate(const network *model, const int *evidence, size_t rows,
                                          const int *query, int query_size,
                                          const chordal_monitor *monitor, double *out);

#endif
