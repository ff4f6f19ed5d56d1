/* The distribution of G2 under independence, given a table's margins.
 *
 * Where cells are expected to hold few rows it is far from chi-squared: above it at one to five
 * rows a cell, and below it at fewer. Each cell is hypergeometric, which gives the mean exactly.
 * The next two cumulants are sums over the cells too, once the part of each that the margins fix
 * has been taken out (after Morris 1975), and are scaled to be exact in the limit of many rows. */
#ifndef CHORDAL_SPARSE_NULL_H
#define CHORDAL_SPARSE_NULL_H

#include "../base/base.h"

typedef struct cumulants {
    double mean, variance, third;
} cumulants;

/* The levels of one side that have the same total. */
typedef struct margin {
    double total, levels;
    double slope; /* scratch */
} margin;

/* Adds the cumulants of one two-way table. Each margin starts as one level, and they are reordered.
 */
INTERNAL void chordal_add_null_cumulants(margin *xs, size_t x_count, margin *ys, size_t y_count,
                                         cumulants *sum);

/* P(G2 >= statistic), from the shifted and scaled chi-squared that has those cumulants. */
INTERNAL double chordal_tail_from_cumulants(cumulants null, double statistic);

#endif
