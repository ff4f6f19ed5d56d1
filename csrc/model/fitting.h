/* From the moments of a network's families to its tables. */
#ifndef CHORDAL_FITTING_H
#define CHORDAL_FITTING_H

#include "../base/watch.h"
#include "network.h"

/* The network is plain, and needs no tables yet. `rounding` is, by node, a variance that a number's
 * moments lack. With a `smoothing` of 0 nothing is shrunk but the differences between cells' slopes
 * and variances. If `decorrelating`, it counts rows in which the numbers are uncorrelated. */
INTERNAL chordal_status chordal_fit_tables(const network *model, const double *moments,
                                           const double *rounding, double smoothing,
                                           bool decorrelating, const chordal_monitor *monitor,
                                           double *tables);

/* The sizes of a contingency table's axes, the last fastest. Those of one level are left out. */
typedef struct shape {
    int axes, size[32];
    size_t cells;
} shape;

/* smoothing.c: writes the probabilities of `levels` levels in each cell of the parents. */
INTERNAL chordal_status chordal_smooth_counts(const double *counts, shape parents, size_t levels,
                                              double strength, double *table);

/* regression.c */

/* Of the number at place `slopes` in a family's moments, on those before it and the categories. */
typedef struct regression_problem {
    const double *moments;
    size_t moment_size;
    shape categories;
    int slopes;
    const double *rounding; /* by place */
    bool shrink;
    double uncorrelated_rows;
} regression_problem;

/* Writes a row for each cell, as a number's table has them. */
INTERNAL chordal_status chordal_fit_regression(const regression_problem *problem, double *rows);

#endif
