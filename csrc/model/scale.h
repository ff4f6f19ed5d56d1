/* Between a number's own units and the scores on which the model is normal. */
#ifndef CHORDAL_SCALE_H
#define CHORDAL_SCALE_H

#include "../base/base.h"

/* A rising line through two knots or more, which goes straight on at both ends. */
typedef struct scale {
    int knots;
    const double *scores, *values;
} scale;

/* One term of a mixture of normal distributions. The variance may be 0. */
typedef struct component {
    double weight, mean, variance;
} component;

/* Turns a component's mean and variance from scores into own units. */
INTERNAL component chordal_in_own_units(const scale *line, component scores);

/* The weights sum to one. */
INTERNAL double chordal_mixture_quantile(const component *terms, size_t count, double chance);

#endif
