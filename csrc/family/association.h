/* Tests of x against y within strata, from the cells of a cross table. */
#ifndef CHORDAL_ASSOCIATION_H
#define CHORDAL_ASSOCIATION_H

#include "cross_table.h"
#include "sparse_null.h"

/* The totals of one side of one stratum. */
typedef struct side_totals {
    double *of_level; /* 0 for a level that is not seen */
    uint16_t *seen;
    size_t count;
    margin *margins;
} side_totals;

/* One thread's working memory. */
typedef struct stratum_totals {
    side_totals x, y;
    double weight;
} stratum_totals;

INTERNAL void chordal_totals_open(stratum_totals *totals, const coded_table *table, int columns,
                                  arena *memory);

/* Replaces the totals by those of some cells. */
INTERNAL void chordal_total_cells(stratum_totals *totals, const cell *first, const cell *end);

typedef struct association {
    double g2, x2;
    double df; /* from the levels seen in each stratum */

    /* Only if it was calibrated. */
    cumulants null;
    double least_expected, log_chance; /* the second is of just this table, given its margins */
} association;

INTERNAL association chordal_measure_association(const cross_table *t, stratum_totals *totals,
                                                 bool calibrate);

/* The p-value of a G2, under the null distribution of a table that was calibrated. */
INTERNAL double chordal_calibrated_tail(const association *found, double g2);

static inline chordal_status require_test(chordal_statistic statistic, chordal_df_rule df_rule) {
    REQUIRE_ENUM(statistic, CHORDAL_X2);
    REQUIRE_ENUM(df_rule, CHORDAL_DF_CALIBRATED);
    REQUIRE(
        df_rule != CHORDAL_DF_CALIBRATED || statistic == CHORDAL_G2,
        "statistic is CHORDAL_X2, and the df_rule CHORDAL_DF_CALIBRATED is only for CHORDAL_G2");
    return CHORDAL_OK;
}

/* `columns` lists the given ones, and then the pair. */
INTERNAL chordal_test chordal_test_categories(cross_table *t, stratum_totals *totals,
                                              const int *columns, int count,
                                              chordal_statistic statistic, chordal_df_rule df_rule);

#endif
