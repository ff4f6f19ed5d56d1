/* Two columns that are mostly one value correlate through a few coincidences, whose number is more
 * like a Poisson count than a normal variable. The skewness and kurtosis of a standard score under
 * permutation say how few they are, and the deviance of such a count stands in for its square. */
#include "mixed.h"

/* Up to this the normal tail is near enough. */
static const double NORMAL_TAIL_SQUARE = 4;

/* Of a count that lies z deviations above its mean, less half a step for continuity. */
static double poisson_deviance(double z, double mean) {
    double excess = MAX(z / sqrt(mean) - 0.5 / mean, 0);
    return 2 * mean * ((1 + excess) * log1p(excess) - excess);
}

/* The same for the difference of two such counts. */
static double skellam_deviance(double z, double variance) {
    double excess = MAX(z / sqrt(variance) - 0.5 / variance, 0), root = sqrt(1 + excess * excess);
    return 2 * variance * (excess * asinh(excess) - excess * excess / (root + 1));
}

double chordal_credible_share(double z, double skewness, double kurtosis) {
    double square = z * z, credible = square;
    if (!(square > NORMAL_TAIL_SQUARE)) return 1;
    if (z * skewness > 1e-4) credible = poisson_deviance(fabs(z), 1 / (skewness * skewness));
    else kurtosis -= skewness * skewness;
    if (kurtosis > 1e-8) credible = MIN(credible, skellam_deviance(fabs(z), 1 / kurtosis));
    return MAX(credible, NORMAL_TAIL_SQUARE) / square;
}
