/* Regression by Cholesky factors. Matrices are lower triangles, row after row. */
#ifndef CHORDAL_CHOLESKY_H
#define CHORDAL_CHOLESKY_H

#include <math.h>

#include "../base/base.h"

/* A variable with less of its variance than this left unexplained counts as determined. */
#define LEAST_RESIDUAL 1e-11

static inline size_t triangle_start(int row) { return (size_t)row * ((size_t)row + 1) / 2; }

/* Turns row i from covariances into the factor's, given the factor's earlier rows. Returns the
 * variance that the earlier variables leave unexplained, whose root goes on the diagonal. If that
 * is at most `least`, 0 goes there instead, and later rows ignore this variable. */
static inline double cholesky_row(double *factor, int i, double least) {
    double *row = factor + triangle_start(i), rest = 0;
    for (int j = 0; j <= i; j++) {
        const double *above = factor + triangle_start(j);
        rest = row[j];
        for (int k = 0; k < j; k++) rest -= row[k] * above[k];
        if (j < i) row[j] = above[j] ? rest / above[j] : 0;
    }
    row[i] = rest > least ? sqrt(rest) : 0;
    return rest;
}

/* Turns the first `count` entries of a later row of the factor into that variable's regression
 * coefficients on the first `count` variables. */
static inline void cholesky_coefficients(const double *factor, int count, double *row) {
    for (int j = count - 1; j >= 0; j--) {
        const double *above = factor + triangle_start(j);
        row[j] = above[j] ? row[j] / above[j] : 0;
        for (int k = 0; k < j; k++) row[k] -= row[j] * above[k];
    }
}

#endif
