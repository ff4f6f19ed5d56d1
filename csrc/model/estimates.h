/* What fitting a model needs of the data, from the same code as the tests use. This serves the
 * Python package, and is no part of the interface. Tables are column-major, if not said. */
#ifndef CHORDAL_ESTIMATES_H
#define CHORDAL_ESTIMATES_H

#include "../family/counting.h"

/* Set i is members[starts[i]] up to members[starts[i + 1]]. Writes the contingency table of each,
 * the last member fastest, to the zeroed tables[i]. */
INTERNAL chordal_status chordal_count_sets(const code_table *table, int sets, const int *starts,
                                           const int *members, double *const *tables,
                                           const chordal_monitor *monitor);

/* The reverse: adds to each row's score its entry in each of those tables, which lie end to end. */
INTERNAL void chordal_add_set_scores(const code_table *table, int sets, const int *starts,
                                     const int *members, const double *tables, double *scores);

/* Writes the means, and the square matrix of covariances, divided by the total weight. */
INTERNAL chordal_status chordal_covariances(int count, size_t rows, const double *const *columns,
                                            const double *weights, const chordal_monitor *monitor,
                                            double *mean, double *covariance);

/* Adds, in each row's cell, the weighted products of 1 and some columns as a lower triangle. These
 * columns are row-major. */
INTERNAL void chordal_add_cell_moments(int count, size_t rows, const double *columns,
                                       const int64_t *cells, const double *weights,
                                       double *moments);

/* An oracle for a search, on nodes that each are a block of jointly normal features: node v has
 * those from starts[v] up to starts[v + 1]. Their square covariance matrix is positive definite. */
INTERNAL chordal_status chordal_block_oracle(int nodes, const int *starts, const double *covariance,
                                             double rows, chordal_oracle **out);

#endif
