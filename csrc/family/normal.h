/* The standard normal distribution. */
#ifndef CHORDAL_NORMAL_H
#define CHORDAL_NORMAL_H

#include <math.h>

#include "../base/random.h"
#include "tails.h"

static inline double normal_density(double z) { return exp(-z * z / 2) / sqrt(TWO_PI); }

static inline double normal_below(double z) { return erfc(-z / sqrt(2)) / 2; }

/* For a chance of at most a half, by Halley's method from a guess, with short steps. */
static inline double normal_quantile_near(double chance, double z) {
    for (int i = 0; i < 200; i++) {
        double newton = (normal_below(z) - chance) / normal_density(z);
        double step = fabs(newton) < 0.1 ? newton / (1 + z * newton / 2)
                                         : copysign(MIN(fabs(newton), 0.5), newton);
        z -= step;
        if (fabs(step) < 1e-4) break;
    }
    return z;
}

/* The guess is formula 26.2.22 of Abramowitz and Stegun. */
static inline double normal_quantile(double chance) {
    double tail = MAX(MIN(chance, 1 - chance), 1e-305), t = sqrt(-2 * log(tail));
    double z =
        normal_quantile_near(tail, (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t);
    return chance > 0.5 ? -z : z;
}

/* The chance of an interval, to full relative accuracy in either tail. */
static inline double normal_between(double low, double high) {
    return low > 0 ? normal_below(-low) - normal_below(-high)
                   : normal_below(high) - normal_below(low);
}

/* Its logarithm. Where the chance underflows, that of the nearer end's tail stands for it. */
static inline double log_normal_between(double low, double high) {
    double near = MAX(low, -high);
    return near < 30 ? log(normal_between(low, high)) : -near * near / 2 - log(near * sqrt(TWO_PI));
}

/* The point that has this share of an interval's chance below it. */
static inline double normal_within(double low, double high, double share) {
    double mass = normal_between(low, high);
    double z = low > 0 ? -normal_quantile(normal_below(-high) + (1 - share) * mass)
                       : normal_quantile(normal_below(low) + share * mass);
    return MIN(MAX(z, low), high);
}

/* The integrals of 1, z and z squared against the density, over an interval. */
typedef struct normal_slice {
    double mass, first, second;
} normal_slice;

static inline normal_slice normal_slice_of(double low, double high) {
    double mass = normal_between(low, high), left = normal_density(low),
           right = normal_density(high);
    return (normal_slice){mass, left - right,
                          mass + (left ? low * left : 0) - (right ? high * right : 0)};
}

/* Writes the mean and the variance of a normal that is known to lie in an interval. */
static inline void normal_moments_within(double low, double high, double *mean, double *variance) {
    double near = MAX(low, -high), width = high - low;
    if (near > 30) {
        *mean = low > 0 ? low : high, *variance = 0;
        return;
    }
    /* In a narrow slice the moments are mostly rounding. */
    normal_slice slice = normal_slice_of(low, high);
    *mean = slice.mass > 0 ? MIN(MAX(slice.first / slice.mass, low), high) : low;
    *variance = slice.mass > 0 ? MAX(slice.second / slice.mass - *mean * *mean, 0) : 0;
    *variance = MIN(*variance, width * width / 12);
}

/* Marsaglia's polar method. */
static inline double random_normal(random_stream *stream) {
    for (;;) {
        double u = 2 * random_unit(stream) - 1, v = 2 * random_unit(stream) - 1, s = u * u + v * v;
        if (s < 1 && s > 0) return u * sqrt(-2 * log(s) / s);
    }
}

#endif
