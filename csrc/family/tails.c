/* Incomplete gamma and beta functions, by the series and continued fractions of DLMF 8.7.1, 8.9.2
 * and 8.17.22. The C library's lgamma is avoided: it writes to a global. */
#include "tails.h"

#include <math.h>

static const double CONVERGED = 4e-16, TINY = 1e-300;
enum { MOST_TERMS = 100000000, BISECTIONS = 44 };

/* log gamma(a), less Stirling's approximation to it. */
static double stirling_remainder(double a) {
    double shifted = 0;
    for (; a < 16; a++) shifted += (a + 0.5) * log1p(1 / a) - 1;
    double u = 1 / (a * a);
    return shifted + (1. / 12 - u * (1. / 360 - u * (1. / 1260 - u * (1. / 1680 - u / 1188)))) / a;
}

/* Lentz's method for 1 / (b + a1 / (b1 + a2 / (b2 + ...))). */
typedef struct fraction {
    double value, above, below;
} fraction;

static fraction fraction_start(double b) { return (fraction){1 / b, 1 / TINY, 1 / b}; }
static double not_zero(double x) { return fabs(x) < TINY ? TINY : x; }

/* Takes in one more term; true once that made no difference. */
static bool fraction_extend(fraction *f, double a, double b) {
    f->below = 1 / not_zero(b + a * f->below);
    f->above = not_zero(b + a / f->above);
    f->value *= f->above * f->below;
    return fabs(f->above * f->below - 1) < CONVERGED;
}

double chordal_chi_squared_tail(double statistic, double df) {
    if (!(statistic > 0) || !(df > 0) || isinf(df)) return 1;
    double a = df / 2, x = statistic / 2;
    /* x^a e^-x / gamma(a), arranged so that nothing large cancels. */
    double log_ratio = x < a / 2 ? log(x / a) : log1p((x - a) / a);
    double front = exp(a * log_ratio - (x - a) - stirling_remainder(a) + log(a / TWO_PI) / 2);
    if (x < a + 1) {
        double sum = 1 / a, term = sum;
        for (int k = 1; term > sum * CONVERGED / 4 && k < MOST_TERMS; k++)
            sum += term *= x / (a + k);
        return MAX(1 - front * sum, 0);
    }
    fraction f = fraction_start(x + 1 - a);
    for (int k = 1; k < MOST_TERMS; k++)
        if (fraction_extend(&f, k * (a - k), x + 1 - a + 2.0 * k)) break;
    return front * f.value;
}

static double beta_fraction(double a, double b, double x) {
    fraction f = fraction_start(1);
    for (double m = 0; m < MOST_TERMS; m++) {
        double odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1));
        double even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2));
        bool settled = fraction_extend(&f, odd, 1);
        if (fraction_extend(&f, even, 1) && settled) break;
    }
    return f.value / a;
}

double chordal_log_gamma(double a) {
    double rising = 1;
    for (; a < 16; a++) rising *= a;
    return (a - 0.5) * log(a) - a + log(TWO_PI) / 2 + stirling_remainder(a) - log(rising);
}

double chordal_regression_tail(double explained, double unexplained, double terms, double df) {
    if (!(explained > 0 && terms > 0 && df > 0)) return 1;
    if (!(unexplained > 0)) return 0;
    double a = df / 2, b = terms / 2;
    /* log gamma(a + b) - log gamma(a), arranged so that nothing large cancels. */
    double log_gamma_ratio = (a - 0.5) * log1p(b / a) + b * (log(a + b) - 1) +
                             stirling_remainder(a + b) - stirling_remainder(a);
    double log_unexplained = explained < 0.5 ? log1p(-explained) : log(unexplained);
    double front =
        exp(a * log_unexplained + b * log(explained) + log_gamma_ratio - chordal_log_gamma(b));
    if (explained > (b + 1) / (a + b + 2)) return front * beta_fraction(a, b, unexplained);
    return MAX(1 - front * beta_fraction(b, a, explained), 0);
}

double chordal_critical_value(tail_function *tail, const void *context, double chance) {
    double low = 0, high = 16;
    while (high < 1e300 && tail(high, context) > chance) low = high, high *= 2;
    for (int i = 0; i < BISECTIONS; i++)
        *(tail((low + high) / 2, context) > chance ? &low : &high) = (low + high) / 2;
    return high;
}
