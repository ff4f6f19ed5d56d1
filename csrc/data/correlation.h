#ifndef CHORDAL_CORRELATION_H
#define CHORDAL_CORRELATION_H

#include "../base/base.h"

/* Symmetric matrices are kept as their lower triangles, row after row. */
static inline size_t triangle_start(int row) { return (size_t)row * ((size_t)row + 1) / 2; }

typedef struct correlations {
    int columns;
    double *triangle;     /* zeroed at first; a constant column is uncorrelated with the others */
    double *log_variance; /* -INFINITY for a constant column */
} correlations;

/* Each entry is the same to the last bit for any order of the columns and on any CPU path. */
INTERNAL chordal_status chordal_correlate(correlations *out, size_t rows, const double *values,
                                          const double *weights, double weight,
                                          const chordal_monitor *monitor);

#endif
