#ifndef CHORDAL_CORRELATION_H
#define CHORDAL_CORRELATION_H

#include "cholesky.h"

typedef struct correlations {
    int columns;
    double *triangle;     /* zeroed at first; a constant column is uncorrelated with the others */
    double *log_variance; /* -INFINITY for a constant column */
    double *mean;         /* or NULL, if it is not wanted */
} correlations;

/* Each entry is the same to the last bit for any order of the columns and on any CPU path. */
INTERNAL chordal_status chordal_correlate(correlations *out, size_t rows,
                                          const double *const *columns, const double *weights,
                                          double weight, const chordal_monitor *monitor);

#endif
