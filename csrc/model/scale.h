/* Between a number's own units and the scores on which the model is normal. */
#ifndef CHORDAL_SCALE_H
#define CHORDAL_SCALE_H

#include "../base/base.h"

/* A rising line through two knots or more, which goes straight on at both ends. */
typedef struct scale {
    int knots;
    const double *scores, *values;
} scale;

static inline scale inverse_of(const scale *line) {
    return (scale){line->knots, line->values, line->scores};
}

/* Piece i starts at knot i. */
INTERNAL int chordal_piece_of(const scale *line, double score);

static inline double middle_of(const double *knots, int piece) {
    return (knots[piece] + knots[piece + 1]) / 2;
}

static inline double slope_of(const scale *line, int i) {
    return (line->values[i + 1] - line->values[i]) / (line->scores[i + 1] - line->scores[i]);
}

static inline double value_on(const scale *line, int i, double score) {
    return line->values[i] + slope_of(line, i) * (score - line->scores[i]);
}

INTERNAL double chordal_value_of(const scale *line, double score);

/* One term of a mixture of normal distributions. The variance may be 0. */
typedef struct component {
    double weight, mean, variance;
} component;

/* Turns a component's mean and variance from scores into own units. */
INTERNAL component chordal_in_own_units(const scale *line, component scores);

/* The weights sum to one. */
INTERNAL double chordal_mixture_quantile(const component *terms, size_t count, double chance);

#endif
