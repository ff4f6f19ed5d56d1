/* The inner loop of correlations: the products of two panels of columns.
 *
 * Each sum runs over the rows in order, with one rounding for each multiply-add, so every CPU path
 * gives the same bits. */
#ifndef CHORDAL_PANELS_H
#define CHORDAL_PANELS_H

#include "../base/base.h"

/* A panel holds so many columns, interleaved row by row, and starts on a cache line. */
enum { PANEL = 8 };

/* A panel's values are at most 1 in size, and have been through this. It leaves them as they are
 * unless they are under 1e-100, and then keeps every part of a product from underflowing. */
#define CLEAR_OF_UNDERFLOW(value) (((value) + 0x1p-400) - 0x1p-400)

/* products[i * PANEL + j] is of a's column i and b's column j. */
INTERNAL void chordal_multiply_panels(const double *a, const double *b, size_t rows,
                                      double *products);

#endif
