#include "linear_penalty.h"

#include <math.h>

#include "tails.h"

/* In a table of few rows a cell, G2 runs above chi-squared by up to about this factor. */
static const double MOST_INFLATION = 1.17;
enum { LEVEL_CLASSES = 48 };

typedef struct discrete_null {
    double rows, per_df, df;
    double levels[LEVEL_CLASSES], columns[LEVEL_CLASSES]; /* the most levels in each class */
} discrete_null;

static double single_tail(double statistic, const void *context) {
    return chordal_chi_squared_tail(statistic, ((const discrete_null *)context)->df);
}

/* The chances of all pairs, added up. The inflation is Williams' (1976) for even margins. */
static double family_tail(double per_edge, const void *context) {
    const discrete_null *null = context;
    double sum = 0;
    for (int a = 0; a < LEVEL_CLASSES; a++) {
        for (int b = 0; b <= a && null->columns[a]; b++) {
            double pairs =
                null->columns[a] * (a == b ? (null->columns[a] - 1) / 2 : null->columns[b]);
            if (!pairs) continue;
            double df = (null->levels[a] - 1) * (null->levels[b] - 1);
            double inflation = 1 + (null->levels[a] + 1) * (null->levels[b] + 1) / (6 * null->rows);
            sum += pairs * chordal_chi_squared_tail(
                               (null->per_df * df + per_edge) / MIN(inflation, MOST_INFLATION), df);
        }
    }
    return sum;
}

void chordal_linear_penalty(const data_oracle *data, const double *levels_of, double alpha,
                            double *per_df, double *per_edge) {
    discrete_null null = {.rows = data->weight};
    double varying = 0, seen = 0;
    for (int v = 0; v < data->base.nodes; v++) {
        double levels = levels_of[v];
        if (levels < 2) continue;
        int group = levels < 32 ? (int)levels : 27 + ilogb(levels);
        null.levels[group] = MAX(null.levels[group], levels);
        null.columns[group]++;
        varying++;
    }
    /* The line's slope is that of the critical value at the median column's degrees of freedom. */
    null.df = 1;
    for (int group = 0; group < LEVEL_CLASSES && seen < varying / 2; seen += null.columns[group++])
        null.df = (null.levels[group] - 1) * (null.levels[group] - 1);
    double chance = alpha / MAX(1, varying * (varying - 1) / 2),
           here = chordal_critical_value(single_tail, &null, chance);
    null.df *= 2;
    double slope = (chordal_critical_value(single_tail, &null, chance) - here) / (null.df / 2);
    *per_df = null.per_df = MAX(slope, MOST_INFLATION);
    double intercept = chordal_critical_value(family_tail, &null, alpha);
    for (int size = 0; size < data->base.nodes; size++) per_edge[size] = intercept;
}
