/* What an edge costs under each criterion.
 *
 * The family-wise criterion gives the pairs of columns prices that their statistics, were the
 * columns independent, would exceed with chances that add up to alpha. For discrete data the price
 * has to be linear in the degrees of freedom, or the score would depend on the order of moves. */
#include <math.h>

#include "../data/tails.h"
#include "search.h"

/* In a table of few rows a cell, G2 runs above chi-squared by up to about this factor. */
static const double MOST_INFLATION = 1.17;
enum { LEVEL_CLASSES = 48, BISECTIONS = 44 };

typedef double tail_function(double statistic, const void *context);

/* Where a falling function comes down to `chance`. */
static double solve(tail_function *tail, const void *context, double chance) {
    double low = 0, high = 16;
    while (high < 1e300 && tail(high, context) > chance) low = high, high *= 2;
    for (int i = 0; i < BISECTIONS; i++)
        *(tail((low + high) / 2, context) > chance ? &low : &high) = (low + high) / 2;
    return high;
}

typedef struct gaussian_null {
    double rows, df;
} gaussian_null;

static double gaussian_tail(double statistic, const void *context) {
    const gaussian_null *null = context;
    double log_unexplained = -statistic / null->rows;
    return chordal_correlation_tail(-expm1(log_unexplained), exp(log_unexplained), null->df);
}

static void set_gaussian_prices(search *s, double alpha) {
    double rows = s->data->weight, chance = alpha / MAX(1, s->nodes * (s->nodes - 1.0) / 2),
           price = 0;
    for (int size = 0; size < s->nodes; size++) {
        /* The price creeps up with the size, so beyond small sizes it is found in steps. */
        if (size < 32 || size % 32 == 0)
            price = solve(gaussian_tail, &(gaussian_null){rows, MAX(1, rows - 2 - size)}, chance);
        s->per_edge[size] = price;
    }
}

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

static void set_discrete_prices(search *s, double alpha) {
    discrete_null null = {.rows = s->data->weight};
    double varying = 0, seen = 0;
    for (int v = 0; v < s->nodes; v++) {
        double levels = s->data->levels[v];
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
           here = solve(single_tail, &null, chance);
    null.df *= 2;
    double slope = (solve(single_tail, &null, chance) - here) / (null.df / 2);
    s->per_df = null.per_df = MAX(slope, MOST_INFLATION);
    double per_edge = solve(family_tail, &null, alpha);
    for (int size = 0; size < s->nodes; size++) s->per_edge[size] = per_edge;
}

chordal_status chordal_set_prices(search *s, const chordal_learner *learner, arena *memory) {
    s->per_edge = TAKE(memory, double, s->nodes);
    TRY(arena_status(memory));
    switch (learner->criterion) {
    case CHORDAL_AIC: s->per_df = 2; break;
    case CHORDAL_BIC: s->per_df = MAX(0, log(s->data->weight)); break;
    case CHORDAL_PENALTY: s->per_df = learner->criterion_value; break;
    case CHORDAL_FWER:
        (s->data->levels ? set_discrete_prices : set_gaussian_prices)(s, learner->criterion_value);
    }
    /* An edge that changes nothing, as to a constant column, is then better gone. */
    s->tolerance = 1e-7 + 1e-11 * s->data->weight;
    for (int size = 0; size < s->nodes; size++) s->per_edge[size] += 2 * s->tolerance;
    return CHORDAL_OK;
}
