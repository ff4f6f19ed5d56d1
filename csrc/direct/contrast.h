/* What the screen and the tests on rows share: the correlations between the terms of two columns,
 * once others have been taken out, and the ways of looking at them.
 *
 * Each end's terms are made orthonormal in their order. So the squares of a leading block add up to
 * Pillai's trace for a straight line, for a line with a few bends, or for one with many. */
#ifndef CHORDAL_DIRECT_CONTRAST_H
#define CHORDAL_DIRECT_CONTRAST_H

#include "design.h"

/* How many of an end's terms a look takes in. All of a category's are STRAIGHT. */
typedef enum extent { STRAIGHT, BENT, WINDING, EXTENTS } extent;

enum { BENT_PIECES = 4, WINDING_PIECES = 16, MOST_GROUPS = 64 };

/* A term with less of its variance than this left is one that others determine. Cells are rounded
 * to steps of up to 0.004 standard deviations, so each number of a sum leaves 1.3e-6 of its own. */
#define LEAST_OF_TERM 1e-8
#define LEAST_OF_NUMBER 2e-5

typedef struct contrast_end {
    int terms[EXTENTS];
    const double *roots; /* the diagonal of its Cholesky factor, with 0 for a determined term */
    size_t stride;
} contrast_end;

typedef struct contrast {
    contrast_end ends[2];
    double *values; /* term i of the first end and j of the second are at [j * stride + i] */
    size_t stride;
} contrast;

static inline double *correlation_at(const contrast *c, int i, int j) {
    return c->values + (size_t)j * c->stride + i;
}

static inline int rank_within(const contrast_end *end, extent reach) {
    int rank = 0;
    for (int t = 0; t < end->terms[reach]; t++) rank += end->roots[t * end->stride] > 0;
    return rank;
}

static inline contrast_end end_of(const direct_table *table, design_factor f, const double *roots,
                                  size_t stride) {
    int all = f.terms - f.presence;
    contrast_end end = {{all, all, all}, roots, stride};
    if (!table->columns[f.column].is_number) return end;
    end.terms[STRAIGHT] = MIN(all, 1);
    end.terms[BENT] = MIN(all, chordal_factor(table, f.column, BENT_PIECES, false).terms);
    return end;
}

/* One way of looking for a dependence, with its part in the level of the whole test. Curves of one
 * end are never set against curves of the other: given a + b, two noisy copies of that sum would
 * share the product ab. */
typedef struct look {
    extent reach[2];
    double share;
} look;

enum { LOOK_KINDS = 5 };
static const look ALL_LOOKS[LOOK_KINDS] = {{{STRAIGHT, STRAIGHT}, 0.6},
                                           {{STRAIGHT, BENT}, 0.1},
                                           {{BENT, STRAIGHT}, 0.1},
                                           {{STRAIGHT, WINDING}, 0.03},
                                           {{WINDING, STRAIGHT}, 0.03}};

/* Two ends that both turn, or both spread, show only here. It proposes, and decides nothing. */
static const look BOTH_BENT = {{BENT, BENT}, 0.05};

/* Whether a look takes in any term that a narrower one does not. */
static inline bool adds_terms(const contrast *c, look how) {
    for (int e = 0; e < 2; e++)
        if (how.reach[e] && c->ends[e].terms[how.reach[e]] == c->ends[e].terms[how.reach[e] - 1])
            return false;
    return true;
}

typedef struct trace {
    double sum;       /* of the squared correlations */
    double df, least; /* the product of the two ranks, and the lesser */
} trace;

static inline trace trace_of(const contrast *c, look how) {
    int a = rank_within(&c->ends[0], how.reach[0]), b = rank_within(&c->ends[1], how.reach[1]);
    trace found = {0, a * b, MIN(a, b)};
    for (int j = 0; j < c->ends[1].terms[how.reach[1]]; j++)
        for (int i = 0; i < c->ends[0].terms[how.reach[0]]; i++)
            found.sum += *correlation_at(c, i, j) * *correlation_at(c, i, j);
    found.sum = MIN(found.sum, found.least);
    return found;
}

/* The statistic of a likelihood ratio, if all canonical correlations were the same. It is finite,
 * so that copies compare by their rows. */
static inline double ratio_of(trace t, double rows) {
    return t.df > 0 && t.sum > 0 ? -rows * t.least * log(MAX(1 - t.sum / t.least, 1e-9)) : 0;
}

/* Chernoff's bound on -2 log p of a chi-squared. It orders p-values that would underflow. */
static inline double evidence_of(double statistic, double df) {
    return statistic > df && df > 0 ? statistic - df - df * log(statistic / df) : 0;
}

/* Linfoot's (1957) correlation, from the mutual information less what chance would give. */
static inline double strength_of(double ratio, double df, double rows) {
    return ratio > df ? sqrt(-expm1((df - ratio) / rows)) : 0;
}

#endif
