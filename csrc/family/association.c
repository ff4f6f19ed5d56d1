#include "association.h"

#include <math.h>

#include "tails.h"

/* Chi-squared serves where every cell expects this many rows, and the mean of G2 is within this
 * many standard deviations of its degrees of freedom. */
static const double ENOUGH_EXPECTED = 10, HARMLESS_SHIFT = 0.1;

void chordal_totals_open(stratum_totals *totals, const coded_table *table, int columns,
                         arena *memory) {
    size_t most = 1;
    for (int v = 0; v < columns; v++) most = MAX(most, table->columns[v].levels);
    for (int i = 0; i < 2; i++) {
        side_totals *side = i ? &totals->x : &totals->y;
        side->of_level = TAKE(memory, double, most);
        side->seen = TAKE(memory, uint16_t, most);
        side->margins = TAKE(memory, margin, most);
    }
}

static void clear_side(side_totals *side) {
    while (side->count) side->of_level[side->seen[--side->count]] = 0;
}

static void add_to_side(side_totals *side, uint16_t level, double weight) {
    if (!side->of_level[level]) side->seen[side->count++] = level;
    side->of_level[level] += weight;
}

void chordal_total_cells(stratum_totals *totals, const cell *first, const cell *end) {
    clear_side(&totals->x);
    clear_side(&totals->y);
    totals->weight = 0;
    for (const cell *c = first; c < end; c++) {
        add_to_side(&totals->x, c->x, c->weight);
        add_to_side(&totals->y, c->y, c->weight);
        totals->weight += c->weight;
    }
}

static double log_factorial(double count) { return count == 1 ? 0 : chordal_log_gamma(count + 1); }

/* Returns the least total. */
static double list_margins(side_totals *side, association *found) {
    double least = INFINITY;
    for (size_t i = 0; i < side->count; i++) {
        double total = side->of_level[side->seen[i]];
        side->margins[i].total = total;
        found->log_chance += log_factorial(total);
        least = MIN(least, total);
    }
    return least;
}

static void calibrate_stratum(stratum_totals *totals, const cell *first, const cell *end,
                              association *found) {
    double least =
        list_margins(&totals->x, found) * list_margins(&totals->y, found) / totals->weight;
    found->least_expected = MIN(found->least_expected, least);
    found->log_chance -= log_factorial(totals->weight);
    for (const cell *c = first; c < end; c++) found->log_chance -= log_factorial(c->weight);
    chordal_add_null_cumulants(totals->x.margins, totals->x.count, totals->y.margins,
                               totals->y.count, &found->null);
}

association chordal_measure_association(const cross_table *t, stratum_totals *totals,
                                        bool calibrate) {
    association found = {.least_expected = INFINITY};
    for (const cell *first = t->cells, *last = first + t->count, *end; first < last; first = end) {
        chordal_total_cells(totals, first, end = end_of_stratum(first, last, false));
        if (totals->x.count < 2 || totals->y.count < 2) continue;
        found.df += (totals->x.count - 1.0) * (totals->y.count - 1.0);
        for (const cell *c = first; c < end; c++) {
            /* This is exactly 0 for a cell that is as expected. */
            double product = totals->x.of_level[c->x] * totals->y.of_level[c->y];
            double excess = (c->weight * totals->weight - product) / product;
            if (!isfinite(excess) || excess <= -1)
                continue; /* weights so small that they underflow */
            found.g2 += 2 * c->weight * log1p(excess);
            found.x2 += c->weight * excess;
        }
        if (calibrate) calibrate_stratum(totals, first, end, &found);
    }
    found.g2 = MAX(found.g2, 0);
    found.x2 = MAX(found.x2, 0);
    return found;
}

double chordal_calibrated_tail(const association *found, double g2) {
    if (!(g2 > 0 && found->df > 0)) return 1;
    double shift = fabs(found->null.mean - found->df) / sqrt(2 * found->df);
    if (found->least_expected >= ENOUGH_EXPECTED && shift <= HARMLESS_SHIFT)
        return chordal_chi_squared_tail(g2, found->df);
    /* A smooth tail can fall below the chance of the very table that was seen. */
    return MIN(MAX(chordal_tail_from_cumulants(found->null, g2), exp(found->log_chance)), 1);
}

chordal_test chordal_test_categories(cross_table *t, stratum_totals *totals, const int *columns,
                                     int count, chordal_statistic statistic,
                                     chordal_df_rule df_rule) {
    const coded_column *coded = t->counter.table->columns;
    int x = columns[count - 2], y = columns[count - 1];
    chordal_cross_tabulate(t, (cross_axes){columns, count - 2, NO_AXIS, x, y});
    association found = chordal_measure_association(t, totals, df_rule == CHORDAL_DF_CALIBRATED);
    chordal_test test = {statistic == CHORDAL_G2 ? found.g2 : found.x2, found.df, 1};
    if (df_rule == CHORDAL_DF_FULL) {
        test.df = (real_levels(&coded[x]) - 1) * (real_levels(&coded[y]) - 1);
        for (int i = 0; i < count - 2; i++) test.df *= real_levels(&coded[columns[i]]);
    }
    test.p_value = df_rule == CHORDAL_DF_CALIBRATED
                       ? chordal_calibrated_tail(&found, found.g2)
                       : chordal_chi_squared_tail(test.statistic, test.df);
    return test;
}
