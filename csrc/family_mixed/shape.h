/* The first four moments of a column of numbers, in which NaN is a missing cell. */
#ifndef CHORDAL_SHAPE_H
#define CHORDAL_SHAPE_H

#include "../base/base.h"

typedef struct column_shape {
    double weight; /* of the cells that are there */
    /* (value * shrink - mean) * scale has mean 0 and variance 1; a constant column has a scale of
     * 0. Shrinking by a power of two is exact, and keeps the powers in range. */
    double shrink, mean, scale;
    double skewness, kurtosis; /* the second less the normal's 3 */
    double farthest;           /* cell from the mean, in standard deviations */
} column_shape;

/* `weights` may be NULL. CHORDAL_INVALID for an infinite value. */
INTERNAL chordal_status chordal_measure_shape(const double *values, size_t rows,
                                              const double *weights, column_shape *out);

#endif
