#include "sparse_null.h"

#include <math.h>

#include "tails.h"

/* From this expected count on, a cell's moments come from their expansion in its inverse. */
static const double WELL_FILLED = 20;
static const double NEGLIGIBLE_TERM = 1e-13;

static int by_total(const void *left, const void *right) {
    const margin *a = left, *b = right;
    return (a->total > b->total) - (a->total < b->total);
}

/* Totals are rounded, as weights need not be whole. Returns how many distinct ones there are. */
static size_t merge_equal(margin *side, size_t count, double *rows) {
    size_t kept = 0;
    *rows = 0;
    chordal_sort(side, count, sizeof *side, by_total);
    for (size_t i = 0; i < count; i++) {
        double total = MAX(round(side[i].total), 1);
        if (!kept || side[kept - 1].total != total) side[kept++] = (margin){total, 0, 0};
        side[kept - 1].levels++;
        *rows += total;
    }
    return kept;
}

/* Of a cell's deviance, less `slope` times its deviation from the expected count. */
typedef struct cell_moments {
    cumulants of_deviance;
    double slope; /* of the regression of that on the count */
} cell_moments;

static cell_moments hypergeometric_moments(double r, double c, double n, double slope) {
    double expected = r * c / n, chance = 1, total = 0, powers[3] = {0}, along = 0, spread = 0;
    for (double x = MAX(0, r + c - n); x <= MIN(r, c); x++) {
        double deviation = x - expected;
        double d = 2 * ((x ? x * log(x / expected) : 0) - deviation) - slope * deviation;
        total += chance;
        powers[0] += chance * d;
        powers[1] += chance * d * d;
        powers[2] += chance * d * d * d;
        along += chance * d * deviation;
        spread += chance * deviation * deviation;
        chance *= (r - x) * (c - x) / ((x + 1) * (n - r - c + x + 1));
        if (deviation > 0 && chance < NEGLIGIBLE_TERM * total) break;
    }
    double mean = powers[0] / total, square = powers[1] / total;
    cumulants found = {mean, square - mean * mean,
                       powers[2] / total - mean * (3 * square - 2 * mean * mean)};
    return (cell_moments){found, spread > 0 ? along / spread : 0};
}

/* What one cell adds to the cumulants of the whole table. */
static cumulants cell_share(double r, double c, double n, double slope) {
    double p = r / n, q = c / n, free = (1 - p) * (1 - q), expected = r * q;
    if (expected >= WELL_FILLED) {
        double excess = 1 / (n - 1) + (free / 2 - (1 - 2 * p) * (1 - 2 * q) / 3) / expected;
        return (cumulants){free * (1 + excess), 2 * free * (1 + 2 * excess),
                           8 * free * (1 + 3 * excess)};
    }
    cumulants own = hypergeometric_moments(r, c, n, slope).of_deviance;
    return (cumulants){own.mean, own.variance / free, own.third / (free * free)};
}

void chordal_add_null_cumulants(margin *xs, size_t x_count, margin *ys, size_t y_count,
                                cumulants *sum) {
    double n, y_rows, mean_slope = 0;
    x_count = merge_equal(xs, x_count, &n);
    y_count = merge_equal(ys, y_count, &y_rows);
    n = MAX(n, y_rows);
    /* The margins fix any part of the slopes that is a row's effect plus a column's. */
    for (margin *x = xs; x < xs + x_count; x++) {
        for (margin *y = ys; y < ys + y_count && x->total * y->total / n < WELL_FILLED; y++) {
            double slope = hypergeometric_moments(x->total, y->total, n, 0).slope;
            x->slope += slope * y->total * y->levels / n;
            y->slope += slope * x->total * x->levels / n;
        }
        mean_slope += x->slope * x->total * x->levels / n;
    }
    for (const margin *x = xs; x < xs + x_count; x++) {
        for (const margin *y = ys; y < ys + y_count; y++) {
            cumulants own = cell_share(x->total, y->total, n, x->slope + y->slope - mean_slope);
            sum->mean += x->levels * y->levels * own.mean;
            sum->variance += x->levels * y->levels * own.variance;
            sum->third += x->levels * y->levels * own.third;
        }
    }
}

double chordal_tail_from_cumulants(cumulants null, double statistic) {
    if (!(null.variance > 1e-9)) return 1;
    /* A chi-squared cannot lean to the left, so one that is nearly symmetric stands in. */
    double scale = MAX(null.third / (4 * null.variance), 0.01 * sqrt(null.variance));
    double df = null.variance / (2 * scale * scale);
    return chordal_chi_squared_tail(df + (statistic - null.mean) / scale, df);
}
